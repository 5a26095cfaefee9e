"""The extreme learning machine: a random hidden layer and a ridge read-out, trained by hpelm."""

import warnings
from typing import Any

import numpy as np

from glovelearn.core.errors import GloveError, check_choice
from glovelearn.models.base import Classifier, scores_by_refitting
from glovelearn.models.distances import pairwise
from glovelearn.models.folds import BATCH, InnerFolds, batches
from glovelearn.models.memory import check_memory
from glovelearn.models.ridge import Spectrum
from glovelearn.models.search import SEARCH_SAMPLES, descend, held_out_loss
from glovelearn.models.settings import check_count, check_positive_or_auto, check_seed
from glovelearn.models.weighting import ClassWeight

_HPELM_NODES = {"sigmoid": "sigm", "tanh": "tanh", "rbf": "rbf_l2"}
# The spread of a node's input: wide enough to bend, narrow enough not to saturate.
_INPUT_SPREAD = {"sigmoid": 2.0, "tanh": 1.0}
_C_LADDER = list(10.0 ** np.arange(-4, 6))


class ELMClassifier(Classifier):
    """An extreme learning machine (ELM): random hidden nodes H, and output weights (HᵀH + I/C)⁻¹HᵀT.

    Parameters
    ----------
    n_hidden : int, default 1000
        The number of nodes.
    activation : {"sigmoid", "tanh", "rbf"}, default "sigmoid"
        With a node's weights w and bias b: 1 / (1 + exp(−x·w − b)), tanh(x·w + b) or exp(−|x − w|² / b).
    C : float or "auto", default "auto"
        A larger one fits the training samples more closely. "auto" chooses it on held-out ones.
    random_state : int or None, default 0
        The seed of the nodes.
    signs : bool, default False
        Give the weights of sigmoid and tanh nodes one size, and signs that follow from `seed_`. A
        microcontroller then draws them as it needs them, and they take no flash.
    class_weight : "auto", "balanced", dict or None, default "auto"
        How much each class counts. "auto" evens out classes that are much rarer or commoner than the
        rest, "balanced" makes all equal, None counts each sample once, and a dict gives a factor for
        some labels.

    Attributes
    ----------
    classes_ : ndarray of shape (classes,)
        The labels, in the order of the columns of `predict_proba`.
    hidden_weights_ : ndarray of shape (features, n_hidden)
    hidden_biases_ : ndarray of shape (n_hidden,)
    weights_ : ndarray of shape (n_hidden, classes)
        Scores are `nodes @ weights_`.
    """

    seed_: int | None = None  # only with `signs`

    def __init__(
        self,
        n_hidden: int = 1000,
        activation: str = "sigmoid",
        C: float | str = "auto",
        random_state: int | None = 0,
        signs: bool = False,
        class_weight: ClassWeight = "auto",
    ) -> None:
        self.n_hidden = n_hidden
        self.activation = activation
        self.C = C
        self.random_state = random_state
        self.signs = signs
        self.class_weight = class_weight

    def check_size(self, n_samples: int) -> None:
        check_count("n_hidden", self.n_hidden)
        needed = 8 * self.n_hidden * (5 * self.n_hidden + 3 * min(n_samples, BATCH))
        check_memory(needed, f"an ELM of {self.n_hidden:,} nodes", "Lower n_hidden.")

    def _check_settings(self) -> None:
        check_seed(self.random_state)
        check_choice("activation", self.activation, _HPELM_NODES)
        check_positive_or_auto("C", self.C)
        if not isinstance(self.signs, bool):
            raise GloveError(f"signs is {self.signs!r}.", fix="Give true or false.")
        if self.signs and self.activation == "rbf":
            raise GloveError("rbf nodes are training samples, so they have no `signs`.", fix="Remove it.")

    def _learn(self, inputs: np.ndarray, folds: InnerFolds) -> np.ndarray:
        self._draw_nodes(inputs)
        self.C_ = self._choose_C(inputs, folds) if self.C == "auto" else float(self.C)
        network, targets = self._network(), folds.targets
        gram, cross = self._correlations(network, inputs, targets, folds.weights)
        # A ridge below the matrix's rounding error would not keep it positive definite.
        gram.flat[:: len(gram) + 1] += max(1 / self.C_, 1e-13 * np.trace(gram))
        self.weights_ = np.ascontiguousarray(network.solve_corr(gram, cross))

        def score(_: np.ndarray, test: np.ndarray) -> np.ndarray:
            own_gram, own_cross = self._correlations(
                network, inputs[test], targets[test], folds.weights[test]
            )
            weights = network.solve_corr(gram - own_gram, cross - own_cross)
            return np.concatenate([self._nodes(inputs[rows]) @ weights for rows in batches(test)])

        return scores_by_refitting(score, folds)

    def _scores(self, inputs: np.ndarray) -> np.ndarray:
        return self._nodes(inputs) @ self.weights_

    def _draw_nodes(self, inputs: np.ndarray) -> None:
        """Nodes placed and scaled by the data, so that raw counts work as well as standardised values."""
        random = np.random.default_rng(self.random_state)
        variance = float(inputs.var(axis=0).sum()) or 1.0
        anchors = inputs[random.integers(len(inputs), size=self.n_hidden)].T
        if self.activation == "rbf":
            self.hidden_weights_ = np.ascontiguousarray(anchors)
            self.hidden_biases_ = variance * 2 ** random.uniform(-1, 2, self.n_hidden)
        else:
            spread = _INPUT_SPREAD[self.activation] / np.sqrt(variance)
            if self.signs:
                self.seed_ = int(random.integers(2**32))
                self.hidden_weights_ = spread * _seeded_signs(self.seed_, *anchors.shape)
            else:
                self.hidden_weights_ = random.normal(0, spread, anchors.shape)
            self.hidden_biases_ = -(anchors * self.hidden_weights_).sum(axis=0)

    def _nodes(self, inputs: np.ndarray) -> np.ndarray:
        if self.activation == "rbf":
            return np.exp(-(pairwise("euclidean", inputs, self.hidden_weights_.T) ** 2) / self.hidden_biases_)
        net = inputs @ self.hidden_weights_ + self.hidden_biases_
        # The sigmoid by way of tanh cannot overflow.
        return np.tanh(net) if self.activation == "tanh" else (1 + np.tanh(net / 2)) / 2

    def _choose_C(self, inputs: np.ndarray, folds: InnerFolds) -> float:
        rows, folds = folds.thinned(SEARCH_SAMPLES)
        nodes = self._nodes(inputs[rows])
        spectrum = Spectrum(nodes @ nodes.T, folds, "ordinary")
        return descend(lambda C: held_out_loss(spectrum.solve(C)[1], folds), _C_LADDER, 1.0)[0]

    def _network(self) -> Any:
        """hpelm's solver with our seeded nodes; left to draw its own, it would use the global generator."""
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", SyntaxWarning)  # from compiling hpelm on first use
            from hpelm import ELM

        machine = ELM(len(self.hidden_weights_), len(self.classes_), norm=0)
        sign = -1 if self.activation == "sigmoid" else 1  # hpelm's sigmoid falls
        kind = _HPELM_NODES[self.activation]
        machine.add_neurons(int(self.n_hidden), kind, sign * self.hidden_weights_, sign * self.hidden_biases_)
        return machine.nnet

    def _correlations(
        self, network: Any, inputs: np.ndarray, targets: np.ndarray, weights: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """HᵀWH and HᵀWT, summed batch by batch, so that memory does not grow with the samples."""
        network.reset()
        with np.errstate(over="ignore"):
            for rows in batches(np.flatnonzero(weights == 1)):
                if len(rows):
                    network.add_batch(inputs[rows], targets[rows])
        gram, cross = network.get_corr() if (weights == 1).any() else (np.zeros(()), np.zeros(()))
        # hpelm has no weights for single samples.
        for rows in batches(np.flatnonzero(weights != 1)):
            if len(rows):
                nodes = self._nodes(inputs[rows])
                gram = gram + (nodes.T * weights[rows]) @ nodes
                cross = cross + (nodes.T * weights[rows]) @ targets[rows]
        return gram, cross


def _seeded_signs(seed: int, inputs: int, nodes: int) -> np.ndarray:
    """`(inputs, nodes)` of ±1, from the bits of a hashed counter, as `gl_seeded_bits` makes them in C."""
    words = -(-inputs // 32)
    bits = np.uint32(seed) + np.arange(nodes * words, dtype=np.uint32) * np.uint32(0x9E3779B9)
    bits = (bits ^ bits >> 16) * np.uint32(0x85EBCA6B)
    bits = (bits ^ bits >> 13) * np.uint32(0xC2B2AE35)
    bits = (bits ^ bits >> 16).astype("<u4").view(np.uint8).reshape(nodes, -1)
    return np.ascontiguousarray(2.0 * np.unpackbits(bits, axis=1, count=inputs, bitorder="little").T - 1)
