import { byId, element, number, percent, setText } from "../dom.js";
import { JobView } from "../jobs.js";
import { on, state } from "../state.js";

const job = new JobView("export", show);
const kilobytes = (bytes) => `${number(bytes / 1024, 1)} KB`;
const milliseconds = (seconds) => `${number(1000 * seconds, 1)} ms`;

function show(last) {
  const report = last?.result;
  job.say({ done: `Built in ${Math.round(last?.seconds)} s.`, cancelled: "Cancelled." }[last?.state] ?? "");
  byId("library").hidden = !report;
  byId("no-library").hidden = Boolean(report);
  byId("step-export").closest("a").classList.toggle("done", Boolean(report));
  setText("step-export", report ? kilobytes((report.stream ?? report.size).flash_bytes) : "");
  if (!report) return;
  const figure = ([name, value, detail]) => element("div", {}, name, element("b", {}, value), element("small", {}, detail));
  byId("library-figures").replaceChildren(...figures(report).map(figure));
  byId("library-facts").replaceChildren(...facts(report).filter(Boolean).map((text) => element("li", {}, text)));
}

// A library with a decoder finds the gestures itself. One without labels takes that the firmware has cut.
function figures({ stream, size, cost }) {
  const { flash_bytes, ram_bytes, measured } = stream ?? size;
  const how = measured ? `built for a ${stream ? "Cortex-M0" : "Cortex-M4"}` : "estimated";
  const memory = [["Flash", kilobytes(flash_bytes), how], ["RAM", kilobytes(ram_bytes), how]];
  const counted = stream ? stream.cost : cost;
  if (!counted) return [...memory, ["Time", "–", "to count it, install arm-none-eabi-gcc and QEMU"]];
  const emulated = `at least, by an emulated ${counted.emulated}`;
  if (!stream) return [...memory, ["A take at 64 MHz", milliseconds(counted.take_seconds), emulated]];
  return [
    ...memory,
    ["Load at 64 MHz", percent(counted.core_share, 1), emulated],
    ["Slowest frame", milliseconds(counted.worst_frame_seconds), emulated],
  ];
}

function facts({ model, archive, stream, check, shrunk }) {
  const made = `Made from ${model}, and kept as ${archive}.`;
  if (stream) {
    return [
      made,
      "It takes readings frame by frame, and gives an event for each gesture.",
      stream.check && `Compiled and run here, ${stream.check.same_events} of ${stream.check.events} events were the same as in Python.`,
      stream.shrunk && `Shrunk to fit, it agrees with the full model on ${percent(stream.shrunk.same_gesture, 1)} of its training data.`,
    ];
  }
  return [
    made,
    "It labels one take at a time. Finding the take is left to your firmware.",
    check && `Compiled and run here, ${check.same_label} of ${check.samples} labels were the same as in Python.`,
    shrunk?.held_out_samples && `Shrinking it took the accuracy from ${percent(shrunk.accuracy_before, 1)} to ${percent(shrunk.accuracy, 1)}.`,
  ];
}

byId("export-form").onsubmit = (event) => {
  event.preventDefault();
  const budgets = { max_kb: byId("max-kb").valueAsNumber, max_ram_kb: byId("max-ram-kb").valueAsNumber };
  job.start({ model: byId("export-model").value, ...budgets });
};
on("screen", () => state.screen === "export" && job.follow());
