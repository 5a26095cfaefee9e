// What several screens show, and a way to hear of its changes.

import { get, pause } from "./api.js";
import { all, byId, setOptions } from "./dom.js";

export const state = {
  screen: "",
  live: { connected: false },
  models: [],
  signal: "", // the group of channels in all plots; empty lets the server choose
};

const changes = new EventTarget();
export const on = (topic, listener) => changes.addEventListener(topic, () => listener());
export const announce = (topic) => changes.dispatchEvent(new Event(topic));

// Fill the menus of signals on the present screen from a plot that the server sent.
export function offerSignals(plot, within = byId(state.screen)) {
  for (const select of within.querySelectorAll(".signal")) {
    select.hidden = !plot;
    if (plot) setOptions(select, plot.signals.map((name) => [name, name]), plot.signal);
  }
}

export async function loadModels() {
  const project = await get("project");
  const isNew = project.models[0] !== state.models[0];
  state.models = project.models;
  byId("folder").textContent = project.folder.split(/[\\/]/).pop();
  byId("folder").title = project.folder;
  for (const select of all(".model")) {
    const options = state.models.length ? state.models.map((name) => [name, name]) : [["", "None yet"]];
    setOptions(select, options, isNew ? state.models[0] : select.value);
  }
  announce("models");
}

const WITH_TRACES = ["connect", "record", "marks", "try"];
const WITH_HAND = ["connect", "try"];
const PICTURE_MS = 50;
const IDLE_MS = 400;

// Each request waits for the one before, so a slow computer gets fewer pictures and never a backlog.
export async function followGlove() {
  for (;;) {
    const isWatched = !document.hidden && WITH_TRACES.includes(state.screen);
    const query = isWatched ? { signal: state.signal, hand: WITH_HAND.includes(state.screen) } : {};
    state.live = await get("live", query).catch((error) => ({ connected: false, error: error.message }));
    announce("live");
    await pause(isWatched && state.live.connected ? PICTURE_MS : IDLE_MS);
  }
}

// Why the glove gives no frames, if it does not.
export function gloveErrors() {
  const { connected, error, silent, name } = state.live;
  return [error ?? (connected && silent > 3 ? `No frames from ${name} for ${Math.round(silent)} s.` : null)];
}

for (const select of all(".signal")) {
  select.hidden = true;
  select.onchange = () => {
    state.signal = select.value;
    announce("signal");
  };
}

export function setWearer(name) {
  for (const field of all(".wearer")) if (field.value !== name) field.value = name;
  sessionStorage.setItem("wearer", name);
}

for (const field of all(".wearer")) field.oninput = () => setWearer(field.value);
setWearer(sessionStorage.getItem("wearer") ?? "s01");
