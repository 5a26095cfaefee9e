"""Faults that show in the data itself: wrong units, dead sensors, broken clocks and copies."""

import hashlib
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import groupby

import numpy as np

from glovelearn.core.errors import listing
from glovelearn.core.recording import Recording, sensor_columns
from glovelearn.core.rotations import angle_between, normalized
from glovelearn.core.units import GRAVITY
from glovelearn.readers.notes import Finding, condensed
from glovelearn.signals.clock import gap_limit
from glovelearn.streams.scoring import BACKGROUND

ENOUGH_FRAMES = 20  # fewer say nothing about a sensor
_IMBALANCED = 3  # times as many samples in one class as in another
_FEW_SAMPLES = 5  # too few for each of the usual five folds to test the class
FASTEST_HAND = 35.0  # rad/s, which is also the widest range of common gyroscopes (2000°/s)


def diagnose(takes: Sequence[Recording]) -> list[str]:
    """One message for each kind of fault in takes that share their channels."""
    everything = joined(takes)
    files = [joined(list(same)) for _, same in groupby(takes, lambda take: take.source.rsplit("#", 1)[0])]
    if np.median([len(file) for file in files]) < ENOUGH_FRAMES:
        files = [everything]
    checks: list[tuple[Callable[[Recording], Iterator[str]], Sequence[Recording]]] = [
        (_not_finite, takes),
        (_backwards, takes),
        (_gaps, takes),
        (_gravity, files),
        (_gyroscope, files),
        (_quaternions, files),
        (_dead, [everything]),
        (_saturated, [everything]),
    ]
    found = [[(item.source, text) for item in items for text in check(item)] for check, items in checks]
    found += [list(_frozen(files)), list(_other_rates(takes)), list(_duplicates(takes))]
    return [condensed(findings) for findings in found if findings]


def imbalance(counts: Mapping[str, int]) -> list[str]:
    """A message that names the classes with few samples, if there are any. `counts` are by label."""
    # Rest is naturally the largest class, and takes nothing from the others.
    gestures = {label: count for label, count in counts.items() if label.casefold() not in BACKGROUND}
    if len(gestures) < 2:
        return []
    largest = max(gestures, key=gestures.__getitem__)
    most = gestures[largest]
    rare = sorted(
        (count, label)
        for label, count in gestures.items()
        if count * _IMBALANCED <= most or (count < _FEW_SAMPLES <= most and 2 * count <= most)
    )
    if not rare:
        return []
    listed = listing((f"{label!r} has {count}" for count, label in rare), 6)
    return [
        f"The classes are imbalanced: {largest!r} has {most} samples, but {listed}. A rare class is learned"
        " and scored less reliably, so record more of it."
    ]


def joined(takes: Sequence[Recording]) -> Recording:
    """Takes end to end, each on its own clock; named after their file if they have one in common."""
    if len(takes) == 1:
        return takes[0]
    files = {take.source.rsplit("#", 1)[0] for take in takes}
    times, values = np.concatenate([t.times for t in takes]), np.concatenate([t.values for t in takes])
    return Recording(times, values, takes[0].channels, files.pop() if len(files) == 1 else "", takes[0].timed)


def _vectors(recording: Recording, quantity: str) -> Iterator[tuple[str, str, np.ndarray]]:
    """For each sensor with this quantity: its first channel's name, its unit, and its vectors' lengths."""
    for columns in sensor_columns(recording.channels, quantity).values():
        lengths = np.linalg.norm(recording.values[:, columns], axis=1)
        if np.isfinite(lengths).any():
            names = listing(recording.channels[column].name for column in columns)
            yield names, recording.channels[columns[0]].unit, lengths[np.isfinite(lengths)]


def _holds_gravity(lengths: np.ndarray, gravity: float) -> bool:
    # Brisk motion moves the median, but leaves some frames near 1 g.
    low, high = np.percentile(lengths, [15, 85])
    return bool(low < 1.12 * gravity and high > 0.88 * gravity and np.median(lengths) > 0.7 * gravity)


def likely_units(recording: Recording) -> dict[str, str]:
    """The units that the values leave no doubt about, for quantities whose unit is not stated."""
    units = {}
    accelerometers = list(_vectors(recording, "acc"))
    for unit, gravity in (("g", 1.0), ("m/s^2", GRAVITY)):
        fits = [not stated and _holds_gravity(lengths, gravity) for _, stated, lengths in accelerometers]
        if fits and all(fits):
            units["acc"] = unit
    # Beside an accelerometer in physical units, the gyroscope is not in counts either.
    speeds = [lengths for _, stated, lengths in _vectors(recording, "gyr") if not stated]
    if "acc" in units and speeds and FASTEST_HAND < np.percentile(np.concatenate(speeds), 98) < 2100:
        units["gyr"] = "deg/s"
    angles = [column for column, item in enumerate(recording.channels) if item.quantity == "euler"]
    if angles and not any(recording.channels[column].unit for column in angles):
        largest = np.abs(np.nan_to_num(recording.values[:, angles])).max()
        if 4 * np.pi < largest <= 360:
            units["euler"] = "deg"
    return units


def _not_finite(take: Recording) -> Iterator[str]:
    for bad, word, fix in (
        (np.isnan(take.values), "missing", " The step `fill_gaps` bridges short dropouts."),
        (np.isinf(take.values), "infinite", ""),
    ):
        if bad.any():
            names = listing(np.array(take.names)[bad.any(axis=0)], 4)
            first = bad.any(axis=1).argmax() + 1
            yield f"{bad.sum()} values of {names} are {word}, the first in frame {first}.{fix}"


def _backwards(take: Recording) -> Iterator[str]:
    steps = np.diff(take.times)
    if (steps < 0).any():
        yield (
            f"time runs backwards at {(steps < 0).sum()} of the frames, most ({-steps.min():.3g} s) at frame"
            f" {steps.argmin() + 2}. The device restarted, or rows are out of order."
        )


def _gaps(take: Recording) -> Iterator[str]:
    steps = np.diff(take.times)
    if take.timed and len(steps) and (count := (steps > gap_limit(take)).sum()):
        many = "a gap of" if count == 1 else f"{count} gaps of up to"
        yield f"the clock has {many} {steps.max():.3g} s, after frame {steps.argmax() + 1}."


def _gravity(file: Recording) -> Iterator[str]:
    for names, unit, lengths in _vectors(file, "acc"):
        if unit not in ("m/s^2", "") or _holds_gravity(lengths, GRAVITY):
            continue
        typical = np.median(lengths)
        if _holds_gravity(lengths, 1.0):
            advice = "The values look like g: set data.units.acc: g."
        elif _holds_gravity(lengths, GRAVITY**2):
            advice = "The values look like m/s² that were read as g: set data.units.acc: m/s^2."
        elif typical < 3:
            advice = "If the device removes gravity, give them the quantity linear_acc in data.meaning."
        elif typical > 100:
            advice = "They look like raw counts: set data.scale.acc to m/s² per count."
        else:
            advice = "Check data.units and the sensor's range, or run `glovelearn calibrate`."
        yield f"gravity should give {names} a length near 9.8 m/s², but it is {typical:.3g}. {advice}"


def _gyroscope(file: Recording) -> Iterator[str]:
    quaternions = sensor_columns(file.channels, "quat")
    for sensor, columns in sensor_columns(file.channels, "gyr").items():
        if file.channels[columns[0]].unit not in ("rad/s", ""):
            continue
        rates = np.nan_to_num(file.values[:, columns], posinf=0, neginf=0)
        names = listing(file.channels[column].name for column in columns)
        fast = np.percentile(np.abs(rates).max(axis=1), 98)
        advice = "The gyroscope looks like deg/s: set data.units.gyr: deg/s."
        if fast > FASTEST_HAND:
            counts = "The gyroscope looks like raw counts: set data.scale.gyr to rad/s per count."
            yield f"{names} reach {fast:.0f}, too fast for rad/s. {advice if fast < 2100 else counts}"
        elif sensor in quaternions and 35 < _against_orientation(file, rates, quaternions[sensor]) < 90:
            yield f"{names} are about 57 times what the quaternion turns in rad/s. {advice}"


def _against_orientation(file: Recording, rates: np.ndarray, columns: list[int]) -> float:
    """The gyroscope's speed over the quaternion's, which gives slow motion in deg/s away too."""
    speeds = np.linalg.norm(rates[1:], axis=1)
    steps = np.diff(file.times)
    moving = (steps > 0) & (speeds > 5)
    if not file.timed or moving.sum() < ENOUGH_FRAMES:
        return 1.0
    quaternions = normalized(np.nan_to_num(file.values[:, columns], posinf=0, neginf=0))
    turned = angle_between(quaternions[:-1][moving], quaternions[1:][moving]).sum()
    return float((speeds * steps)[moving].sum() / turned) if turned else 1.0


def _quaternions(file: Recording) -> Iterator[str]:
    for names, _, lengths in _vectors(file, "quat"):
        off = np.abs(lengths - 1) > 0.05
        if off.mean() > 0.02:
            yield (
                f"the quaternion {names} is not of unit length in {off.mean():.0%} of the frames (typically"
                f" {np.median(lengths[off]):.3g}). Check that these are its four columns, and their scale."
            )


def _dead(everything: Recording) -> Iterator[str]:
    values = everything.values
    constant = np.fmin.reduce(values) == np.fmax.reduce(values)
    if len(values) >= ENOUGH_FRAMES and constant.any():
        names = listing(np.array(everything.names)[constant])
        yield f"dead, as the value is constant: {names}. Check the wiring, or set data.channels."


def _frozen(files: Sequence[Recording]) -> Iterator[Finding]:
    """Channels that change in most frames, yet in some file hold one value for much of it."""
    long_enough = [file for file in files if len(file) >= 2 * ENOUGH_FRAMES]
    if not long_enough:
        return
    changes = [np.diff(file.values, axis=0) != 0 for file in long_enough]
    usual = np.percentile([changed.mean(axis=0) for changed in changes], 25, axis=0, method="higher")
    for file, changed in zip(long_enough, changes, strict=True):
        names = []
        for column in np.flatnonzero(changed.mean(axis=0) < 0.75):
            moves = np.flatnonzero(changed[:, column])
            held = np.diff(moves, prepend=-1, append=len(changed)).max()
            elsewhere = (
                len(moves) / (len(file) - held) if len(file) - held >= ENOUGH_FRAMES else usual[column]
            )
            # A finger at rest can hold one reading for a long time.
            share = 1 if file.channels[column].quantity == "flex" else 0.25
            if held >= max(2 * ENOUGH_FRAMES, share * len(file)) and elsewhere > 0.95:
                names.append(f"{file.channels[column].name} for {held} of {len(file)} frames")
        if names:
            yield file.source, f"stuck on one value, as a dead sensor is: {listing(names, 4)}."


def _saturated(everything: Recording) -> Iterator[str]:
    clipped = []
    for channel, values in zip(everything.channels, everything.values.T, strict=True):
        levels, counts = np.unique(values[np.isfinite(values)], return_counts=True)
        if len(levels) < ENOUGH_FRAMES or channel.quantity == "quat":
            continue
        for level, count, near in (
            (levels[-1], counts[-1], counts[-9:-1]),
            (levels[0], counts[0], counts[1:9]),
        ):
            # A limit shows as a pile that the next values lack. Calibrated gloves end at 0 and 1 by design.
            if level not in (0, 1) and count >= max(5, 0.01 * len(values), 5 * near.max()):
                clipped.append(f"{channel.name} at {level:.4g} in {count / len(values):.0%} of the frames")
    if clipped:
        yield f"saturated: {listing(clipped, 6)}. Widen the sensor's range, or lower its gain."


def _other_rates(takes: Sequence[Recording]) -> Iterator[Finding]:
    rates = [(take.source, take.rate_hz) for take in takes if len(take) >= ENOUGH_FRAMES]
    known = [(source, rate) for source, rate in rates if rate]
    usual = np.percentile([rate for _, rate in known], 50, method="lower") if known else 0
    for source, rate in known:
        if not 0.75 < rate / usual < 1 / 0.75:
            yield source, f"runs at {rate:.3g} Hz, but most takes at {usual:.3g} Hz."


def _duplicates(takes: Iterable[Recording]) -> Iterator[Finding]:
    seen: dict[bytes, Recording] = {}
    for take in takes:
        # Two postures from a coarse glove can be equal by chance.
        if len(take) > 1 or (take.values != np.round(take.values)).any():
            first = seen.setdefault(hashlib.sha256(take.values.tobytes()).digest(), take)
            if first is not take:
                yield (
                    take.source,
                    f"is a duplicate of {first.source}. Across folds, a copy inflates the score.",
                )
