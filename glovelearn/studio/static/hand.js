// The arm and hand in three dimensions: a rounded solid for each segment of hand/skeleton.py, far ones first.

import { surface } from "./plot.js";

const [FOREARM, PALM, THUMB] = [1, 2, 3];
const KNUCKLES = [3, 6, 9, 12, 15];
const DIGIT_RADII = [0.0105, 0.0095, 0.0085]; // metres, from knuckle to tip
const SHOWN_FOREARM = 0.32; // of its length
const VIEW_METRES = 0.3;
const GLOVE = ["#16366b", "#2a5fb8", "#4f86e0"]; // from the rim of a solid to its middle
const SLEEVE = ["#8794a3", "#aab5c1", "#c5ced8"];

const between = (from, to, share) => from.map((value, axis) => value + share * (to[axis] - value));

export class HandView {
  #turn = -2.1; // radians about the vertical
  #tilt = 0.6; // radians above the horizon

  constructor(canvas) {
    this.canvas = canvas;
    canvas.onpointerdown = (event) => canvas.setPointerCapture(event.pointerId);
    canvas.onpointermove = (event) => {
      if (!canvas.hasPointerCapture(event.pointerId)) return;
      this.#turn += event.movementX / 100;
      this.#tilt = Math.max(-1.5, Math.min(1.5, this.#tilt + event.movementY / 100));
    };
  }

  // `segments` holds each one's start and end, in metres from the wrist.
  draw(segments) {
    const { pen, width, height } = surface(this.canvas);
    const scale = Math.min(width, height) / VIEW_METRES;
    const centre = between(...segments[PALM], 0.4);
    const project = (point) => {
      const [x, y, z] = point.map((value, axis) => value - centre[axis]);
      const right = x * Math.cos(this.#turn) - y * Math.sin(this.#turn);
      const away = x * Math.sin(this.#turn) + y * Math.cos(this.#turn);
      const up = z * Math.cos(this.#tilt) + away * Math.sin(this.#tilt);
      const depth = away * Math.cos(this.#tilt) - z * Math.sin(this.#tilt);
      return { x: width / 2 + scale * right, y: height / 2 - scale * up, depth };
    };
    const solids = solidsOf(segments).map((solid) => ({ ...solid, points: solid.points.map(project) }));
    const depth = ({ points }) => points.reduce((sum, point) => sum + point.depth, 0) / points.length;
    pen.lineCap = pen.lineJoin = "round";
    for (const { points, radius, colours } of solids.sort((a, b) => depth(b) - depth(a))) {
      colours.forEach((colour, layer) => {
        const lift = 0.16 * layer * radius * scale; // light comes from the upper left
        pen.strokeStyle = pen.fillStyle = colour;
        pen.lineWidth = 2 * radius * scale * [1, 0.76, 0.3][layer];
        pen.beginPath();
        for (const point of points) pen.lineTo(point.x - lift / 2, point.y - lift);
        if (points.length > 2) pen.closePath();
        pen.fill();
        pen.stroke();
      });
    }
  }
}

function solidsOf(segments) {
  const [elbow, wrist] = segments[FOREARM];
  const [thumb, ...fingers] = KNUCKLES.map((row) => segments[row][0]);
  const heel = between(wrist, fingers[3], 0.35).map((value, axis) => value + 0.2 * (fingers[3][axis] - fingers[0][axis]));
  const digits = segments.slice(THUMB).map((points, index) => ({
    points,
    radius: DIGIT_RADII[index % 3] * (index < 3 ? 1.15 : 1),
    colours: GLOVE,
  }));
  return [
    { points: [between(wrist, elbow, SHOWN_FOREARM), between(wrist, elbow, 0.05)], radius: 0.026, colours: SLEEVE },
    { points: [wrist, thumb, ...fingers, heel], radius: 0.014, colours: GLOVE },
    ...digits,
  ];
}
