"""Simulated data sets: several wearers repeat a set of gestures in one glove."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from pydantic import Field

from glovelearn.core.dataset import Dataset, Kind
from glovelearn.core.errors import GloveError
from glovelearn.core.progress import progress
from glovelearn.core.recording import matching_columns
from glovelearn.core.settings import Settings
from glovelearn.hand.layout import load_layout
from glovelearn.simulator.gestures import GESTURE_SETS, Gesture
from glovelearn.simulator.glove import Fitting, Glove, Level, Take
from glovelearn.simulator.motion import Motion
from glovelearn.simulator.postures import NUMBERS
from glovelearn.simulator.wearer import Wearer

MAX_VALUES = 500_000_000
_TAKES_PER_BATCH = 48  # enough to hide numpy's overhead, few enough to stay in the cache
_HELD_SECONDS = 1.0
_CROOKED_BY_WEARER, _CROOKED_BY_SESSION = np.radians(3), np.radians(1.5)


class SimulationOptions(Settings):
    """The config's `data.simulation` section."""

    gestures: Literal["directions", "numbers", "phrases", "swipes"] | None = None
    """`directions` (the default): eight by hand and eight by arm, and `numbers` (the default if static): ten
    postures, both after Fang et al. (2017). `swipes`: up, down, left and right. `phrases`: the three of Akan
    (2019)."""
    layout: str = "fang18"
    """The glove: a layout's name, or a YAML file."""
    level: Level = "orientation"
    """Three Euler angles for each sensor, or its `raw` readings."""
    subjects: int = Field(default=6, ge=1, le=10_000)
    """The number of wearers."""
    repetitions: int = Field(default=5, ge=1, le=100_000)
    """Of each gesture by each subject."""
    sessions: int = Field(default=2, ge=1, le=1000)
    """The repetitions are shared among them."""
    rate_hz: float = Field(default=50.0, ge=5, le=2000)
    """Frames a second."""
    hand_orientation: Literal["fixed", "free"] = "fixed"
    """`free` starts each take facing anywhere, with the palm anywhere from down to up."""
    calibrated: bool = False
    """Leaves only 3% of the raw sensors' errors."""

    def gesture_set(self, kind: Kind) -> dict[str, Gesture]:
        if kind == "static" and self.gestures not in (None, "numbers"):
            raise GloveError(
                f"the simulated {self.gestures} are movements, not postures.",
                fix="Use the kind dynamic, or the gestures numbers.",
            )
        return GESTURE_SETS[self.gestures or ("numbers" if kind == "static" else "directions")]


@dataclass(frozen=True)
class LabelledTake:
    take: Take
    label: str
    subject: str
    session: str
    repetition: int  # from 1, counted through the sessions


def simulated_glove(options: SimulationOptions, seed: int = 0) -> Glove:
    """The glove that all takes and sessions of this seed are recorded with."""
    layout = load_layout(options.layout)
    return Glove(layout, options.level, options.rate_hz, options.calibrated, generator(seed, "glove"))


def generator(seed: int, purpose: str, number: int = 0) -> np.random.Generator:
    """Independent streams, so that asking for more subjects leaves the glove and the first ones alone."""
    return np.random.default_rng([seed % 2**64, number, *purpose.encode()])


def dressed_wearer(glove: Glove, seed: int, subject: int, sessions: int = 1) -> tuple[Wearer, list[Fitting]]:
    """Subject number `subject`, from 0, and how the glove sits on them in each session."""
    random = generator(seed, "fitting", subject)
    own = random.normal(0, _CROOKED_BY_WEARER, (len(glove.layout.sensors), 3))
    fittings = [glove.put_on(random.normal(own, _CROOKED_BY_SESSION), random) for _ in range(sessions)]
    return Wearer(generator(seed, "wearer", subject)), fittings


def subject_name(subject: int) -> str:
    return f"s{subject + 1:02d}"


def check_size(glove: Glove, takes: int, seconds_each: float, limit: float) -> None:
    """Refuse at once what would not fit in memory."""
    values = takes * max(1, seconds_each * glove.rate_hz) * len(glove.channels)
    if values > limit:
        raise GloveError(
            f"this simulation would hold about {values:,.0f} values, and the limit is {limit:,.0f}.",
            fix="Ask for fewer repetitions or subjects, a lower rate, or a smaller layout.",
        )


def simulate_takes(
    options: SimulationOptions, kind: Kind = "dynamic", seed: int = 0
) -> Iterator[LabelledTake]:
    """Every take with the truth behind it, subject by subject."""
    glove, gestures = simulated_glove(options, seed), options.gesture_set(kind)
    held = _HELD_SECONDS if options.level == "raw" else 0.0  # a filter needs time to settle
    count = options.subjects * options.repetitions * len(gestures)
    check_size(glove, count, held if kind == "static" else 1.5, MAX_VALUES)
    blocks = np.array_split(np.arange(options.repetitions) + 1, min(options.sessions, options.repetitions))

    def motion_of(label: str, wearer: Wearer) -> Motion:
        pose = wearer.ready_pose(free=options.hand_orientation == "free")
        if kind == "static":
            motion = Motion(wearer.shaped(pose, label, NUMBERS[label]))
            motion.wait(held)
            return motion
        motion = Motion(pose)
        motion.wait(held / 2 + wearer.random.uniform(0.1, 0.3))
        gestures[label](motion, wearer)
        motion.wait(wearer.random.uniform(0.05, 0.25))
        return motion

    with progress("Simulating", count) as advance:
        for subject in range(options.subjects):
            wearer, fittings = dressed_wearer(glove, seed, subject, len(blocks))
            noise = generator(seed, "noise", subject)
            for session, (block, fitting) in enumerate(zip(blocks, fittings, strict=True), 1):
                plan = [(label, repetition) for repetition in block.tolist() for label in gestures]
                for start in range(0, len(plan), _TAKES_PER_BATCH):
                    batch = plan[start : start + _TAKES_PER_BATCH]
                    takes = glove.record(
                        [motion_of(label, wearer) for label, _ in batch], fitting, noise, wearer
                    )
                    for take, (label, repetition) in zip(takes, batch, strict=True):
                        yield LabelledTake(take, label, subject_name(subject), str(session), repetition)
                    advance(len(batch))


def simulate_dataset(
    options: SimulationOptions, kind: Kind = "dynamic", seed: int = 0, channels: list[str] | None = None
) -> Dataset:
    """The same options and seed give the same data. `channels` are picked take by take, to save memory."""
    described = simulated_glove(options, seed).channels
    columns = matching_columns(described, channels) if channels else []
    kept = tuple(described[column] for column in columns)
    samples, details = [], []
    for item in simulate_takes(options, kind, seed):
        source = f"simulated/{item.subject}/{item.label}/{item.repetition:02d}"
        take = replace(item.take.recording, source=source)
        samples.append(take.with_values(take.values[:, columns], kept) if channels else take)
        details.append((item.label, item.subject, item.session))
    labels, subjects, sessions = np.array(details).T
    return Dataset(samples, labels, subjects, sessions, kind=kind)
