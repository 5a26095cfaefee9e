"""A few training rows that stay in the model, so that it can learn more later without forgetting."""

import numpy as np

MOST_VALUES = 400_000  # bytes in the model file, unless there are very many inputs
FEWEST_ROWS = 1500
_STEPS_IN_ONE = 24  # scaled inputs are stored as bytes, which then reach past ±5


def packed(scaled: np.ndarray, targets: np.ndarray, random: np.random.Generator) -> dict[str, np.ndarray]:
    rows = random.permutation(len(scaled))[: max(FEWEST_ROWS, MOST_VALUES // scaled.shape[1])]
    inputs = np.clip(np.round(scaled[rows] * _STEPS_IN_ONE), -127, 127).astype(np.int8)
    return {"inputs": inputs, "targets": targets[rows].astype(np.int32)}


def unpacked(stored: dict[str, np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    return stored["inputs"] / np.float32(_STEPS_IN_ONE), stored["targets"].astype(np.int64)
