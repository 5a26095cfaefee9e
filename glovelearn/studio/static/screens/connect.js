import { busy, get, post } from "../api.js";
import { byId, element, number, setText, showNotes } from "../dom.js";
import { HandView } from "../hand.js";
import { drawLive, drawMessage } from "../plot.js";
import { gloveErrors, offerSignals, on, state } from "../state.js";

// For each kind of source: what its address is called, and an example.
const ADDRESSES = {
  serial: ["Port", "empty for the only one, or such as /dev/ttyUSB0 or COM3"],
  ble: ["Name", "empty for the only glove nearby"],
  udp: ["Listen on", "9000 for this computer alone, or 0.0.0.0:9000 for the network"],
  tcp: ["The glove's address", "192.168.4.1:9000"],
  osc: ["Listen on", "9000 for this computer alone, or 0.0.0.0:9000 for the network"],
  lsl: ["Stream", "empty for the only one"],
  replay: ["File", "streams/s01/01.csv"],
  written: ["As after --source, with | between two", "left=udp:9000 | right=udp:9001"],
};

const hand = new HandView(byId("connect-hand"));
let refusal = null;

async function showFields() {
  const kind = byId("source-kind").value;
  const [name, example] = ADDRESSES[kind] ?? ["", ""];
  byId("simulated-field").hidden = kind !== "simulator";
  byId("address-field").hidden = byId("rate-field").hidden = kind === "simulator";
  byId("baud-field").hidden = !["serial", "written"].includes(kind);
  byId("address").placeholder = example;
  setText("address-name", name);
  const ports = kind === "serial" ? await get("ports") : [];
  byId("ports").replaceChildren(...ports.map((item) => element("option", { value: item.port }, item.description)));
}

function connection() {
  const kind = byId("source-kind").value;
  if (kind === "simulator") return { sources: [`simulator:gestures=${byId("simulated-gestures").value}`] };
  const address = byId("address").value.trim();
  const sources = kind === "written" ? address.split("|") : [address ? `${kind}:${address}` : kind];
  return { sources, baud: byId("baud").valueAsNumber, rate_hz: byId("rate").valueAsNumber };
}

function showFigure(name, text, isBad = false) {
  setText(`figure-${name}`, text ?? "–");
  byId(`figure-${name}`).classList.toggle("bad", isBad);
}

function show() {
  if (state.screen !== "connect") return;
  const { connected, plot, rate, channels, lost, skipped, dead = [], notes = [], hand_notes = [] } = state.live;
  byId("disconnect").hidden = !connected;
  byId("connect-button").className = connected ? "" : "primary";
  showFigure("rate", rate && `${number(rate, 1)} Hz`);
  showFigure("channels", channels);
  showFigure("lost", connected ? number(lost) : null, lost > 0);
  showFigure("skipped", connected ? number(skipped) : null);
  showFigure("dead", channels && (dead.length || "None"), dead.length > 0);
  const deadNote = dead.length ? `No change for several seconds, so check the wiring of: ${dead.join(", ")}.` : null;
  showNotes("connect-notes", [refusal, ...gloveErrors(), deadNote], [...notes, ...hand_notes]);
  offerSignals(plot);
  const waiting = connected ? "Waiting for the first frames…" : "No glove? The simulator goes through all five steps.";
  if (plot) drawLive(byId("connect-plot"), plot);
  else drawMessage(byId("connect-plot"), waiting);
  if (state.live.hand) hand.draw(state.live.hand);
  else drawMessage(hand.canvas, "");
}

byId("connect-form").onsubmit = (event) => {
  event.preventDefault();
  refusal = null;
  busy(byId("connect-button"), () => post("connect", connection())).catch((error) => (refusal = error.message));
};
byId("disconnect").onclick = () => post("disconnect");
byId("source-kind").onchange = () => {
  byId("address").value = "";
  showFields();
};
on("live", show);
on("screen", show);
showFields();
