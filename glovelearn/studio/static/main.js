// Starts the page, and moves between its screens.

import { Refusal } from "./api.js";
import { all, byId, counted, isTyping, setText, toast } from "./dom.js";
import { announce, followGlove, loadModels, on, state } from "./state.js";
import { gestures, kept, loadTakes, undo } from "./takes.js";
import "./screens/connect.js";
import "./screens/record.js";
import "./screens/marks.js";
import "./screens/train.js";
import "./screens/try.js";
import "./screens/export.js";

function showScreen() {
  const screens = all("main > section");
  const shown = screens.find((section) => `#${section.id}` === location.hash) ?? screens[0];
  state.screen = shown.id;
  for (const section of screens) section.hidden = section !== shown;
  for (const link of all("nav a")) link.ariaCurrent = link.hash === `#${shown.dataset.step ?? shown.id}` ? "page" : null;
  announce("screen");
  // Commands may have changed the folder meanwhile.
  loadTakes();
  loadModels();
}

function showStep(step, isDone, text) {
  setText(`step-${step}`, text);
  byId(`step-${step}`).closest("a").classList.toggle("done", Boolean(isDone));
}

on("live", () => {
  const { connected, error, silent, simulated, name, trial } = state.live;
  const hasFrames = connected && !error && silent < 3;
  showStep("connect", hasFrames, !connected ? "Not connected" : !hasFrames ? "No frames" : simulated ? "Simulated glove" : name);
  showStep("try", trial?.events.length, trial?.running ? "Running" : "");
});
on("takes", () => {
  const count = kept().length;
  showStep("record", gestures().length > 1, count ? counted(count, "take") : "");
});
on("models", () => showStep("train", state.models.length, state.models.length ? counted(state.models.length, "model") : ""));

addEventListener("unhandledrejection", (event) => {
  if (!(event.reason instanceof Refusal)) return;
  event.preventDefault();
  toast(event.reason.message, true);
});
addEventListener("keydown", (event) => {
  if (event.key !== "z" || !(event.ctrlKey || event.metaKey) || isTyping(event)) return;
  if (state.screen === "marks") byId("mark-undo").click();
  else if (["record", "train"].includes(state.screen)) undo();
});
addEventListener("hashchange", showScreen);
showScreen();
followGlove();
