from dataclasses import replace

import numpy as np
import pytest

from glovelearn.core.errors import GloveError, GloveWarning
from glovelearn.core.recording import Recording
from glovelearn.core.rotations import angle_between, sensor_orientations
from glovelearn.signals.mirror import Mirror
from glovelearn.simulator.datasets import SimulationOptions, simulate_takes, simulated_glove
from glovelearn.simulator.gestures import GESTURE_SETS
from glovelearn.simulator.motion import Motion
from glovelearn.simulator.postures import READY
from glovelearn.simulator.wearer import Wearer

SENSORS = """
sensors:
  palm: {segment: palm, axes: [y, -x, z], measures: [quat, acc, gyr, mag]}
  thumb: {segment: thumb_distal, measures: [quat, acc, gyr, mag]}
"""


@pytest.mark.parametrize("level", ["raw", "orientation"])
def test_a_mirrored_left_hand_reads_like_the_right(tmp_path, level):
    motion = Motion(READY)
    GESTURE_SETS["phrases"]["thumb_to_lip"](motion, Wearer(np.random.default_rng(0)))
    takes = {}
    for hand in ("left", "right"):
        path = tmp_path / f"{hand}.yaml"
        path.write_text(f"hand: {hand}{SENSORS}")
        glove = simulated_glove(SimulationOptions(layout=str(path), level=level, calibrated=True))
        random = np.random.default_rng(0)
        takes[hand] = glove.record([motion], glove.put_on(np.zeros((2, 3)), random), random)[0].recording
    (mirrored,) = Mirror(str(tmp_path / "left.yaml")).fit_transform([takes["left"]])
    for name, expected in sensor_orientations(takes["right"]).items():
        assert np.degrees(angle_between(sensor_orientations(takes["left"])[name], expected)).max() > 60
        assert np.degrees(angle_between(sensor_orientations(mirrored)[name], expected)).max() < 5
    for quantity, noise in {"acc": 0.25, "gyr": 0.02, "mag": 5}.items() if level == "raw" else ():
        left, ours, right = (
            item.select(f"*_{quantity}_*").values for item in (takes["left"], mirrored, takes["right"])
        )
        assert np.abs(ours - right).max() < noise < np.abs(left - right).max() / 5


def test_only_the_named_sources_are_mirrored():
    take = next(simulate_takes(SimulationOptions(layout="wrist", level="raw", subjects=1))).take.recording
    takes = [replace(take, source=source) for source in ("s1/up/1.csv", "s2/up/1.csv", "C:\\data\\s2\\1.csv")]
    results = Mirror(sources=["*/s2/*"]).fit_transform(takes)
    assert [np.array_equal(item.values, take.values) for item in results] == [True, False, False]
    with pytest.warns(GloveWarning, match="matches no recording"):
        Mirror(sources="*/s9/*").fit(takes)
    with pytest.raises(GloveError, match="lacks the sensors 'wrist'"):
        Mirror("fang18").fit(takes)


def test_channels_without_a_direction_are_refused():
    with pytest.raises(GloveError, match="nothing to mirror"):
        Mirror().fit([Recording.from_array(np.ones((3, 2)), ["flex1", "flex2"])])
