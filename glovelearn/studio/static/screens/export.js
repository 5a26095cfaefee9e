import { byId, element, number, percent, setText } from "../dom.js";
import { JobView } from "../jobs.js";
import { on, state } from "../state.js";

const job = new JobView("export", show);
const kilobytes = (bytes) => `${number(bytes / 1024, 1)} KB`;

function show(last) {
  const report = last?.result;
  job.say({ done: `Built in ${Math.round(last?.seconds)} s.`, cancelled: "Cancelled." }[last?.state] ?? "");
  byId("library").hidden = !report;
  byId("no-library").hidden = Boolean(report);
  byId("step-export").closest("a").classList.toggle("done", Boolean(report));
  setText("step-export", report ? kilobytes(report.size.flash_bytes) : "");
  if (!report) return;
  const figure = ([name, value, detail]) => element("div", {}, name, element("b", {}, value), element("small", {}, detail));
  byId("library-figures").replaceChildren(...figures(report).map(figure));
  byId("library-facts").replaceChildren(...facts(report).filter(Boolean).map((text) => element("li", {}, text)));
}

function figures({ size }) {
  const how = size.measured ? "built for a Cortex-M4" : "estimated";
  return [
    ["Flash", kilobytes(size.flash_bytes), how],
    ["RAM", kilobytes(size.ram_bytes), how],
  ];
}

function facts({ model, archive, check, shrunk }) {
  return [
    `Made from ${model}, and kept as ${archive}.`,
    check && `Compiled and run here, it gave Python's label on ${check.same_label} of ${check.samples} samples.`,
    shrunk?.held_out_samples && `Shrinking it took the accuracy from ${percent(shrunk.accuracy_before, 1)} to ${percent(shrunk.accuracy, 1)}.`,
  ];
}

byId("export-form").onsubmit = (event) => {
  event.preventDefault();
  job.start({ model: byId("export-model").value, max_kb: byId("max-kb").valueAsNumber });
};
on("screen", () => state.screen === "export" && job.follow());
