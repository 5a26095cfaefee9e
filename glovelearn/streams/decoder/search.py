"""Viterbi search over a loop of all gestures, by token passing (Young, Russell and Thornton, 1989).

Node 0 is the background, and each gesture is a chain of nodes. A node's token describes the best path that
ends there: the gesture under way, and at most one finished gesture that has not been reported yet. So memory
is fixed, and no path is ever traced back.
"""

from typing import NamedTuple

import numpy as np

from glovelearn.core.compiling import compiled
from glovelearn.streams.decoder.vocabulary import STATES, Vocabulary

LOWEST_LOG_PROBABILITY = -7.0  # one bad tick must not rule a gesture out
LINGERING_SHARE = 0.7
IMPOSSIBLE = -1e30

# The columns of a token. Times are tick numbers.
SCORE = 0
START = 1  # of the gesture under way
CONFIDENCE = 2  # the highest probability that this gesture has had since its start
REPORTED = 3  # 1 if that gesture has already given its event
PENDING = 4  # the finished gesture, or -1; the next three columns describe it
PENDING_START, PENDING_STOP, PENDING_CONFIDENCE = 5, 6, 7
_TOKEN_SIZE = 8


class Costs(NamedTuple):
    """Scores are natural logarithms of probability."""

    start: float  # of beginning a gesture
    background_bonus: float  # for each tick in the background
    patience: int  # ticks after its end, by which a gesture is reported
    margin: float  # it is reported sooner if all paths without it are this much worse


class Found(NamedTuple):
    gesture: int
    start: int
    stop: int  # the tick after its last
    confidence: float
    decided: int  # the tick at which it was reported


class Search:
    """The search on one stream. `costs` may be changed while it runs."""

    def __init__(self, vocabulary: Vocabulary, costs: Costs) -> None:
        self.costs = costs
        gestures = range(len(vocabulary.n_nodes))
        self._outputs = np.concatenate([[0], *map(vocabulary.node_outputs, gestures)])
        self._first_nodes = np.append(1, 1 + np.cumsum(vocabulary.n_nodes))
        self._vocabulary = vocabulary
        self._tokens = np.zeros((len(self._outputs), _TOKEN_SIZE))
        self._tokens[1:, SCORE], self._tokens[:, PENDING] = IMPOSSIBLE, -1
        self._now = 0

    def push(self, log_probabilities: np.ndarray) -> list[Found]:
        """Advance by `(ticks, outputs)` scores of the network."""
        vocabulary = self._vocabulary
        rows = _run(
            log_probabilities,
            self._now,
            self._tokens,
            self._outputs,
            self._first_nodes,
            vocabulary.is_hold,
            vocabulary.report_after,
            *self.costs,
        )
        self._now += len(log_probabilities)
        return [Found(int(row[0]), int(row[1]), int(row[2]), row[3], int(row[4])) for row in rows.tolist()]

    def quiet_ticks(self) -> int:
        """No gesture can be reported sooner than this many ticks from now, whatever their scores."""
        most_gain = abs(self.costs.background_bonus) - LOWEST_LOG_PROBABILITY
        vocabulary = self._vocabulary
        return _quiet_ticks(
            self._tokens, self._first_nodes, vocabulary.is_hold, vocabulary.report_after, self._now, most_gain
        )

    def flush(self) -> list[Found]:
        """At the end of the stream: what the best path holds, if it ends in the background or a last node."""
        ends = np.append(0, self._first_nodes[1:] - 1)
        best = int(self._tokens[ends, SCORE].argmax())
        token, found, last = self._tokens[ends[best]].tolist(), [], self._now - 1
        if token[PENDING] >= 0:
            gesture, start, stop = (int(item) for item in token[PENDING:PENDING_CONFIDENCE])
            found.append(Found(gesture, start, stop, token[PENDING_CONFIDENCE], last))
        if best and not token[REPORTED]:
            start = int(token[START])
            found.append(Found(best - 1, start, self._now, token[CONFIDENCE], last))
        return found


@compiled()
def _run(
    scores: np.ndarray,
    first_tick: int,
    tokens: np.ndarray,
    outputs: np.ndarray,
    first_nodes: np.ndarray,
    is_hold: np.ndarray,
    report_after: np.ndarray,
    start_cost: float,
    background_bonus: float,
    patience: int,
    margin: float,
) -> np.ndarray:
    found, count = np.empty((len(scores), 5)), 0
    for row in range(len(scores)):
        now = first_tick + row
        _pass_tokens(tokens, first_nodes, is_hold, now, start_cost, background_bonus)
        best = _add_scores(tokens, scores[row], outputs, first_nodes, background_bonus)
        if _decide(tokens, best, first_nodes, is_hold, report_after, now, patience, margin, found[count]):
            _settle(tokens, first_nodes, found[count])
            count += 1
    return found[:count]


@compiled()
def _quiet_ticks(
    tokens: np.ndarray,
    first_nodes: np.ndarray,
    is_hold: np.ndarray,
    report_after: np.ndarray,
    now: int,
    most_gain: float,
) -> int:
    """A path has to finish a gesture, and to overtake the best one by `most_gain` a tick at most."""
    shortest = len(tokens)
    for gesture in range(len(is_hold)):
        shortest = min(shortest, first_nodes[gesture + 1] - first_nodes[gesture])
    soonest, gesture = float(len(tokens)), -1
    for node in range(len(tokens)):
        if node == first_nodes[gesture + 1]:
            gesture += 1
        to_finish = float(shortest if node == 0 else first_nodes[gesture + 1] - 1 - node)
        if node > 0 and is_hold[gesture]:
            to_finish = min(to_finish, report_after[gesture] - (now - tokens[node, START]))
        if tokens[node, PENDING] >= 0:
            to_finish = 0.0
        soonest = min(soonest, max(to_finish, -tokens[node, SCORE] / most_gain - 1e-6))
    return max(int(np.ceil(soonest)), 1)


@compiled()
def _copy(source: np.ndarray, target: np.ndarray) -> None:
    """Assigning to a slice would take seconds to compile."""
    for at in range(len(source)):
        target[at] = source[at]


@compiled()
def _pass_tokens(
    tokens: np.ndarray,
    first_nodes: np.ndarray,
    is_hold: np.ndarray,
    now: int,
    start_cost: float,
    bonus: float,
) -> None:
    """Each token stays, or moves on by one node if it is better than the one there."""
    free, ended = tokens[0].copy(), -1  # the best path that may begin something new
    for gesture in range(len(is_hold)):
        last = tokens[first_nodes[gesture + 1] - 1]
        if last[SCORE] > free[SCORE] and (last[PENDING] < 0 or last[REPORTED]):
            _copy(last, free)
            ended = gesture
    if ended >= 0 and not free[REPORTED]:
        free[PENDING], free[PENDING_START], free[PENDING_STOP] = ended, free[START], now
        free[PENDING_CONFIDENCE] = free[CONFIDENCE]
    free[START], free[CONFIDENCE], free[REPORTED] = now, 0, 0
    for gesture in range(len(is_hold)):
        first = first_nodes[gesture]
        # Lingering in a movement's last node shares the background's handicap, or every end would be late.
        if not is_hold[gesture]:
            tokens[first_nodes[gesture + 1] - 1, SCORE] += LINGERING_SHARE * min(bonus, 0.0)
        for node in range(first_nodes[gesture + 1] - 1, first, -1):
            if tokens[node - 1, SCORE] > tokens[node, SCORE]:
                _copy(tokens[node - 1], tokens[node])
        # A posture has to be let go before it can be made again.
        may_start = not (gesture == ended and is_hold[gesture])
        if may_start and free[SCORE] - start_cost > tokens[first, SCORE]:
            _copy(free, tokens[first])
            tokens[first, SCORE] -= start_cost
    _copy(free, tokens[0])


@compiled()
def _add_scores(
    tokens: np.ndarray, scores: np.ndarray, outputs: np.ndarray, first_nodes: np.ndarray, bonus: float
) -> int:
    """Returns the best node, whose score becomes zero so that scores stay small for ever."""
    tokens[0, SCORE] += max(scores[0], LOWEST_LOG_PROBABILITY) + bonus
    best = 0
    for gesture in range(len(first_nodes) - 1):
        probability = 0.0
        for state in range(STATES):
            probability += np.exp(scores[1 + STATES * gesture + state])
        for node in range(first_nodes[gesture], first_nodes[gesture + 1]):
            tokens[node, SCORE] += max(scores[outputs[node]], LOWEST_LOG_PROBABILITY)
            tokens[node, CONFIDENCE] = max(tokens[node, CONFIDENCE], probability)
            if tokens[node, SCORE] > tokens[best, SCORE]:
                best = node
    top = tokens[best, SCORE]
    for node in range(len(tokens)):
        tokens[node, SCORE] -= top
    return best


@compiled()
def _decide(
    tokens: np.ndarray,
    best: int,
    first_nodes: np.ndarray,
    is_hold: np.ndarray,
    report_after: np.ndarray,
    now: int,
    patience: int,
    margin: float,
    event: np.ndarray,
) -> bool:
    """Whether the best path has a gesture to report. If so, `event` gets the fields of `Found`."""
    token = tokens[best]
    gesture = np.searchsorted(first_nodes, best, side="right") - 1
    at_last_node = best > 0 and best == first_nodes[gesture + 1] - 1
    event[4] = now
    if token[PENDING] >= 0:
        rival = IMPOSSIBLE
        for node in range(len(tokens)):
            if tokens[node, PENDING] != token[PENDING]:
                rival = max(rival, tokens[node, SCORE])
        _copy(token[PENDING:], event)
        return at_last_node or now - token[PENDING_STOP] >= patience or -rival >= margin
    length = now + 1 - token[START]
    may_end = at_last_node or (best > 0 and is_hold[gesture])
    if may_end and not token[REPORTED] and length >= report_after[gesture]:
        event[0], event[1], event[2], event[3] = gesture, token[START], now + 1, token[CONFIDENCE]
        return True
    return False


@compiled()
def _settle(tokens: np.ndarray, first_nodes: np.ndarray, event: np.ndarray) -> None:
    """An event cannot be taken back, so no path may report the same stretch of time again."""
    middle = (event[1] + event[2]) / 2
    for node in range(len(tokens)):
        if tokens[node, PENDING_START] < middle:
            tokens[node, PENDING] = -1
    for gesture in range(len(first_nodes) - 1):
        for node in range(first_nodes[gesture], first_nodes[gesture + 1]):
            if tokens[node, START] < middle:
                tokens[node, REPORTED] = 1
                if gesture != event[0]:
                    tokens[node, SCORE] = IMPOSSIBLE
