import { busy, post } from "../api.js";
import { byId, element, percent, render, setText, showGestures, showNotes, toast } from "../dom.js";
import { HandView } from "../hand.js";
import { drawLive, drawMessage } from "../plot.js";
import { SpanEditor } from "../spans.js";
import { gloveErrors, loadModels, offerSignals, on, state } from "../state.js";
import { loadTakes } from "../takes.js";

const SHOWN_EVENTS = 4;
const SHOWN_SCORES = 8;
const HOLD_MS = 4000;
const UNKNOWN = "not a gesture";
const hand = new HandView(byId("try-hand"));
const missed = new SpanEditor(byId("missed-plot"), { single: true });
let events = []; // as shown, which stand still while the pointer is on its way to correct one
let pointedAt = -Infinity;
let chosen = null; // the start of an earlier event that was clicked
let sensitivity = null; // the model's own, until the slider is moved

const shownEvent = () => events.find((event) => event.start === chosen) ?? events.at(-1);
const correctionOf = (event) => state.live.trial?.corrections.find((mark) => mark.start === event?.start);

function start() {
  const trial = { model: byId("try-model").value, wearer: byId("try-wearer").value, sensitivity };
  [events, chosen] = [[], null];
  return busy(byId("try-start"), () => post("try", trial));
}

async function correct(span, label) {
  if (!span) return toast("There is no gesture to correct yet.", true);
  toast("Adapting the model…", false, 600); // until the answer replaces it
  const saved = await post("try/correct", { start: span.start, end: span.end, label });
  byId("missed-dialog").close();
  toast(`Saved as ${saved.take}, and adapted the model to it.`);
  await Promise.all([loadModels(), loadTakes()]);
}

function showVerdict(trial) {
  const isTyping = document.activeElement.matches("#corrections input") && document.activeElement.value !== "";
  const isHeld = (isTyping || performance.now() < pointedAt + HOLD_MS) && events.length > 0;
  if (!isHeld) [events, chosen] = [trial?.events.slice(-SHOWN_EVENTS) ?? [], null];
  const event = shownEvent();
  const corrected = correctionOf(event)?.label;
  setText("gesture", event ? (corrected ?? event.label ?? UNKNOWN) : "–");
  const detail = event && `${corrected ? "as you said" : percent(event.confidence)}, at ${event.start.toFixed(1)} s${isHeld ? " (held)" : ""}`;
  const waiting = trial?.running ? "Waiting for a gesture" : "Press Start";
  setText("gesture-detail", byId("try-start").disabled ? "Loading the model…" : (detail ?? waiting));
  render(byId("events"), [events, event], () =>
    events.map((item) =>
      element("button", { ariaPressed: String(item === event), onclick: () => (chosen = item.start) }, item.label ?? "?"),
    ),
  );
  showGestures("corrections", trial?.gestures ?? [], corrected, (label) => correct(shownEvent(), label));
  byId("false-event").disabled = !event?.label || !trial?.idle_label;
  byId("missed").disabled = !trial?.running;
}

// In a fixed order, so that the eye can stay on one gesture; of many, only the likeliest.
function showScores(trial) {
  const score = (label) => (trial.running && Object.hasOwn(trial.scores, label) ? trial.scores[label] : 0);
  const labels = trial?.gestures ?? [];
  const shown = labels.length > SHOWN_SCORES ? labels.toSorted((a, b) => score(b) - score(a)).slice(0, SHOWN_SCORES) : labels;
  const row = (label) => element("div", {}, element("span", {}, label), element("progress", { value: 0 }), element("small"));
  render(byId("scores"), shown, () => shown.map(row));
  shown.forEach((label, index) => {
    const [, bar, text] = byId("scores").children[index].children;
    [bar.value, text.textContent] = [score(label), percent(score(label))];
  });
}

function show() {
  if (state.screen !== "try") return;
  const { connected, trial, plot, notes } = state.live;
  byId("try-start").hidden = Boolean(trial?.running);
  byId("try-stop").hidden = !trial?.running;
  showNotes("try-notes", [trial?.error, ...gloveErrors()], trial?.running ? notes : []);
  if (trial && sensitivity === null) byId("sensitivity").value = trial.sensitivity;
  showVerdict(trial);
  showScores(trial);
  offerSignals(plot);
  const spans = (trial?.running ? trial.events : []).map((event) => ({ ...event, label: event.label ?? "", tentative: !event.label }));
  const lacking = state.models.length ? "Connect a glove in step 1." : "Train a model in step 3.";
  if (plot) drawLive(byId("try-plot"), plot, { spans });
  else drawMessage(byId("try-plot"), connected ? "Waiting for the first frames…" : lacking);
  if (state.live.hand) hand.draw(state.live.hand);
  else drawMessage(hand.canvas, "");
}

byId("verdict").onpointermove = () => (pointedAt = performance.now());
byId("verdict").onpointerleave = () => (pointedAt = -Infinity);
byId("try-start").onclick = start;
byId("try-stop").onclick = () => post("stop");
byId("try-model").onchange = byId("try-wearer").onchange = () => state.live.trial?.running && start();
byId("sensitivity").oninput = ({ target }) => {
  sensitivity = target.valueAsNumber;
  if (state.live.trial) post("try/sensitivity", { sensitivity });
};
byId("false-event").onclick = () => correct(shownEvent(), state.live.trial.idle_label);
byId("missed").onclick = () => {
  Object.assign(missed, { plot: state.live.plot, spans: [], selected: null });
  showGestures("missed-labels", state.live.trial.gestures, null, (label) =>
    missed.spans.length ? correct(missed.spans[0], label) : toast("First drag over the gesture.", true),
  );
  byId("missed-dialog").showModal();
  missed.draw();
};
byId("missed-close").onclick = () => byId("missed-dialog").close();
on("live", show);
on("screen", show);
