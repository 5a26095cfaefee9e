from collections import Counter
from itertools import groupby

import numpy as np

from glovelearn.simulator.datasets import SimulationOptions
from glovelearn.simulator.postures import NUMBERS
from glovelearn.simulator.streams import ARMBAND, armband_sequence, gesture_stream, rest_recording


def runs(take):
    return [label for label, _ in groupby(take.recording.labels.tolist())]


def test_a_stream_holds_each_gesture_between_rests():
    options = SimulationOptions(
        gestures="swipes", layout="wrist", level="raw", calibrated=True, repetitions=2
    )
    take = gesture_stream(options)
    assert Counter(runs(take)) == {"rest": 9, "up": 2, "down": 2, "left": 2, "right": 2}
    speed = np.degrees(np.linalg.norm(take.recording.select("*gyr*").values, axis=1))
    resting = take.recording.labels == "rest"
    assert speed[resting].max() < 10 < 40 < speed[~resting].mean()
    assert runs(gesture_stream(options, postures_between=True)).count("transition") == 16


def test_held_postures_are_labelled_apart_from_the_way_into_them():
    labels = runs(gesture_stream(SimulationOptions(layout="wrist", repetitions=1), "static"))
    assert sorted(labels[2::4]) == sorted(NUMBERS)
    assert set(labels[1::2]) == {"transition"}


def test_arm_movements_show_in_the_imu_alone_and_hand_movements_in_the_emg_alone():
    options = SimulationOptions(**ARMBAND, repetitions=1)
    sequence, rest = armband_sequence(options).recording, rest_recording(options).recording

    def above_rest(label, pattern):
        return (
            sequence.cut(sequence.labels == label).select(pattern).values.std()
            / rest.select(pattern).values.std()
        )

    labels = set(sequence.labels.tolist()) - {"rest"}
    assert len(labels) == 8
    assert set(rest.labels) == {"rest"}
    for label in labels:
        imu, emg = above_rest(label, "*gyr*"), above_rest(label, "emg*")
        assert imu < 3 if label.startswith("hand") else imu > 10, label
        assert emg < 1.3 if label.startswith("arm") else emg > 2, label
