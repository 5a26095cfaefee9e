"""From the texts after `--send` to outputs."""

from collections.abc import Sequence
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

from glovelearn.core.errors import GloveError, check_choice, listing
from glovelearn.core.plugins import load_subclass, plugin_names
from glovelearn.live.outputs.base import Output
from glovelearn.live.outputs.poses import PoseStream
from glovelearn.live.outputs.sending import Outputs

# The word before the colon -> a subclass of `Output`, which is imported when it is used.
OUTPUTS = {
    "udp": "glovelearn.live.outputs.udp:UdpOutput",
    "osc": "glovelearn.live.outputs.osc:OscOutput",
    "mqtt": "glovelearn.live.outputs.mqtt:MqttOutput",
    "lsl": "glovelearn.live.outputs.lsl:LslOutput",
    "keys": "glovelearn.live.outputs.keys:KeyOutput",
}


def open_outputs(
    texts: str | Sequence[str],
    model: Any = None,
    *,
    pose_rate_hz: float | None = None,
    layout: str | None = None,
    calibration: str | Path | None = None,
) -> Outputs:
    """Open receivers for `live_events`. Use the result in a `with` block, whose end sends what still waits.

    Parameters
    ----------
    texts
        Each is `KIND[:ADDRESS]` with a kind from `OUTPUTS`, such as `udp:9001`.
    model
        The `Recogniser` whose events will be sent.
    pose_rate_hz
        If given, orientations and joint angles are sent too, at most so many times a second.
    layout, calibration
        For those poses: where the sensors sit, and a file from `calibrate`. By default the packaged layout
        that has the sensors' names, and the model's calibration.

    Returns
    -------
    Outputs
        For the `outputs` of `live_events`.
    """
    poses = None if pose_rate_hz is None else PoseStream(pose_rate_hz, model, layout, calibration)
    labels = [] if model is None else [str(label) for label in model.classes_]
    outputs: list[Output] = []
    try:
        for text in [texts] if isinstance(texts, str) else texts:
            kind, _, address = text.partition(":")
            outputs.append(_output_class(kind).open(address, labels))
        names = [output.name for output in outputs]
        if twice := {name for name in names if names.count(name) > 1}:
            raise GloveError("is named twice, and would get each event twice.", listing(twice), "Remove one.")
        if poses and not any(output.takes_poses for output in outputs):
            raise GloveError("no output takes poses.", fix="Add one such as --send udp:9001 or osc:9001.")
    except BaseException:
        for output in outputs:
            output.close()
        raise
    return Outputs(outputs, poses)


def _output_class(kind: str) -> Any:
    check_choice("output", kind, [*OUTPUTS, *plugin_names("outputs")])
    return resolve_name(OUTPUTS[kind]) if kind in OUTPUTS else load_subclass("outputs", kind, Output)
