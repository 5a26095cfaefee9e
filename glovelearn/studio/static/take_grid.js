// A grid of takes that holds only the cards in view, so that thousands scroll as smoothly as ten.

import { element } from "./dom.js";
import { openEditor } from "./take_editor.js";
import { drawSmall, shortName } from "./takes.js";

const LEAST_WIDTH = 128;
const ROW_HEIGHT = 120;
const GAP = 8;

export class TakeGrid {
  #takes = [];
  #cards = new Map(); // by all that a card shows, and its place

  constructor(viewport, grid) {
    Object.assign(this, { viewport, grid });
    viewport.onscroll = () => this.#draw();
    new ResizeObserver(() => this.#draw()).observe(viewport);
  }

  show(takes) {
    this.#takes = takes;
    this.#draw();
  }

  redraw() {
    this.#cards.clear();
    this.grid.replaceChildren();
    this.#draw();
  }

  #draw() {
    const { clientWidth, clientHeight } = this.viewport;
    if (!clientWidth) return;
    const columns = Math.max(1, Math.floor(clientWidth / (LEAST_WIDTH + GAP)));
    const step = Math.floor((clientWidth + GAP) / columns);
    this.grid.style.height = `${ROW_HEIGHT * Math.ceil(this.#takes.length / columns)}px`;
    const firstRow = Math.max(0, Math.floor(this.viewport.scrollTop / ROW_HEIGHT) - 1);
    const stop = Math.min(this.#takes.length, columns * (firstRow + Math.ceil(clientHeight / ROW_HEIGHT) + 3));
    const cards = new Map();
    const added = [];
    for (let index = firstRow * columns; index < stop; index++) {
      const take = this.#takes[index];
      const place = {
        left: `${step * (index % columns)}px`,
        top: `${ROW_HEIGHT * Math.floor(index / columns)}px`,
        width: `${step - GAP}px`,
      };
      const key = JSON.stringify([take, place]);
      if (!this.#cards.has(key)) added.push([key, take]);
      cards.set(key, this.#cards.get(key) ?? this.#card(take, place));
    }
    for (const [key, card] of this.#cards) if (!cards.has(key)) card.remove();
    this.#cards = cards;
    this.grid.append(...added.map(([key]) => cards.get(key)));
    for (const [key, take] of added) drawSmall(cards.get(key).firstChild, take);
  }

  #card(take, place) {
    const wasRelabelled = take.label !== take.recorded_label;
    const card = element(
      "button",
      { className: take.discarded ? "take discarded" : "take", title: take.id },
      element("canvas"),
      element("b", {}, take.label),
      element("small", {}, shortName(take), wasRelabelled ? ` · was ${take.recorded_label}` : ""),
    );
    card.onclick = () => openEditor(take.id, this.#takes.map((other) => other.id));
    Object.assign(card.style, place);
    return card;
  }
}
