"""The gestures as chains of states, and what is known of their lengths."""

from typing import NamedTuple

import numpy as np

STATES = 4  # the network's outputs for each gesture: its consecutive parts. Output 0 is the background.
_TICKS_PER_STATE = 2  # a short flick gets fewer states
_SHORTEST_SHARE = 0.6  # of the length that nine in ten examples exceed
_MOST_NODES = 20
_HOLD_SHARE = 1.25  # a posture is reported at this multiple of its usual length, if it is not let go before
_LONGEST_SHARE = 1.5  # a movement that lingers in its last part is reported at this multiple of a long one


class Vocabulary(NamedTuple):
    """Each field is `(gestures,)`. Lengths are in ticks."""

    is_hold: np.ndarray
    n_states: np.ndarray
    n_nodes: np.ndarray  # the least length: the search spends at least one tick in each node
    usual_ticks: np.ndarray
    report_after: np.ndarray  # a gesture that lasts this long is reported without waiting for its end

    @property
    def n_outputs(self) -> int:
        return 1 + STATES * len(self.is_hold)

    @staticmethod
    def gesture_of(output: int) -> int:
        return (output - 1) // STATES

    def node_outputs(self, gesture: int) -> np.ndarray:
        """The network's output for each node of a gesture's chain."""
        nodes = self.n_nodes[gesture]
        return 1 + STATES * gesture + np.arange(nodes) * self.n_states[gesture] // nodes

    def outputs_over(self, gesture: int, length: int) -> np.ndarray:
        """The outputs to teach for an example of `length` rows: its states, evenly spread."""
        return 1 + STATES * gesture + np.arange(length) * self.n_states[gesture] // length

    def taken(self, gestures: np.ndarray) -> "Vocabulary":
        return Vocabulary(*(field[gestures] for field in self))


def plan_vocabulary(
    lengths: list[np.ndarray], is_hold: np.ndarray, is_from_takes: np.ndarray, most_hold_ticks: np.ndarray
) -> Vocabulary:
    """From the `lengths` of each gesture's examples. The other arguments are `(gestures,)`."""
    short, usual, long = np.array([np.quantile(own, [0.1, 0.5, 0.9]) for own in lengths]).T
    report_after = np.where(is_hold, np.minimum(_HOLD_SHARE * usual, most_hold_ticks), _LONGEST_SHARE * long)
    n_states = np.clip(np.round(usual / _TICKS_PER_STATE), 1, STATES)
    short = np.where(is_hold, np.minimum(short, most_hold_ticks), short)
    # A take of a posture shows neither how it begins nor how long it is held, so it has no parts.
    any_length = is_hold & is_from_takes
    n_states[any_length] = 1
    short[any_length] /= 2
    n_nodes = np.clip(np.round(_SHORTEST_SHARE * short), n_states, _MOST_NODES).astype(int)
    report_after = np.maximum(np.round(report_after), n_nodes).astype(int)
    return Vocabulary(is_hold, n_states.astype(int), n_nodes, usual, report_after)
