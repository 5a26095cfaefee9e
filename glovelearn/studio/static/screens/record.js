import { busy, post } from "../api.js";
import { byId, counted, inOrder, number, setOptions, setText, showNotes } from "../dom.js";
import { drawLive, drawMessage } from "../plot.js";
import { gloveErrors, on, state } from "../state.js";
import { TakeGrid } from "../take_grid.js";
import { gestures, kept, listing, loadTakes } from "../takes.js";

const grid = new TakeGrid(byId("take-list"), byId("take-grid"));
let hasTyped = false;
let progressSeen = "";

function showFilter(id, key, everything) {
  const counts = new Map(inOrder(listing.takes.map((take) => take[key])).map((name) => [name, 0]));
  for (const take of kept()) counts.set(take[key], counts.get(take[key]) + 1);
  counts.delete("");
  setOptions(byId(id), [["", everything], ...[...counts].map(([name, count]) => [name, `${name} (${count})`])]);
  return (take) => [take[key], ""].includes(byId(id).value);
}

function showTakes() {
  if (state.screen !== "record") return;
  const filters = [showFilter("filter-gesture", "label", "All gestures"), showFilter("filter-wearer", "subject", "All wearers")];
  const takes = (byId("show-discarded").checked ? listing.takes : kept()).filter((take) => filters.every((fits) => fits(take)));
  const reading = listing.unread ? `, reading ${number(listing.unread)} more files…` : "";
  setText("take-total", listing.loaded ? counted(takes.length, "take") + reading : "Reading…");
  byId("take-list").hidden = !listing.takes.length;
  byId("no-takes").hidden = listing.takes.length > 0;
  byId("kind").disabled = !listing.kind_is_free;
  if (listing.files) byId("kind").value = listing.kind;
  grid.show(takes);
}

function promptOf({ connected, takes }) {
  if (!connected) return { label: "No glove", word: "Connect one in step 1." };
  if (!takes?.running || !takes.prompt) {
    const advice = byId("kind").value === "static" ? "Form the posture during the countdown." : "Start at GO, and end at rest.";
    return { label: takes?.saved ? `${takes.saved} saved` : "Ready", word: advice };
  }
  const { label, seconds } = takes.prompt;
  const place = `${takes.repeating ? "Frames were lost. Again, take" : "Take"} ${Math.min(takes.saved + 1, takes.planned)} of ${takes.planned}`;
  if (seconds < 0) return { place, label, word: Math.ceil(-seconds), phase: "waiting", share: 0 };
  return { place, label, word: takes.kind === "static" ? "Hold" : "GO", phase: "going", share: seconds / takes.seconds };
}

function showLive() {
  const { connected, plot, takes, notes } = state.live;
  const progress = `${takes?.saved} ${takes?.running}`;
  if (takes && progress !== progressSeen) loadTakes();
  progressSeen = progress;
  if (state.screen !== "record") return;
  const { place = "", label, word, phase = "", share = 0 } = promptOf(state.live);
  setText("prompt-place", place);
  setText("prompt-label", label);
  setText("prompt-word", word);
  byId("stage").className = `panel ${phase}`;
  Object.assign(byId("prompt-progress"), { hidden: !phase, value: share });
  byId("record-button").hidden = Boolean(takes?.running);
  byId("record-stop").hidden = !takes?.running;
  showNotes("record-notes", [takes?.error, ...gloveErrors(), ...listing.problems.slice(0, 20)], takes?.running ? notes : []);
  if (plot) drawLive(byId("record-plot"), plot, { small: true });
  else drawMessage(byId("record-plot"), "");
  const known = connected && state.live.gestures.length ? state.live.gestures : gestures();
  if (!hasTyped && document.activeElement !== byId("gestures")) byId("gestures").value = known.join(", ");
}

byId("record-form").onsubmit = (event) => {
  event.preventDefault();
  const plan = {
    wearer: byId("record-wearer").value,
    gestures: byId("gestures").value.split(",").filter((name) => name.trim()),
    kind: byId("kind").value,
    takes: byId("take-count").valueAsNumber,
    seconds: byId("take-seconds").valueAsNumber,
    countdown: byId("countdown").valueAsNumber,
  };
  busy(byId("record-button"), () => post("record", plan));
};
byId("record-stop").onclick = () => post("stop");
byId("gestures").oninput = () => (hasTyped = true);
for (const id of ["filter-gesture", "filter-wearer", "show-discarded"]) byId(id).onchange = showTakes;
on("takes", showTakes);
on("live", showLive);
on("signal", () => grid.redraw());
on("screen", () => {
  showTakes();
  showLive();
  grid.redraw();
});
