"""A recogniser's causal steps and its decoder as a `gl_stream`."""

from typing import Any, NamedTuple

import numpy as np

from glovelearn.export.c.definitions import Definitions, Scratch, Struct, columns
from glovelearn.export.c.stage_wiring import define_stages, sensors, skeleton
from glovelearn.export.stages import Stage, stages_of
from glovelearn.pipeline.recogniser import Recogniser
from glovelearn.pipeline.stages import CausalSteps
from glovelearn.signals.gaps import FillGaps
from glovelearn.streams.decoder.decoder import LEAST_CONFIDENCE, Decoder
from glovelearn.streams.decoder.frame_features import ENVELOPE_SECONDS, FrameFeatures
from glovelearn.streams.decoder.network import UNFAMILIAR_PENALTY, Network
from glovelearn.streams.decoder.search import LINGERING_SHARE, LOWEST_LOG_PROBABILITY
from glovelearn.streams.decoder.vocabulary import STATES

_LARGEST_CODE = 127
_MATRIX_VALUES, _VECTOR_VALUES = 9, 3


class ByteWeights(NamedTuple):
    """`(inputs, outputs)` weights as `codes * steps`, with a step for each output."""

    codes: np.ndarray
    steps: np.ndarray

    @classmethod
    def of(cls, weights: np.ndarray) -> "ByteWeights":
        steps = np.abs(weights).max(axis=0) / np.float32(_LARGEST_CODE)
        return cls(np.round(weights / np.where(steps > 0, steps, 1)).astype(np.int8), steps)

    def values(self) -> np.ndarray:
        return self.codes * self.steps


def stream_stages(recogniser: Recogniser) -> list[Stage]:
    """Those before the decoder, which fills gaps by itself."""
    steps = [step for step in CausalSteps(recogniser.steps_).steps if not isinstance(step, FillGaps)]
    return stages_of(recogniser, "C", steps)


def uses_rotations(recogniser: Recogniser, decoder: Decoder) -> bool:
    """Whether the stream needs the code for fusion or orientations, which is as large as all the rest."""
    kinds = {stage.kind for stage in stream_stages(recogniser)} - {"select", "calibrate"}
    return bool(kinds or len(decoder.features_.sensor_order_) or decoder.features_.joints_)


def stream_definitions(recogniser: Recogniser, decoder: Decoder, labels: list[str]) -> Definitions:
    """They end with `stream`. Its events give places in `labels`."""
    definitions, stages = Definitions(), stream_stages(recogniser)
    first, period = {"width": len(recogniser.channels_)}, 1 / decoder.features_.rate_hz_
    define_stages(definitions, "stream_stages", stages, first, period=period)
    widths = [stage.width for stage in stages]
    stream = {
        "stages": "stream_stages",
        "n_stages": 1 + len(stages),
        "odd_frame": Scratch(max(widths[::2])) if widths else None,
        "even_frame": Scratch(max(widths[1::2])) if widths[1:] else None,
        "features": _features(decoder.features_),
        "context": _context(decoder),
        "look_ahead": decoder.context.look_ahead,
        "network": _network(decoder.network_),
        "search": _search(decoder),
        "labels": np.array([labels.index(label) for label in decoder.classes_.tolist()]),
        "least_confidence": 0.0 if recogniser.keep is None else LEAST_CONFIDENCE,
        "state": Scratch(1, "gl_stream_state"),
    }
    definitions.heading("The decoder")
    definitions.define("const gl_stream", "stream", stream)
    return definitions


def _features(fitted: FrameFeatures) -> dict[str, Any]:
    made, groups, components = len(fitted.centre_), _feature_groups(fitted), fitted.components_
    return {
        "channels": len(fitted.fallback_),
        "fallback": fitted.fallback_,
        "plain": columns(fitted.plain_columns_),
        "n_groups": len(groups),
        "groups": Struct("gl_feature_group", groups),
        "made": made,
        "centre": fitted.centre_,
        "gain": fitted.gain_,
        "follow_step": fitted.follow_step_,
        "count": fitted.n_features,
        "components": components,
        "readings": Scratch(len(fitted.fallback_)),
        "values": Scratch(made),
        "resting": Scratch(made),
        "recent": Scratch(2 * made) if fitted.despike_ else None,
        "projected": None if components is None else Scratch(len(components)),
    }


def _feature_groups(fitted: FrameFeatures) -> list[dict[str, Any]]:
    groups: dict[str, dict[str, Any]] = {}
    if electrodes := len(fitted.emg_columns_):
        groups["envelopes"] = {
            "columns": columns(fitted.emg_columns_),
            "smoothing": min(1.0, 1 / (ENVELOPE_SECONDS * fitted.rate_hz_)),
            "start": fitted.emg_start_,
            "floor": fitted.emg_floor_,
            "before": Scratch(electrodes),
            "envelope": Scratch(electrodes),
        }
    if len(fitted.sensor_order_):
        groups["directions"] = {
            "sensors": sensors(fitted.quaternion_columns_, fitted.euler_columns_),
            "order": columns(fitted.sensor_order_),
            "before": Scratch(_MATRIX_VALUES),
        }
    if fitted.joints_ is not None:
        groups["hand_shape"] = {"skeleton": skeleton(fitted.joints_), "before": Scratch(_VECTOR_VALUES)}
    return [
        {"make": f"gl_make_{name}", "settings": Struct(f"gl_{name}", own)} for name, own in groups.items()
    ]


def _context(decoder: Decoder) -> dict[str, Any]:
    context, width = decoder.context, decoder.features_.n_features
    return {
        "width": width,
        "frames_per_tick": decoder.frames_per_tick_,
        "level_blocks": len(context.level_edges) - 1,
        "change_blocks": len(context.change_edges) - 1,
        "level_edges": context.level_edges,
        "change_edges": context.change_edges,
        "reference": np.searchsorted(context.level_edges, context.look_ahead, side="right") - 1,
        "change_floor": context.change_floor,
        "history": context.history,
        "sums": Scratch(2 * width),
        "before": Scratch(width),
        "ring": Scratch(context.history * 2 * width),
    }


def _network(network: Network) -> dict[str, Any]:
    inputs, units = network.hidden_weights_.shape
    return {
        "centre": network.centre_,
        "gain": network.gain_,
        "most_energy": network.most_energy_,
        "unfamiliar_penalty": UNFAMILIAR_PENALTY,
        "hidden": _layer(network.hidden_weights_, network.hidden_bias_),
        "output": _layer(network.output_weights_, network.output_bias_),
        "inputs": Scratch(inputs),
        "units": Scratch(units),
        "scores": Scratch(len(network.output_bias_)),
    }


def _layer(weights: np.ndarray, biases: np.ndarray) -> dict[str, Any]:
    """Weights that have been rounded to bytes are stored as bytes."""
    shape, rounded = {"inputs": len(weights), "outputs": len(biases)}, ByteWeights.of(weights)
    if not np.allclose(rounded.values(), weights, rtol=1e-6, atol=0):
        return {"apply": "gl_float_layer", **shape, "weights": weights.T, "biases": biases}
    stored = {"codes": rounded.codes.T, "steps": rounded.steps, "biases": biases}
    return {"apply": "gl_byte_layer", **shape, **stored, "rounded": Scratch(len(weights), "int16_t")}


def _search(decoder: Decoder) -> dict[str, Any]:
    vocabulary, costs = decoder.vocabulary, decoder.costs()
    first_nodes = np.append(1, 1 + np.cumsum(vocabulary.n_nodes))
    gestures = [
        {
            "first_node": first_nodes[at],
            "nodes": vocabulary.n_nodes[at],
            "first_output": 1 + STATES * at,
            "states": vocabulary.n_states[at],
            "is_hold": vocabulary.is_hold[at],
            "report_after": vocabulary.report_after[at],
        }
        for at in range(len(vocabulary.is_hold))
    ]
    return {
        "count": len(gestures),
        "nodes": first_nodes[-1],
        "outputs_each": STATES,
        "gestures": Struct("gl_gesture", gestures),
        "lowest_score": LOWEST_LOG_PROBABILITY,
        "start_cost": costs.start,
        "background_bonus": costs.background_bonus,
        "lingering_cost": -LINGERING_SHARE * min(costs.background_bonus, 0.0),
        "patience": costs.patience,
        "margin": costs.margin,
        "tokens": Scratch(int(first_nodes[-1]), "gl_token"),
    }
