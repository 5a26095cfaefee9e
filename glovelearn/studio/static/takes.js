// The list of takes as the server last gave it, their small plots, and editing them.

import { get, post } from "./api.js";
import { all, byId, element, inOrder, render, toast } from "./dom.js";
import { drawPlot } from "./plot.js";
import { announce, offerSignals, on, state } from "./state.js";

export const listing = { takes: [], files: 0, unread: 0, problems: [], loaded: false };
export const kept = () => listing.takes.filter((take) => !take.discarded);
export const gestures = () => inOrder(kept().map((take) => take.label));
export const takeById = (id) => listing.takes.find((take) => take.id === id);

let loading = null;
let isOutdated = false;

// A large folder comes in parts, each shown as it arrives.
export function loadTakes() {
  isOutdated = true;
  loading ??= (async () => {
    try {
      while (isOutdated || listing.unread) {
        const query = { go_on: !isOutdated };
        isOutdated = false;
        Object.assign(listing, await get("takes", query), { loaded: true });
        changed();
      }
    } catch (error) {
      Object.assign(listing, { problems: [error.message], unread: 0, loaded: true });
      changed();
    } finally {
      loading = null;
    }
  })();
  return loading;
}

function changed() {
  for (const button of all(".undo")) button.disabled = !listing.can_undo;
  const wearers = inOrder(listing.takes.map((take) => take.subject));
  render(byId("wearers"), wearers, () => wearers.map((value) => element("option", { value })));
  announce("takes");
}

function replace({ take, can_undo }) {
  listing.takes = listing.takes.map((other) => (other.id === take.id ? take : other));
  listing.can_undo = can_undo;
  isOutdated = true; // a list that is on its way may be from before the edit
  changed();
  return take;
}

export const editTake = async (id, changes) => replace(await post("takes/edit", { id, ...changes }));

export async function undo() {
  if (listing.can_undo) toast(`Undid the last edit of ${replace(await post("takes/undo")).id}.`);
}

// "ann · 03", or "001 · 7" for the seventh take in a file of many.
export function shortName(take) {
  const [, file, number] = take.id.match(/([^/]*?)(?:\.\w+)?#(\d+)$/s);
  return [take.subject, take.source.endsWith(`#${number}`) ? number : file].filter(Boolean).join(" · ");
}

// The frames that an edit keeps, as a span of `plot`, which may hold fewer frames than the take.
export function keptSpan(take, plot) {
  const time = (frame) => plot.times[Math.round((frame * (plot.times.length - 1)) / Math.max(1, take.frames - 1))];
  const [first, stop] = take.keep ?? [0, take.frames];
  return { start: time(first), end: time(stop - 1) };
}

const PLOTS_A_REQUEST = 60;
const smallPlots = new Map();
const waiting = new Map(); // canvas -> take
let isFetching = false;

export function drawSmall(canvas, take) {
  const plot = smallPlots.get(take.id);
  if (plot === undefined) {
    waiting.set(canvas, take);
    queueMicrotask(fetchWaiting);
  } else if (plot) {
    drawPlot(canvas, plot, { small: true, dimOutside: true, spans: take.keep ? [keptSpan(take, plot)] : [] });
    if (state.screen === "record") offerSignals(plot);
  }
}

// One request at a time, and only for what is still on the screen, so that fast scrolling leaves no backlog.
async function fetchWaiting() {
  for (const canvas of waiting.keys()) if (!canvas.isConnected) waiting.delete(canvas);
  if (isFetching || !waiting.size) return;
  isFetching = true;
  const [batch, signal] = [[...waiting].slice(0, PLOTS_A_REQUEST), state.signal];
  try {
    const plots = await post("takes/plots", { ids: batch.map(([, take]) => take.id), signal });
    for (const [canvas, take] of signal === state.signal ? batch : []) {
      smallPlots.set(take.id, plots[take.id] ?? null);
      waiting.delete(canvas);
      drawSmall(canvas, take);
    }
  } finally {
    isFetching = false;
  }
  fetchWaiting();
}

on("signal", () => smallPlots.clear());
on("screen", () => smallPlots.clear()); // files may have been recorded again meanwhile
for (const button of all(".undo")) button.onclick = undo;
