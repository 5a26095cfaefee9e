// Drawing the plots that studio/plots.py sends.

const COLOURS = ["#d1495b", "#2a9d5c", "#2f6fd0", "#e09f1f", "#8a5cc2", "#17a2b8", "#8c6d4f", "#666666"];
const LEVELS = 1000;
const LABEL_HEIGHT = 20;
const MUTED = "#5b6b7b";
const FONT = "12px system-ui, sans-serif";
const MARGINS = { left: 48, right: 8, top: 24, bottom: 20 };
const NO_MARGINS = { left: 1, right: 1, top: 2, bottom: 2 };
export const LIVE_SECONDS = 8;

// A cleared canvas with as many pixels as the screen gives it, to be drawn on in CSS pixels.
export function surface(canvas) {
  const { clientWidth: width, clientHeight: height } = canvas;
  canvas.width = width * devicePixelRatio;
  canvas.height = height * devicePixelRatio;
  // This keeps a canvas off the graphics card, where making dozens of small ones is slow.
  const pen = canvas.getContext("2d", { willReadFrequently: true });
  pen.scale(devicePixelRatio, devicePixelRatio);
  pen.font = FONT;
  return { pen, width, height };
}

export function drawMessage(canvas, text) {
  const { pen, width, height } = surface(canvas);
  Object.assign(pen, { fillStyle: MUTED, textAlign: "center", font: "14px system-ui, sans-serif" });
  pen.fillText(text, width / 2, height / 2);
}

// `range` is the [start, end] in view. A span has start and end, and may have label, selected and tentative.
// With `dimOutside`, the one span is what is kept. Returns the conversions between times and pixels.
export function drawPlot(canvas, plot, { range, spans = [], small = false, dimOutside = false } = {}) {
  const { pen, width, height } = surface(canvas);
  const margins = small ? NO_MARGINS : MARGINS;
  const [start, end] = range ?? [plot.times[0], plot.times.at(-1)];
  const box = { left: margins.left, top: margins.top, right: width - margins.right, bottom: height - margins.bottom };
  const perSecond = (box.right - box.left) / (end - start || 1);
  const x = (time) => box.left + (time - start) * perSecond;
  const [lowest, highest] = small ? [box.bottom - 2, box.top + 2] : [box.bottom - 8, box.top + LABEL_HEIGHT + 4];
  const y = (level) => lowest + ((highest - lowest) * level) / LEVELS;
  if (!small) drawAxes(pen, plot, box, [start, end], x, y);
  pen.beginPath();
  pen.rect(box.left - 3, box.top, box.right - box.left + 6, box.bottom - box.top);
  pen.clip();
  if (plot.times.length === 1) drawBars(pen, plot, box, y);
  else drawLines(pen, plot, [start, end], x, y, small ? 1.2 : 1.6);
  for (const span of spans) {
    if (span.end >= start && span.start <= end) drawSpan(pen, span, box, x(span.start), x(span.end), dimOutside, small);
  }
  return { x, time: (pixel) => Math.min(end, Math.max(start, start + (pixel - box.left) / perSecond)) };
}

export function drawLive(canvas, plot, options = {}) {
  const now = plot.times.at(-1);
  drawPlot(canvas, plot, { range: [now - LIVE_SECONDS, now], ...options });
}

function drawLines(pen, plot, [start, end], x, y, lineWidth) {
  const first = Math.max(0, plot.times.findIndex((time) => time >= start) - 1);
  const last = Math.min(plot.times.length - 1, plot.times.findLastIndex((time) => time <= end) + 1);
  plot.lines.forEach((line, channel) => {
    Object.assign(pen, { strokeStyle: COLOURS[channel], lineWidth, lineJoin: "round" });
    pen.beginPath();
    for (let frame = first; frame <= last; frame++) {
      if (line[frame] < 0) continue;
      const continues = frame > first && line[frame - 1] >= 0;
      pen[continues ? "lineTo" : "moveTo"](x(plot.times[frame]), y(line[frame]));
    }
    pen.stroke();
  });
}

// A posture of one frame.
function drawBars(pen, plot, box, y) {
  const step = (box.right - box.left) / plot.lines.length;
  plot.lines.forEach(([level], channel) => {
    pen.fillStyle = COLOURS[channel];
    if (level >= 0) pen.fillRect(box.left + step * (channel + 0.15), y(level), 0.7 * step, box.bottom - y(level));
  });
}

function drawSpan(pen, span, box, left, right, dimOutside, small) {
  const height = box.bottom - box.top;
  const colour = span.tentative ? "#8a6500" : "#2563c9";
  if (dimOutside) {
    pen.fillStyle = "#e9edf2d0";
    pen.fillRect(box.left, box.top, left - box.left, height);
    pen.fillRect(right, box.top, box.right - right, height);
  } else {
    pen.fillStyle = (span.tentative ? "#e0a400" : colour) + (span.selected ? "38" : "1c");
    pen.fillRect(left, box.top, right - left, height);
  }
  if (small) return;
  pen.fillStyle = colour;
  if (span.selected || dimOutside) {
    for (const edge of [left, right]) {
      pen.fillRect(edge - 0.75, box.top, 1.5, height);
      pen.fillRect(edge - 3, box.top + height / 2 - 14, 6, 28);
    }
  }
  if (span.label === undefined) return;
  pen.save();
  pen.beginPath();
  pen.rect(left, box.top, right - left, LABEL_HEIGHT);
  pen.clip();
  pen.fillStyle = span.tentative ? "#f7dd8f" : colour;
  pen.fill();
  Object.assign(pen, { fillStyle: span.tentative ? "#5c4400" : "#fff", textAlign: "left", font: `600 ${FONT}` });
  pen.fillText(span.label || "?", Math.max(left, box.left) + 4, box.top + 14);
  pen.restore();
}

function drawAxes(pen, plot, box, [start, end], x, y) {
  const rule = (left, top, width, height) => {
    pen.fillStyle = "#e9edf2";
    pen.fillRect(left, top, width, height);
    pen.fillStyle = MUTED;
  };
  pen.textAlign = "right";
  for (const value of ticks(plot.low, plot.high, 5)) {
    const top = y((LEVELS * (value - plot.low)) / (plot.high - plot.low || 1));
    rule(box.left, top, box.right - box.left, 1);
    pen.fillText(value, box.left - 6, top + 4);
  }
  pen.fillText(plot.unit, box.left - 6, 12);
  pen.textAlign = "center";
  for (const time of ticks(Math.max(start, 0), end, (8 * (end - Math.max(start, 0))) / (end - start))) {
    rule(x(time), box.top, 1, box.bottom - box.top);
    if (x(time) < box.right - 8) pen.fillText(plot.timed ? `${time} s` : time, x(time), box.bottom + 15);
  }
  pen.textAlign = "left";
  let left = box.left;
  plot.names.forEach((name, channel) => {
    pen.fillStyle = COLOURS[channel];
    pen.fillRect(left, 6, 10, 3);
    pen.fillStyle = MUTED;
    pen.fillText(name, left + 14, 12);
    left += pen.measureText(name).width + 28;
  });
}

// About `count` round numbers from `low` to `high`.
function ticks(low, high, count) {
  if (!(high > low)) return [Number(low.toPrecision(4))];
  const power = 10 ** Math.floor(Math.log10((high - low) / count));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= (0.75 * (high - low)) / count);
  const first = Math.ceil(low / step);
  const length = Math.floor(high / step) - first + 1;
  return Array.from({ length }, (_, index) => Number(((first + index) * step).toPrecision(10)));
}
