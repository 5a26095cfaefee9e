"""Forced alignment: where each gesture lies in a recording of which only their order is known."""

from collections.abc import Sequence

import numpy as np

from glovelearn.core.compiling import compiled
from glovelearn.streams.decoder.search import IMPOSSIBLE, LOWEST_LOG_PROBABILITY
from glovelearn.streams.decoder.vocabulary import Vocabulary


def align(
    log_probabilities: np.ndarray, gestures: Sequence[int], vocabulary: Vocabulary
) -> tuple[np.ndarray, np.ndarray] | None:
    """The likeliest path through `gestures` in their order, with background allowed around each.

    Returns
    -------
    outputs, places : (ticks,)
        The network output of each tick, and its gesture's place in the order (-1 for background).
        None if there are fewer ticks than the gestures have states.
    """
    outputs, places = [0], [-1]
    for place, gesture in enumerate(gestures):
        states = np.unique(vocabulary.node_outputs(gesture)).tolist()
        outputs += [*states, 0]
        places += [place] * len(states) + [-1]
    if len(log_probabilities) < np.count_nonzero(outputs):
        return None
    path = _best_path(np.maximum(log_probabilities, LOWEST_LOG_PROBABILITY), np.array(outputs))
    return np.array(outputs)[path], np.array(places)[path]


@compiled()
def _best_path(scores: np.ndarray, outputs: np.ndarray) -> np.ndarray:
    nodes = len(outputs)
    total, moves = np.full(nodes, IMPOSSIBLE), np.zeros((len(scores), nodes), np.int8)
    total[0] = 0.0
    for tick in range(len(scores)):
        for node in range(nodes - 1, -1, -1):
            longest_move = 2 if node > 1 and outputs[node - 1] == 0 else min(node, 1)
            for move in range(1, longest_move + 1):
                if total[node - move] > total[node]:
                    total[node], moves[tick, node] = total[node - move], move
            total[node] += scores[tick, outputs[node]]
    node = nodes - 1 if total[-1] > total[-2] else nodes - 2
    path = np.empty(len(scores), np.int64)
    for tick in range(len(scores) - 1, -1, -1):
        path[tick] = node
        node -= moves[tick, node]
    return path
