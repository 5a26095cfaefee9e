"""A recogniser as one ONNX model, and what onnxruntime says with it."""

import json
from collections.abc import Sequence
from typing import Any

import numpy as np

from glovelearn import __version__
from glovelearn.core.errors import GloveError
from glovelearn.core.recording import Recording
from glovelearn.export.checking import Answers
from glovelearn.export.families import base_and_adapted, family_of, needs_double, refusal
from glovelearn.export.onnx.graph import IR_VERSION, OPSET, Graph, Tensor, element_type, onnx
from glovelearn.export.onnx.models import SCORES, accepted, corrected
from glovelearn.export.onnx.stages import applied
from glovelearn.export.stages import required_frames, stages_of
from glovelearn.pipeline.names import name_of
from glovelearn.pipeline.recogniser import Recogniser, background_index

INPUT = "values"
_WITHOUT_DTW = "Or train `kernel_elm` with `kernel: rbf`, after `statistics` or `resample: {length: 12}`"


def onnx_model(recogniser: Recogniser) -> Any:
    (model, adapted), graph = base_and_adapted(recogniser.model_), Graph()
    family = family_of(model, "ONNX")
    if family == "auto" and model.length_ > 1:
        raise refusal("the model `auto`, for movements,", "ONNX", f"Use --format c. {_WITHOUT_DTW}")
    if family != "auto" and model.takes_series:
        raise refusal(f"the DTW of the model `{name_of(model)}`", "ONNX", f"Use --format c. {_WITHOUT_DTW}")
    stages, channels = stages_of(recogniser, "ONNX"), len(recogniser.channels_)
    take = Tensor(graph, INPUT, np.float32)
    shape = ["batch", required_frames(recogniser, stages) or "frames", channels]
    if all(len(example) == 1 for example in recogniser.examples_):
        take, shape = take.expand(1), ["batch", channels]
        stages = [stage for stage in stages if stage.step != "posture"]
    values = applied(stages, take, recogniser.rate_hz_)
    features = values.reshape(0, model.n_features_in_).cast(np.float64 if needs_double(model) else np.float32)
    scores = SCORES[family](features, model).cast(np.float32)
    if adapted:
        scores = corrected(values, scores, adapted)
    best = scores.op("ArgMax", dtype=np.int64, axis=1, keepdims=0)
    labels = [str(label) for label in recogniser.classes_]
    kept = best.op("Equal", best.like(background_index(recogniser)), dtype=bool).op("Not")
    if recogniser.rejection_:
        kept &= accepted(values, scores, best, recogniser.rejection_)
    outputs = {
        "label": (graph.constant(labels, object).take(best), ["batch"]),
        "probabilities": ((scores / model.temperature_).op("Softmax"), ["batch", len(labels)]),
        "accepted": (kept, ["batch"]),
    }
    return _assembled(graph, shape, outputs, recogniser)


def _assembled(graph: Graph, shape: list[Any], outputs: dict[str, Any], recogniser: Recogniser) -> Any:
    helper = onnx.helper
    nodes = graph.nodes + [
        helper.make_node("Identity", [made.name], [name]) for name, (made, _) in outputs.items()
    ]
    needed, kept = set(outputs), []
    for node in reversed(nodes):
        if needed.intersection(node.output):
            needed.update(node.input)
            kept.append(node)
    body = helper.make_graph(
        kept[::-1],
        recogniser.name or "glove",
        [helper.make_tensor_value_info(INPUT, element_type(np.float32), shape)],
        [
            helper.make_tensor_value_info(name, element_type(made.dtype), size)
            for name, (made, size) in outputs.items()
        ],
        [constant for constant in graph.constants if constant.name in needed],
    )
    model = helper.make_model(
        body,
        opset_imports=[helper.make_opsetid("", OPSET)],
        ir_version=IR_VERSION,
        producer_name="glovelearn",
        producer_version=__version__,
    )
    described = recogniser.describe()
    keys = ("classes", "channels", "rate_hz", "simulated")
    helper.set_model_props(model, {key: json.dumps(described[key], ensure_ascii=False) for key in keys})
    onnx.checker.check_model(model, full_check=True)
    return model


def run_in_onnxruntime(model: Any, takes: Sequence[Recording]) -> Answers:
    import onnxruntime

    onnxruntime.disable_telemetry_events()
    session = onnxruntime.InferenceSession(model.SerializeToString(), providers=["CPUExecutionProvider"])
    of_rows = len(session.get_inputs()[0].shape) == 2
    if of_rows and (long := next((take for take in takes if len(take) > 1), None)):
        raise GloveError(f"has {len(long)} frames, but in ONNX this model takes single ones.", long.source)
    batches = (take.values if of_rows else take.values[None] for take in takes)
    results = [
        session.run(["probabilities", "accepted"], {INPUT: batch.astype(np.float32)}) for batch in batches
    ]
    probabilities, kept = (np.concatenate(parts) for parts in zip(*results, strict=True))
    return Answers(probabilities.argmax(axis=1), kept, probabilities.max(axis=1))
