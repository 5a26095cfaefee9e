"""A simulated wearer, who makes gestures unasked or on cue."""

import re
import zlib
from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from typing import Any, Self, get_args

import numpy as np

from glovelearn.core.dataset import Kind
from glovelearn.core.errors import GloveError, listing, warn
from glovelearn.core.recording import Recording
from glovelearn.core.settings import validated
from glovelearn.hand.layout import packaged_layouts
from glovelearn.live.sources.base import Source
from glovelearn.live.sources.settings import SourceSettings
from glovelearn.simulator.datasets import (
    SimulationOptions,
    check_size,
    dressed_wearer,
    generator,
    simulated_glove,
)
from glovelearn.simulator.gestures import GESTURE_SETS
from glovelearn.simulator.glove import Level
from glovelearn.simulator.motion import Motion
from glovelearn.simulator.postures import NUMBERS
from glovelearn.simulator.streams import MAX_STREAM_VALUES, gesture_stream
from glovelearn.study.overrides import parse_override

_GESTURES = {name: gesture for gestures in GESTURE_SETS.values() for name, gesture in gestures.items()}
_REACTION_SECONDS = (0.2, 0.4)


class SimulatorSettings(SimulationOptions):
    """What may follow `simulator:`."""

    subject: str = "s01"
    seed: int = 0


class Simulator(Source):
    """With no cue, each gesture `repetitions` times in random order. `model` settles what is not stated."""

    acts_on_cues = True

    def __init__(self, stated: dict[str, Any], speed: float | None, model: Any = None) -> None:
        super().__init__("the simulator")
        settings = validated(SimulatorSettings, stated)
        if model is not None:
            settings = validated(SimulatorSettings, _like_training(model, settings) | stated)
        self.settings, self._speed = settings, speed
        self._kind: Kind = "dynamic" if model is None else model.kind
        self._cued: Recording | None = None
        self._clock = 0.0
        number = re.fullmatch(r"s?0*([1-9]\d{0,5})", settings.subject)
        self._subject = int(number[1]) - 1 if number else zlib.crc32(settings.subject.encode())

    @classmethod
    def open(cls, address: str, settings: SourceSettings) -> Self:
        if set(settings.stated) - {"rate_hz"}:
            raise GloveError("the simulator has no lines to read.", "--set", "Write simulator:KEY=VALUE.")
        pairs = address.split(",") if address else []
        if not all("=" in pair for pair in pairs):
            fix = "For example: simulator:gestures=swipes,layout=wrist"
            raise GloveError("expected KEY=VALUE.", f"simulator:{address}", fix)
        options = {"subject": settings.subject, "rate_hz": settings.stated.get("rate_hz")}
        given = {key: value for key, value in options.items() if value}
        return cls(given | dict(map(parse_override, pairs)), settings.speed, settings.model)

    def gestures(self, named: list[str], kind: Kind) -> list[str]:
        known = list(NUMBERS if kind == "static" else _GESTURES)
        for label in named:
            if label not in known:
                fix = f"Choose from: {listing(known, 40)}."
                raise GloveError(f"knows no {kind} gesture {label!r}.", self.name, fix)
        return named or list(self.settings.gesture_set(kind))

    def cue(self, label: str, kind: Kind, take: str, countdown: float, seconds: float) -> None:
        seed, glove = self.settings.seed, simulated_glove(self.settings, self.settings.seed)
        check_size(glove, 1, countdown + seconds, MAX_STREAM_VALUES)
        wearer, (fitting,) = dressed_wearer(glove, seed, self._subject)
        random = wearer.random = generator(seed, take, self._subject)
        pose = wearer.ready_pose(free=self.settings.hand_orientation == "free")
        motion = Motion(wearer.shaped(pose, label, NUMBERS[label]) if kind == "static" else pose)
        if kind == "dynamic":
            motion.wait(countdown + random.uniform(*_REACTION_SECONDS))
            _GESTURES[label](motion, wearer)
            if motion.seconds > countdown + seconds + _REACTION_SECONDS[0]:
                warn(f"the simulated wearer was not done with {label} when a take ended. Raise --seconds.")
        # Each second of the countdown ends on a frame, and so may run one over.
        motion.wait(countdown + seconds + (countdown + 4) / glove.rate_hz - motion.seconds)
        recording = glove.record([motion], fitting, random, wearer)[0].recording
        self._cued = replace(recording, times=recording.times + self._clock, source=self.name)

    def _chunks(self) -> Iterator[Recording]:
        if self._cued is None:
            stream = gesture_stream(self.settings, self._kind, self.settings.seed, self._subject).recording
            yield from self._played(replace(stream, source=self.name), self._speed, None)
        while self._cued is not None:
            playing, self._cued = self._cued, None
            for chunk in self._played(playing, self._speed, None):
                self._clock = chunk.times[-1] + 1 / self.settings.rate_hz
                yield chunk
                if self._cued is not None:
                    break


def _like_training(model: Any, settings: SimulatorSettings) -> dict[str, Any]:
    """The glove that has the model's channels, and the gestures that it knows."""
    wanted, stated = {channel.name for channel in model.channels_}, settings.model_fields_set
    layouts = [settings.layout] if "layout" in stated else packaged_layouts()
    fitting = []
    for layout, level in product(layouts, [settings.level] if "level" in stated else get_args(Level)):
        names = {
            item.name for item in simulated_glove(SimulationOptions(layout=layout, level=level)).channels
        }
        if wanted <= names:
            fitting.append((len(names), layout, level))
    if not fitting:
        raise GloveError(
            f"no simulated glove has the model's channels: {listing(sorted(wanted), 6)}.",
            fix="Play one of your own recordings instead, with --source replay:FILE.",
        )
    classes = set(model.classes_.tolist())
    gestures = max(GESTURE_SETS, key=lambda name: len(classes & set(GESTURE_SETS[name])))
    return {
        "layout": min(fitting)[1],
        "level": min(fitting)[2],
        "gestures": "numbers" if model.kind == "static" else gestures,
        "rate_hz": float(np.round(model.rate_hz_ or settings.rate_hz)),
    }
