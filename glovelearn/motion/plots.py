"""The figures of the motion report."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from glovelearn.core.rotations import conjugate, multiply, relative, sensor_orientations
from glovelearn.hand.skeleton import DIGITS, PALM, THUMB
from glovelearn.motion.measurement import HandMotion

_MOST_POINTS = 3000
_COLOURS = dict(zip((*DIGITS, "arm"), ("C1", "C0", "C2", "C4", "C3", "C7"), strict=True))


def _parts(motion: HandMotion) -> list[str]:
    """For each angle, the digit that it belongs to, or "arm"."""
    layout = motion.layout
    rows = [layout.sensors[layout.joints[channel.sensor].child].row for channel in motion.angles.channels]
    return ["arm" if row < THUMB else DIGITS[(row - THUMB) // 3] for row in rows]


def range_figure(motion: HandMotion) -> Figure:
    ranges = motion.ranges()
    figure = Figure(figsize=(3.8, 0.7 + 0.28 * len(ranges)), layout="constrained")
    panel = figure.subplots()
    panel.use_sticky_edges = False
    colours = [_COLOURS[part] for part in _parts(motion)]
    places = np.arange(len(ranges))
    panel.barh(places, [row.range_deg for row in ranges], 0.6, [row.min_deg for row in ranges], color=colours)
    panel.set_yticks(places, [f"{row.joint} {row.motion}" for row in ranges], fontsize=9, parse_math=False)
    panel.axvline(0, color="black", linewidth=0.6)
    panel.set(xlabel="degrees", ylim=(len(ranges) - 0.4, -0.6), axisbelow=True)
    panel.grid(axis="x", alpha=0.3)
    return figure


def course_figure(motion: HandMotion) -> Figure:
    """A row for each digit: its angles over time, and their velocities."""
    parts, angles = _parts(motion), motion.angles
    rows = list(dict.fromkeys(parts))
    shown = slice(None, None, 1 + len(angles) // _MOST_POINTS)
    figure = Figure(figsize=(11, 0.8 + 1.6 * len(rows)), layout="constrained")
    panels = figure.subplots(len(rows), 2, sharex=True, sharey="col", squeeze=False)
    for column, (channel, part) in enumerate(zip(angles.channels, parts, strict=True)):
        style = "--" if channel.axis == "spread" else "-"
        for panel, values in zip(panels[rows.index(part)], (angles.values, motion.velocities), strict=True):
            label = f"{channel.sensor} {channel.axis}"
            panel.plot(
                angles.times[shown], np.degrees(values[shown, column]), style, linewidth=1, label=label
            )
    for angle_panel, velocity_panel in panels:
        legend = velocity_panel.legend(loc="center left", bbox_to_anchor=(1, 0.5), fontsize=8, frameon=False)
        for text in legend.get_texts():
            text.set_parse_math(False)
        angle_panel.grid(alpha=0.3)
        velocity_panel.grid(alpha=0.3)
    for top, bottom, title in zip(panels[0], panels[-1], ("angle (°)", "velocity (°/s)"), strict=True):
        top.set_title(title, fontsize=10)
        bottom.set_xlabel("time (s)" if angles.timed else "frame")
    return figure


def pose_figure(motion: HandMotion) -> Figure:
    """The hand at the start, most open, half way and most closed, from the back and the side."""
    angles = motion.angles
    bend = motion.smoothed[:, [channel.axis == "flexion" for channel in angles.channels]]
    known = np.isfinite(bend).sum(axis=1)
    usable = np.flatnonzero(known == known.max())
    closure = np.nansum(bend[usable], axis=1)
    half_way = np.abs(closure - (closure.min() + closure.max()) / 2).argmin()
    moments = {
        "start": 0,
        "most open": closure.argmin(),
        "half way": half_way,
        "most closed": closure.argmax(),
    }
    figure = Figure(figsize=(11, 5.4), layout="constrained")
    panels = figure.subplots(2, len(moments), height_ratios=(5, 4))
    for (title, moment), (back, side) in zip(moments.items(), panels.T, strict=True):
        frame = usable[moment]
        bones = _bones_from_the_wrist(motion, frame)
        _draw(back, bones, 1, (-0.125, 0.125))
        _draw(side, bones, 2, (-0.13, 0.07))
        when = f"{angles.times[frame]:.2f} s" if angles.timed else f"frame {frame + 1}"
        back.set_title(f"{title} ({when})", fontsize=10)
    panels[0, 0].set_ylabel("from the back")
    panels[1, 0].set_ylabel("from the side")
    return figure


def _bones_from_the_wrist(motion: HandMotion, frame: int) -> np.ndarray:
    """`(18, 2, 3)` in the palm's frame."""
    layout = motion.layout
    seen = sensor_orientations(motion.orientations.cut(slice(frame, frame + 1)))
    seen = {name: turn[0] for name, turn in seen.items() if np.isfinite(turn).all()}
    reference = min(seen, key=lambda name: abs(layout.sensors[name].row - PALM))
    palm = multiply(seen[reference], conjugate(layout.flat_orientations()[reference]))
    bones = layout.bones({name: relative(palm, turn) for name, turn in seen.items()})
    return bones - bones[PALM, 0]


def _draw(panel: Any, bones: np.ndarray, upwards: int, limits: tuple[float, float]) -> None:
    flat = bones[..., [0, upwards]]
    elbow, wrist = flat[PALM - 1]
    panel.plot(*np.transpose([elbow, wrist]), color="0.8", linewidth=14, solid_capstyle="round")
    panel.fill(*np.vstack([wrist, flat[THUMB::3, 0]]).T, color="0.8", linewidth=8, joinstyle="round")
    for digit, chain in reversed(list(zip(DIGITS, flat[THUMB:].reshape(5, 3, 2, 2), strict=True))):
        points = np.vstack([chain[:, 0], chain[-1, 1]])
        panel.plot(*points.T, color=_COLOURS[digit], linewidth=5, solid_capstyle="round", alpha=0.85)
        panel.plot(*points[:-1].T, "o", color="white", markersize=2.5)
    panel.set(xlim=(-0.05, 0.21), ylim=limits, aspect="equal", xticks=[], yticks=[], frame_on=False)
