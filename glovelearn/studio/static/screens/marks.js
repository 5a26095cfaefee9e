// Long recordings. Marks are saved as they change; suggestions are tentative, and saved once accepted.

import { busy, get, post, upload } from "../api.js";
import { byId, counted, inOrder, isTyping, setOptions, setText, showGestures, showNotes, toast } from "../dom.js";
import { drawLive, drawMessage } from "../plot.js";
import { SpanEditor } from "../spans.js";
import { gloveErrors, offerSignals, on, state } from "../state.js";
import { gestures, loadTakes } from "../takes.js";

const FIRST_VIEW_SECONDS = 30;
const MAX_UPLOAD_MB = 64;
const editor = new SpanEditor(byId("long-plot"), { onChange: (span) => settle([span]), onSelect: show });
let name = ""; // of the open recording
let history = []; // the spans after each change, for undo
let viewSeconds = FIRST_VIEW_SECONDS;
let lastLabel = "";
let wasRecording = false;

const marks = () => editor.spans.filter((span) => !span.tentative);
const suggestions = () => editor.spans.filter((span) => span.tentative);

async function loadNames(chosen) {
  const names = await get("long");
  setOptions(byId("long-name"), names.length ? names.map((item) => [item, item]) : [["", "None yet"]], chosen);
  if (byId("long-name").value !== name) await open(byId("long-name").value);
  show();
}

async function open(chosen) {
  [name, history, viewSeconds] = [chosen, [], FIRST_VIEW_SECONDS];
  Object.assign(editor, { plot: null, spans: [], selected: null });
  byId("long-position").value = 0;
  if (!chosen) return;
  const answer = await get("long/plot", { name, signal: state.signal });
  if (chosen !== name) return;
  Object.assign(editor, { plot: answer.plot, spans: answer.marks });
  history = [structuredClone(editor.spans)];
  show();
  if (!answer.marks.length) await suggest();
}

async function suggest() {
  const asked = name;
  const found = await busy(byId("suggest"), () => post("long/suggest", { name }));
  if (asked !== name) return;
  editor.spans = marks();
  for (const span of found) {
    const isFree = editor.spans.every((other) => other.end <= span.start || span.end <= other.start);
    if (isFree) editor.spans.push({ ...span, tentative: true });
  }
  if (!suggestions().length) toast("No further gestures were found.");
  history[history.length - 1] = structuredClone(editor.spans);
  show();
}

// The user has dealt with `spans`: those that have a label become marks.
function settle(spans) {
  for (const span of spans) {
    span.label ??= lastLabel;
    span.tentative = !span.label;
  }
  history.push(structuredClone(editor.spans));
  return save().catch((error) => {
    stepBack();
    throw error;
  });
}

let saving = Promise.resolve();

function save() {
  const body = { name, marks: structuredClone(marks()) };
  show();
  saving = saving.catch(() => {}).then(() => post("long/marks", body)); // in order
  return saving;
}

function stepBack() {
  history.pop();
  Object.assign(editor, { spans: structuredClone(history.at(-1)), selected: null });
  show();
}

function chooseLabel(label) {
  lastLabel = label;
  if (editor.selected) settle([Object.assign(editor.selected, { label })]);
  show();
}

function remove() {
  if (!editor.selected) return;
  Object.assign(editor, { spans: editor.spans.filter((span) => span !== editor.selected), selected: null });
  settle([]);
}

function show() {
  if (state.screen !== "marks" || state.live.long?.running) return;
  const { plot, selected } = editor;
  for (const id of ["zoom-in", "zoom-out", "suggest", "accept", "mark-undo", "cut", "mark-tools"]) byId(id).hidden = !plot;
  offerSignals(plot);
  const seconds = plot?.times.at(-1) ?? 0;
  byId("long-position").hidden = viewSeconds >= seconds;
  if (!plot) {
    setText("mark-total", "");
    return drawMessage(editor.canvas, name ? "" : "Record at a natural pace, then mark each gesture by dragging over it.");
  }
  viewSeconds = Math.min(viewSeconds, seconds);
  const start = byId("long-position").valueAsNumber * (seconds - viewSeconds);
  editor.range = [start, start + viewSeconds];
  editor.draw();
  const suggested = suggestions().length;
  setText("mark-total", counted(marks().length, "mark") + (suggested ? `, ${suggested} suggested` : ""));
  setText("mark-hint", selected ? "This one is" : "Drag to mark");
  byId("accept").disabled = !suggestions().some((span) => span.label);
  byId("mark-undo").disabled = history.length < 2;
  byId("mark-remove").disabled = !selected;
  const labels = inOrder([...gestures(), ...editor.spans.map((span) => span.label), lastLabel].filter(Boolean));
  showGestures("mark-labels", labels, selected ? selected.label : lastLabel, chooseLabel);
}

function showLive() {
  const { long, plot } = state.live;
  const isRecording = Boolean(long?.running);
  const hasEnded = wasRecording && !isRecording;
  wasRecording = isRecording;
  if (state.screen !== "marks") return;
  byId("long-record").hidden = isRecording;
  byId("long-stop").hidden = !isRecording;
  showNotes("long-notes", [long?.error, ...gloveErrors()]);
  if (hasEnded) loadNames(long?.name);
  if (!isRecording) return;
  [name, editor.plot] = ["", null];
  setText("long-stop", `Stop and save (${Math.floor(long.seconds)} s)`);
  setText("mark-total", "Recording…");
  for (const id of ["zoom-in", "zoom-out", "suggest", "accept", "mark-undo", "cut", "mark-tools", "long-position"]) byId(id).hidden = true;
  offerSignals(plot);
  if (plot) drawLive(editor.canvas, plot);
}

function zoom(factor) {
  viewSeconds = Math.max(1, viewSeconds * factor);
  show();
}

byId("long-record").onclick = () => busy(byId("long-record"), () => post("long/record", { wearer: byId("long-wearer").value }));
byId("long-stop").onclick = () => post("stop");
byId("long-add").onclick = () => byId("long-file").click();
byId("long-file").onchange = async ({ target }) => {
  const [file] = target.files;
  target.value = "";
  if (file.size > MAX_UPLOAD_MB * 2 ** 20) return toast(`This is over ${MAX_UPLOAD_MB} MB. Copy it into the folder streams instead.`, true);
  await loadNames(await upload("long/upload", { wearer: byId("long-wearer").value, name: file.name }, file));
};
byId("long-name").onchange = ({ target }) => open(target.value);
byId("long-position").oninput = show;
byId("zoom-in").onclick = () => zoom(1 / 2);
byId("zoom-out").onclick = () => zoom(2);
byId("suggest").onclick = suggest;
byId("accept").onclick = () => settle(suggestions());
byId("mark-remove").onclick = remove;
byId("mark-undo").onclick = () => {
  stepBack();
  return save();
};
byId("cut").onclick = async () => {
  await saving;
  const count = await busy(byId("cut"), () => post("long/cut", { name }));
  toast(`Added ${counted(count, "take")}. The next training uses them.`);
  await loadTakes();
};
editor.canvas.onwheel = (event) => {
  const hidden = (editor.plot?.times.at(-1) ?? 0) - viewSeconds;
  if (hidden <= 0) return;
  event.preventDefault();
  byId("long-position").valueAsNumber += ((event.deltaX + event.deltaY) / editor.canvas.clientWidth) * (viewSeconds / hidden);
  show();
};
addEventListener("keydown", (event) => {
  if (state.screen === "marks" && ["Delete", "Backspace"].includes(event.key) && !isTyping(event)) remove();
});
on("live", showLive);
on("takes", show);
on("screen", () => state.screen === "marks" && loadNames());
on("signal", async () => {
  const asked = name;
  const answer = editor.plot && (await get("long/plot", { name, signal: state.signal }));
  if (answer && asked === name) editor.plot = answer.plot;
  show();
});
