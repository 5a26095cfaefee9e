"""A perceptron with one hidden layer. It is small enough for a microcontroller, and trains in seconds."""

from copy import copy
from typing import Self

import numpy as np
from sklearn.base import BaseEstimator

from glovelearn.core.compiling import compiled

BATCH = 256
LEARNING_RATE = 4e-3
WEIGHT_DECAY = 0.05
DROPOUT = 0.1
LABEL_SMOOTHING = 0.02
UNFAMILIAR_PENALTY = 3.0  # in log probability, reached at twice `most_energy_`
GUARDS = 3  # the last hidden units are not trained, but set by `guard`
GUARD_SLOPE, GUARD_WEIGHT = 15.0, 2.0  # their product is in log probability for each unit of scaled input
_ENERGY_MARGIN = 1.2
_WARM_UP_STEPS = 10
_DROPOUT_MASK_ROWS = 4 * BATCH


class Network(BaseEstimator):
    """Inputs are standardised and compressed by x / sqrt(1 + |x|), then pass `hidden` rectified linear units.

    Attributes
    ----------
    centre_, gain_ : (inputs,)
    most_energy_ : the mean square of scaled inputs, above which they are unlike anything in training.
    hidden_weights_, hidden_bias_ : (inputs, hidden) and (hidden,)
    output_weights_, output_bias_ : (hidden, outputs) and (outputs,)
    """

    def __init__(self, hidden: int = 192) -> None:
        self.hidden = hidden

    def start(self, inputs: np.ndarray, n_outputs: int, random: np.random.Generator) -> Self:
        """Learn the scale of `(rows, inputs)`, and draw the first weights."""
        spread, width = inputs.std(axis=0), inputs.shape[1]
        self.centre_ = inputs.mean(axis=0)
        self.gain_ = (1 / np.maximum(spread, 0.1 * np.median(spread) + 1e-6)).astype(np.float32)
        energy = (self.scaled(inputs) ** 2).mean(axis=1)
        self.most_energy_ = float(_ENERGY_MARGIN * np.quantile(energy, 0.995) + 1e-6)
        self.hidden_weights_ = random.normal(0, width**-0.5, (width, self.hidden)).astype(np.float32)
        self.hidden_bias_ = np.zeros(self.hidden, np.float32)
        self.output_weights_ = np.zeros((self.hidden, n_outputs), np.float32)
        self.output_bias_ = np.zeros(n_outputs, np.float32)
        return self

    @property
    def weights(self) -> list[np.ndarray]:
        return [self.hidden_weights_, self.hidden_bias_, self.output_weights_, self.output_bias_]

    def scaled(self, inputs: np.ndarray) -> np.ndarray:
        return _scaled(inputs, self.centre_, self.gain_)

    def log_probabilities(self, inputs: np.ndarray) -> np.ndarray:
        """`(rows, outputs)`. A row's result does not depend on the rows beside it.

        All outputs of an unfamiliar row are lowered alike. That changes no choice, but lowers the confidence.
        """
        return _log_probabilities(self.scaled(inputs), self.most_energy_, *self.weights)

    def units(self, scaled: np.ndarray) -> np.ndarray:
        return np.maximum(scaled @ self.hidden_weights_ + self.hidden_bias_, 0)

    def probabilities(self, scaled: np.ndarray) -> np.ndarray:
        """For many rows of scaled inputs at once."""
        return _softmax(self.units(scaled) @ self.output_weights_ + self.output_bias_)

    def guard(self, unit: int, columns: np.ndarray, most: np.ndarray) -> None:
        """Make a hidden unit favour output 0 once the inputs in `columns` pass `most` on average."""
        limit = _scaled(most[None], self.centre_[columns], self.gain_[columns]).mean()
        self.hidden_weights_[:, unit], self.output_weights_[unit] = 0, 0
        self.hidden_weights_[columns, unit] = GUARD_SLOPE / len(columns)
        self.hidden_bias_[unit] = -GUARD_SLOPE * limit
        self.output_weights_[unit, 0] = GUARD_WEIGHT

    def resized(self, units: np.ndarray, outputs: np.ndarray) -> "Network":
        """A copy with some hidden `units`, and the `outputs` in a new order; -1 makes a new output."""
        other, is_old = copy(self), outputs >= 0
        other.hidden = len(units)
        other.hidden_weights_ = self.hidden_weights_.take(units, axis=1)
        other.hidden_bias_ = self.hidden_bias_[units]
        other.output_weights_ = self.output_weights_[units].take(outputs, axis=1) * is_old
        other.output_bias_ = self.output_bias_[outputs] * is_old
        return other


class Optimiser:
    """AdamW (Loshchilov and Hutter, 2019), with a learning rate that falls to zero over `steps` batches."""

    def __init__(
        self,
        network: Network,
        steps: int,
        random: np.random.Generator,
        rate: float = LEARNING_RATE,
        dropout: float = DROPOUT,
    ) -> None:
        self._network, self._steps, self._random, self._rate = network, steps, random, rate
        self._done = 0
        self._moments = [np.zeros((2, weights.size), np.float32) for weights in network.weights]
        # Drawing new masks for each batch would take as long as the step itself.
        self._masks = [
            (random.random((_DROPOUT_MASK_ROWS, width), np.float32) >= dropout) / np.float32(1 - dropout)
            for width in network.hidden_weights_.shape
        ]
        self._masks[1][:, -GUARDS:] = 0

    def run(self, scaled: np.ndarray, targets: np.ndarray, steps: int) -> None:
        """`targets` are `(rows,)` output numbers or `(rows, outputs)` probabilities."""
        network = self._network
        guard = network.hidden_weights_[:, -GUARDS:].copy(), network.output_weights_[-GUARDS:].copy()
        passes = -(-steps * BATCH // len(scaled))
        order = np.concatenate([self._random.permutation(len(scaled)) for _ in range(passes)])
        for rows in order[: steps * BATCH].reshape(steps, BATCH):
            self._step(scaled[rows], targets[rows])
        network.hidden_weights_[:, -GUARDS:], network.output_weights_[-GUARDS:] = guard  # undoes their decay

    def _step(self, inputs: np.ndarray, targets: np.ndarray) -> None:
        network = self._network
        first = self._random.integers(_DROPOUT_MASK_ROWS - BATCH)
        input_mask, unit_mask = (mask[first : first + BATCH] for mask in self._masks)
        inputs *= input_mask
        units = inputs @ network.hidden_weights_
        _activate(units, network.hidden_bias_, unit_mask)
        errors = _softmax(units @ network.output_weights_ + network.output_bias_)
        if targets.ndim == 1:
            errors -= LABEL_SMOOTHING / errors.shape[1]
            errors[np.arange(BATCH), targets] -= 1 - LABEL_SMOOTHING
        else:
            errors -= targets
        unit_errors = errors @ network.output_weights_.T
        unit_errors *= units > 0
        gradients = [inputs.T @ unit_errors, unit_errors.sum(axis=0), units.T @ errors, errors.sum(axis=0)]
        self._done += 1
        rate = self._rate * min(self._done / _WARM_UP_STEPS, 1) * max(1 - self._done / (self._steps + 1), 0)
        for weights, gradient, moments in zip(network.weights, gradients, self._moments, strict=True):
            decay = WEIGHT_DECAY if weights.ndim == 2 else 0.0
            _adamw(weights.reshape(-1), gradient.reshape(-1), moments, self._done, rate, decay)


def _softmax(scores: np.ndarray) -> np.ndarray:
    scores -= scores.max(axis=1, keepdims=True)
    np.exp(np.maximum(scores, -40, out=scores), out=scores)  # smaller numbers would be denormal, and slow
    scores /= scores.sum(axis=1, keepdims=True)
    return scores


@compiled(error_model="numpy")
def _scaled(inputs: np.ndarray, centre: np.ndarray, gain: np.ndarray) -> np.ndarray:
    scaled = np.empty_like(inputs)
    for row in range(len(inputs)):
        for column in range(len(centre)):
            value = (inputs[row, column] - centre[column]) * gain[column]
            scaled[row, column] = value / np.sqrt(np.float32(1) + abs(value))
    return scaled


@compiled(fastmath=True)
def _activate(units: np.ndarray, bias: np.ndarray, mask: np.ndarray) -> None:
    for row in range(len(units)):
        for unit in range(len(bias)):
            units[row, unit] = max(units[row, unit] + bias[unit], np.float32(0)) * mask[row, unit]


@compiled(fastmath=True, error_model="numpy")
def _adamw(
    weights: np.ndarray, gradient: np.ndarray, moments: np.ndarray, step: int, rate: float, decay: float
) -> None:
    size = np.float32(rate * np.sqrt(1 - 0.99**step) / (1 - 0.9**step))
    shrink, tiny = np.float32(1 - rate * decay), np.float32(1e-12)
    mean, square = moments[0], moments[1]
    for at in range(len(weights)):
        slope = gradient[at] + tiny  # keeps the moments of an idle unit from becoming denormal
        mean[at] += np.float32(0.1) * (slope - mean[at])
        square[at] += np.float32(0.01) * (slope * slope - square[at])
        weights[at] = weights[at] * shrink - size * mean[at] / (np.sqrt(square[at]) + np.float32(1e-5))


@compiled()
def _log_probabilities(
    scaled: np.ndarray,
    most_energy: float,
    hidden_weights: np.ndarray,
    hidden_bias: np.ndarray,
    output_weights: np.ndarray,
    output_bias: np.ndarray,
) -> np.ndarray:
    result = np.empty((len(scaled), len(output_bias)), np.float32)
    for row in range(len(scaled)):
        units, scores = hidden_bias.copy(), output_bias.copy()
        for column in range(scaled.shape[1]):
            value = scaled[row, column]
            for unit in range(len(units)):
                units[unit] += value * hidden_weights[column, unit]
        for unit in range(len(units)):
            value = units[unit]
            if value > 0:
                for output in range(len(scores)):
                    scores[output] += value * output_weights[unit, output]
        scores -= scores.max()
        excess = min(max((scaled[row] ** 2).mean() / most_energy - 1, 0.0), 1.0)
        result[row] = scores - np.log(np.exp(scores).sum()) - UNFAMILIAR_PENALTY * excess
    return result
