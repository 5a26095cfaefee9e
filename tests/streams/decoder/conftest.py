import numpy as np
import pytest

from glovelearn.core.recording import Channel, Recording

RATE = 25.0
CHANNELS = (*(Channel(f"gyr_{axis}", "", "gyr", axis) for axis in "xyz"), Channel("bend"), Channel("grip"))


class Wearer:
    """Planted gestures: three movements, a short flick, and a posture that is held for any time."""

    names = ("circle", "flick", "hold", "push", "wave")

    def __init__(self, seed=0, rate=RATE):
        self.random, self.rate = np.random.default_rng(seed), rate

    def shape(self, name, seconds=None):
        usual = {"flick": 0.3, "rest": 1.0}.get(name, 1.1)
        count = round((seconds or usual * self.random.uniform(0.85, 1.2)) * self.rate)
        turn, values = np.linspace(0, np.pi, count), np.zeros((count, len(CHANNELS)))
        if name == "circle":
            values[:, 0], values[:, 1] = np.sin(2 * turn), (1 - np.cos(2 * turn)) / 2
        elif name == "wave":
            values[:, 2] = np.sin(4 * turn)
        elif name == "push":
            values[:, 3] = np.sin(turn)
        elif name == "flick":
            values[:, 1] = -2 * np.sin(turn)
        elif name == "hold":
            values[:, 4] = 1
        return values * self.random.uniform(0.9, 1.1)

    def recording(self, parts, labels=None):
        values = np.concatenate(parts)
        noisy = values + self.random.normal(0, 0.02, values.shape)
        return Recording.from_array(noisy, CHANNELS, rate_hz=self.rate, labels=labels)

    def take(self, name):
        margins = [self.shape("rest", 0.3)] * (name != "hold")
        return self.recording([*margins, self.shape(name), *margins])

    def stream(self, names, gap=0.8):
        """`names` may hold `(name, seconds)` pairs."""
        parts, labels = [self.shape("rest", 1.2)], [""] * round(1.2 * self.rate)
        for item in names:
            name, seconds = item if isinstance(item, tuple) else (item, None)
            parts += [self.shape(name, seconds), np.zeros((round(gap * self.rate), len(CHANNELS)))]
            labels += [name] * len(parts[-2]) + [""] * len(parts[-1])
        return self.recording(parts, np.array(labels))


@pytest.fixture(scope="session")
def wearer():
    return Wearer
