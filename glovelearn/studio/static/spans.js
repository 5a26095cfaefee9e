// A plot on which stretches of time are made, chosen and resized by dragging.

import { drawPlot } from "./plot.js";

const GRIP_PIXELS = 7;
const LEAST_PIXELS = 5; // a shorter drag is a click

export class SpanEditor {
  plot = null;
  range = null;
  spans = [];
  selected = null;
  #axis = null;
  #drag = null;

  // With `single`, a new span replaces the old one. `onChange(span)` follows a drag, and `onSelect()` a click.
  constructor(canvas, { single = false, onChange = () => {}, onSelect = () => {} }) {
    Object.assign(this, { canvas, single, onChange, onSelect });
    canvas.onpointerdown = (event) => this.#press(event);
    canvas.onpointermove = (event) => this.#move(event);
    canvas.onpointerup = () => this.#release();
    new ResizeObserver(() => this.draw()).observe(canvas);
  }

  draw() {
    if (!this.plot || !this.canvas.clientWidth) return;
    const spans = this.spans.map((span) => ({ ...span, selected: span === this.selected }));
    this.#axis = drawPlot(this.canvas, this.plot, { range: this.range, spans, dimOutside: this.single });
  }

  #edgeAt(pixel) {
    for (const span of [this.selected, ...this.spans].filter(Boolean)) {
      for (const [edge, other] of [["start", "end"], ["end", "start"]]) {
        if (Math.abs(this.#axis.x(span[edge]) - pixel) <= GRIP_PIXELS) return { span, anchor: span[other] };
      }
    }
    return null;
  }

  #spanAt(time) {
    return this.single ? null : (this.spans.find((span) => span.start <= time && time <= span.end) ?? null);
  }

  #press(event) {
    if (!this.plot || this.plot.times.length < 2 || event.button) return;
    const time = this.#axis.time(event.offsetX);
    const grip = this.#edgeAt(event.offsetX);
    this.selected = grip?.span ?? this.#spanAt(time);
    if (grip || !this.selected) this.#drag = { span: null, anchor: time, ...grip, from: event.offsetX, moved: false };
    this.canvas.setPointerCapture(event.pointerId);
    this.draw();
    this.onSelect();
  }

  #move(event) {
    if (!this.plot) return;
    const drag = this.#drag;
    const time = this.#axis.time(event.offsetX);
    if (!drag) {
      this.canvas.style.cursor = this.#edgeAt(event.offsetX) ? "ew-resize" : this.#spanAt(time) ? "pointer" : "crosshair";
      return;
    }
    drag.moved ||= Math.abs(event.offsetX - drag.from) >= LEAST_PIXELS;
    if (!drag.moved) return;
    if (!drag.span) {
      this.selected = drag.span = {};
      this.spans = [...(this.single ? [] : this.spans), drag.span];
    }
    // A span stops at its neighbours.
    const others = this.spans.filter((span) => span !== drag.span);
    const earliest = Math.max(...others.map((span) => span.end).filter((end) => end <= drag.anchor));
    const latest = Math.min(...others.map((span) => span.start).filter((start) => start >= drag.anchor));
    const edge = Math.min(latest, Math.max(earliest, time));
    Object.assign(drag.span, { start: Math.min(edge, drag.anchor), end: Math.max(edge, drag.anchor) });
    this.draw();
  }

  #release() {
    const drag = this.#drag;
    this.#drag = null;
    if (drag?.moved) this.onChange(drag.span);
  }
}
