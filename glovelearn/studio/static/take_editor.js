// One take, large: trim it, relabel it or discard it.

import { post } from "./api.js";
import { byId, inOrder, isTyping, setText, showGestures } from "./dom.js";
import { drawMessage } from "./plot.js";
import { SpanEditor } from "./spans.js";
import { offerSignals, on, state } from "./state.js";
import { editTake, gestures, keptSpan, takeById } from "./takes.js";

const dialog = byId("editor");
const editor = new SpanEditor(byId("editor-plot"), { single: true, onChange: trim });
let shownId = null;
let neighbours = [];

// `ids` are the takes that the arrows step through.
export async function openEditor(id, ids = neighbours) {
  [shownId, neighbours, editor.plot] = [id, ids, null];
  if (!dialog.open) {
    dialog.showModal();
    drawMessage(editor.canvas, "");
  }
  show();
  const plots = await post("takes/plots", { ids: [id], signal: state.signal, large: true });
  if (id !== shownId) return;
  editor.plot = plots[id];
  offerSignals(editor.plot, dialog);
  show();
}

function show() {
  const take = dialog.open && takeById(shownId);
  if (!take) return;
  setText("editor-label", take.label);
  setText("editor-name", take.id + (take.discarded ? " · discarded" : ""));
  setText("editor-discard", take.discarded ? "Restore" : "Discard");
  byId("editor-whole").disabled = !take.keep;
  byId("editor-previous").disabled = shownId === neighbours[0];
  byId("editor-next").disabled = shownId === neighbours.at(-1);
  const labels = inOrder([...gestures(), take.recorded_label, take.label]);
  showGestures("editor-labels", labels, take.label, (label) => editTake(shownId, { label }));
  if (!editor.plot) return;
  editor.spans = take.frames > 1 ? [keptSpan(take, editor.plot)] : [];
  editor.draw();
}

function trim({ start, end }) {
  const { times } = editor.plot;
  const frame = (index) => Math.round((index * (takeById(shownId).frames - 1)) / (times.length - 1));
  const keep = [frame(times.findIndex((time) => time >= start)), frame(times.findLastIndex((time) => time <= end)) + 1];
  return editTake(shownId, { keep }).finally(show);
}

function step(by) {
  const id = neighbours[neighbours.indexOf(shownId) + by];
  if (id) openEditor(id);
}

const toggleDiscarded = () => editTake(shownId, { discarded: !takeById(shownId).discarded });

byId("editor-previous").onclick = () => step(-1);
byId("editor-next").onclick = () => step(1);
byId("editor-close").onclick = () => dialog.close();
byId("editor-whole").onclick = () => editTake(shownId, { keep: null });
byId("editor-discard").onclick = toggleDiscarded;
addEventListener("keydown", (event) => {
  if (!dialog.open || isTyping(event) || event.target.matches("select")) return;
  ({ ArrowLeft: () => step(-1), ArrowRight: () => step(1), Delete: toggleDiscarded })[event.key]?.();
});
on("takes", show);
on("signal", () => dialog.open && openEditor(shownId));
