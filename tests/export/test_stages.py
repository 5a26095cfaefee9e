"""Each step's output in C and in ONNX, against the step itself."""

from dataclasses import replace

import numpy as np
import onnxruntime
import pytest
from onnx import TensorProto, helper

from glovelearn.core.errors import GloveError
from glovelearn.export.exporting import export_model
from glovelearn.export.onnx.graph import IR_VERSION, OPSET, Graph, Tensor
from glovelearn.export.onnx.stages import applied
from glovelearn.export.stages import stages_of
from glovelearn.orientation.calibration.model import Calibration, SensorCalibration, Triad, save_calibration

STEPS = {
    "defaults": [
        "fill_gaps",
        "relative_orientation",
        "median_filter",
        {"resample": {"length": 8}},
        "standardize",
    ],
    "select": [{"select": {"exclude": ["forearm*"]}}, {"subtract_start": {"channels": "flex*"}}, "minmax"],
    "wide median": [{"median_filter": {"width": 9, "channels": ["flex*", "*acc*"]}}],
    # Where a new frame falls exactly on a flip of sign, rounding decides between q and -q. These avoid that.
    "resample rotations": [{"resample": {"length": 8}}],
    "resample thrice": [
        "quaternion_continuity",
        "resample",
        {"resample": {"rate_hz": 21}},
        {"resample": {"length": 5, "antialias": False}},
    ],
    "continuity": ["quaternion_continuity", {"pca": {"n_components": 4}}],
    "standardize each take": [{"standardize": {"per_take": True}}],
    "minmax each take": ["relative_orientation", {"minmax": {"per_take": True}}],
    "posture": ["posture"],
    "tremor": ["tremor", "posture"],
    "tremor_correlations": [{"tremor": {"correlations": True}}, "posture"],
    "statistics": [{"statistics": {"channels": ["flex*", "*acc*"]}}],
    "euler angles": ["euler_angles"],
    "euler reference": [{"relative_orientation": {"reference": "index_distal"}}],
    "joint angles": ["joint_angles"],
    "pitch differences": [{"joint_angles": {"method": "lin"}}],
}

pytestmark = pytest.mark.filterwarnings("ignore::glovelearn.core.errors.GloveWarning")


@pytest.fixture(params=[*STEPS, "calibrate"])
def recogniser(request, train, tmp_path):
    if request.param == "calibrate":
        gain, offset = np.diag([1.02, 0.97, 1.0]), np.array([0.2, -0.1, 0.4])
        triad = Triad.of(gain, offset, method="planted", raw_unit="m/s^2", unit="m/s^2")
        sensor = SensorCalibration(acc=triad, alignment=[0.99, 0.1, 0.0, 0.05])
        save_calibration(Calibration(sensors={"palm": sensor}), tmp_path / "glove.json")
    steps = STEPS.get(request.param, [{"calibrate": {"file": str(tmp_path / "glove.json")}}])
    return train(steps, {"name": "knn", "metric": "dtw"}, each=2)


def awkward_takes(make_take, timed):
    takes = [make_take(frames % 3, frames, 99, timed=timed) for frames in (1, 2, 3, 6, 17, 18, 61)]
    late = takes[-1].values.copy()
    late[:4, 7:11] = late[:2, -3:] = 0  # sensors that have not started
    return [*takes, takes[-1].with_values(late)]


def assert_same(actual, recogniser, take):
    expected = np.asarray(recogniser.model_input([take])[0]).ravel()
    np.testing.assert_allclose(np.ravel(actual), expected, rtol=2e-4, atol=2e-3 if len(take) < 3 else 3e-4)


def test_c_computes_the_steps(recogniser, make_take, inputs_in_c):
    takes = awkward_takes(make_take, timed=True)
    for values, take in zip(inputs_in_c(recogniser, takes), takes, strict=True):
        assert_same(values, recogniser, take)


def test_onnx_computes_the_steps(recogniser, make_take):
    graph = Graph()
    result = applied(stages_of(recogniser, "ONNX"), Tensor(graph, "take", np.float32), 50.0)
    ends = ([helper.make_tensor_value_info(name, TensorProto.FLOAT, None)] for name in ("take", result.name))
    body = helper.make_graph(graph.nodes, "steps", *ends, graph.constants)
    model = helper.make_model(body, opset_imports=[helper.make_opsetid("", OPSET)], ir_version=IR_VERSION)
    session = onnxruntime.InferenceSession(model.SerializeToString())
    for take in awkward_takes(make_take, timed=False):
        other = replace(take, values=take.values[::-1])
        (batch,) = session.run(None, {"take": np.array([take.values, other.values], np.float32)})
        assert_same(batch[0], recogniser, take)
        assert_same(batch[1], recogniser, other)


@pytest.mark.parametrize(
    ("format", "steps", "message"),
    [
        ("onnx", ["butterworth"], "`butterworth` cannot be exported to ONNX.*--format c"),
        ("c", ["dtw_features"], "`dtw_features` cannot be exported to C.*dtw_rbf"),
        ("c", [{"resample": {"length": 40}}, "butterworth"], "`butterworth` cannot.*before `resample"),
    ],
)
def test_a_step_that_cannot_be_held_is_refused_by_name(train, tmp_path, format, steps, message):
    recogniser = train([*steps, {"resample": {"length": 4}}], {"name": "knn"}, each=2)
    with pytest.raises(GloveError, match=f"(?s){message}.*--format mlflow"):
        export_model(recogniser, format, tmp_path / "out")
    assert not any(tmp_path.iterdir())
