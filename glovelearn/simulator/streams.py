"""Long recordings with a label for each frame, for segmentation and live recognition."""

from dataclasses import replace

import numpy as np

from glovelearn.core.dataset import Kind
from glovelearn.simulator.datasets import (
    SimulationOptions,
    check_size,
    dressed_wearer,
    generator,
    simulated_glove,
    subject_name,
)
from glovelearn.simulator.gestures import pointed
from glovelearn.simulator.glove import Take
from glovelearn.simulator.motion import Motion
from glovelearn.simulator.postures import FIST, NUMBERS, OPEN

MAX_STREAM_VALUES = 20_000_000  # fewer than in a data set, as a stream is computed in one piece
TRANSITION = "transition"
ARMBAND = {"layout": "armband", "level": "raw", "rate_hz": 200.0, "calibrated": True}

# Like the sequence of Lopes et al. (2017): two movements of the arm alone, two of the hand alone, and four
# of both. Each is a label, the arm's bearing in degrees, and the hand's shape.
_ARMBAND_SEQUENCE = [
    ("arm_up", 90, None),
    ("arm_left", 180, None),
    ("hand_close", None, FIST),
    ("both_right", 0, FIST),
    ("both_down", 270, OPEN),
    ("hand_open", None, OPEN),
    ("both_up", 90, FIST),
    ("both_left", 180, OPEN),
]


class _Performance:
    """One subject of a data set in their first session, making new takes with the same habits."""

    def __init__(self, options: SimulationOptions, seed: int, subject: int, name: str) -> None:
        self.glove = simulated_glove(options, seed)
        self.wearer, (self._fitting,) = dressed_wearer(self.glove, seed, subject)
        self.random = self.wearer.random = generator(seed, name, subject)
        free = options.hand_orientation == "free"
        self.motion = Motion(self.wearer.ready_pose(free=True) if free else self.wearer.stance)
        self._source = f"simulated/{subject_name(subject)}/{name}"

    def check_size(self, gestures: int) -> None:
        check_size(self.glove, gestures, 4.0, MAX_STREAM_VALUES)

    def pause(self) -> None:
        self.motion.wait(self.random.uniform(1.2, 2.0))

    def hold(self, posture: str) -> None:
        motion, wearer, home = self.motion, self.wearer, self.motion.pose
        with motion.labelled(TRANSITION):
            motion.move(wearer.shaped(home, posture, NUMBERS[posture]), wearer.seconds(0.45))
        with motion.labelled(posture):
            motion.wait(self.random.uniform(1.2, 2.0))
        with motion.labelled(TRANSITION):
            motion.move(home, wearer.seconds(0.45))

    def recorded(self) -> Take:
        (take,) = self.glove.record([self.motion], self._fitting, self.random, self.wearer)
        labels = self.motion.labels(take.recording.times)
        return replace(take, recording=replace(take.recording, labels=labels, source=self._source))


def gesture_stream(
    options: SimulationOptions,
    kind: Kind = "dynamic",
    seed: int = 0,
    subject: int = 0,
    *,
    postures_between: bool = False,
) -> Take:
    """Each gesture `options.repetitions` times in random order, with frames labelled `rest` between them.

    Static gestures are held, and the way into and out of them is labelled `transition`. `postures_between`
    puts such a posture after each movement. A `subject` (from 0) past `options.subjects` is a stranger.
    """
    gestures, show = options.gesture_set(kind), _Performance(options, seed, subject, "stream")
    show.check_size(options.repetitions * len(gestures) * (1 + postures_between))
    show.motion.wait(2)
    for label in show.random.permutation(list(gestures) * options.repetitions).tolist():
        if kind == "static":
            show.hold(label)
        else:
            with show.motion.labelled(label):
                gestures[label](show.motion, show.wearer)
        show.pause()
        if postures_between:
            show.hold(str(show.random.choice(list(NUMBERS))))
            show.pause()
    return show.recorded()


def armband_sequence(options: SimulationOptions, seed: int = 0, subject: int = 0) -> Take:
    """Eight movements, `options.repetitions` times. Labels start with `arm_`, `hand_` or `both_`.

    `SimulationOptions(**ARMBAND)` records them with an IMU and raw EMG on the forearm.
    """
    show = _Performance(options, seed, subject, "sequence")
    motion, wearer, home = show.motion, show.wearer, show.motion.pose
    show.check_size(options.repetitions * len(_ARMBAND_SEQUENCE))
    motion.wait(2)
    for label, bearing, shape in _ARMBAND_SEQUENCE * options.repetitions:
        target = home if shape is None else wearer.shaped(home, label, shape)
        if bearing is not None:
            target = pointed(target, np.radians(bearing), np.radians(40) * wearer.reach, 0)
        with motion.labelled(label):
            motion.move(target, wearer.seconds(0.7))
            motion.move(home, wearer.seconds(0.7), overlap=0.15)
        show.pause()
    return show.recorded()


def rest_recording(options: SimulationOptions, seed: int = 0, subject: int = 0, seconds: float = 10) -> Take:
    """The subject holding still, from which thresholds of motion are set."""
    show = _Performance(options, seed, subject, "rest")
    show.motion.wait(seconds)
    return show.recorded()
