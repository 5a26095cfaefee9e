import { get } from "../api.js";
import { byId, counted, element, percent, render, setText } from "../dom.js";
import { JobView } from "../jobs.js";
import { loadModels, on, state } from "../state.js";
import { openEditor } from "../take_editor.js";
import { drawSmall, gestures, kept, listing, shortName } from "../takes.js";

const MOST_SUSPECTS = 100;
const job = new JobView("train", loadRun);
let run = null;
let outcome = "";

// The model and its report are there before the last stage, tracking, is over.
async function loadRun(last) {
  outcome = { done: `Trained in ${Math.round(last?.seconds)} s. `, cancelled: "Cancelled. " }[last?.state] ?? "";
  const latest = await get("run");
  if (latest && latest.name !== run?.name) byId("report").src = `api/report?${new URLSearchParams({ run: latest.name })}`;
  run = latest;
  show();
  await loadModels();
}

function show() {
  if (state.screen !== "train") return;
  const wearers = new Set(kept().map((take) => take.subject)).size;
  const data = `${counted(kept().length, "take")} of ${counted(gestures().length, "gesture")} by ${counted(wearers, "wearer")}.`;
  job.say(outcome + (kept().length ? data : "There are no takes yet."));
  byId("run").hidden = !run;
  byId("no-run").hidden = Boolean(run);
  if (!run) return;
  const { accuracy, split, group, per_group, simulated } = run.metrics;
  setText("run-name", `Report of ${run.name}`);
  setText("accuracy", percent(accuracy, 1));
  setText("split", split + (simulated ? ", simulated" : ""));
  const groups = Object.entries(per_group ?? {}).sort(([, a], [, b]) => a.accuracy - b.accuracy);
  byId("worst-figure").hidden = groups.length < 2 || group === "fold";
  if (groups.length) {
    setText("worst-name", `Worst ${group === "subject" ? "wearer" : group}`);
    setText("worst", percent(groups[0][1].accuracy, 1));
    setText("worst-who", groups[0][0]);
  }
  showSuspects();
}

function showSuspects() {
  const bySource = new Map(listing.takes.map((take) => [take.source, take]));
  const suspects = run.suspects.map((item) => ({ ...item, take: bySource.get(item.source) })).filter((item) => item.take);
  const shown = suspects.slice(0, MOST_SUSPECTS);
  setText("suspect-total", `${counted(suspects.length, "take")} to check`);
  const hint = "A model that had not seen these took them for another gesture. Click one; after fixing any, train again.";
  setText("suspect-hint", run.suspects.length ? hint : "No take looks mislabelled.");
  render(byId("suspects"), [shown, state.signal], () => shown.map((item) => card(item, shown.map(({ take }) => take.id))));
}

function card({ take, label, predicted, confidence }, ids) {
  const canvas = element("canvas");
  queueMicrotask(() => drawSmall(canvas, take)); // once it is on the page, and has a size
  const finding = take.label === label ? `looks like ${predicted}, ${percent(confidence)}` : `relabelled from ${label}`;
  const texts = [element("b", {}, take.label), element("small", {}, finding), element("small", {}, shortName(take))];
  const properties = { className: take.discarded ? "take discarded" : "take", onclick: () => openEditor(take.id, ids) };
  return element("button", properties, canvas, element("span", { className: "grow" }, ...texts));
}

byId("train-button").onclick = () => job.start();
on("takes", show);
on("signal", show);
on("screen", () => state.screen === "train" && job.follow());
