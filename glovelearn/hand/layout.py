"""Glove layouts: which sensor sits on which segment, how it is turned, and the joints between sensors."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, Literal

import numpy as np
from pydantic import Field, field_validator

from glovelearn.core.errors import GloveError, check_choice, suggestion
from glovelearn.core.rotations import IDENTITY, conjugate, multiply
from glovelearn.core.settings import Settings, validated
from glovelearn.core.yaml_file import Document, read_yaml
from glovelearn.hand import skeleton

FORMAT_VERSION = 1
_PACKAGED = Path(__file__).parent / "layouts"
_AXIS_VECTORS = {
    sign + name: vector * (-1 if sign == "-" else 1)
    for name, vector in zip("xyz", np.eye(3), strict=True)
    for sign in ("", "+", "-")
}


class Sensor(Settings):
    segment: str
    """`upper_arm`, `forearm`, `palm`, or `thumb`, `index`, `middle`, `ring` or `little` with `_proximal`,
    `_middle` or `_distal`."""
    axes: list[str] = Field(default=["x", "y", "z"], min_length=3, max_length=3)
    """The sensor's axes that point to the fingertips, to the left, and out of the back of the hand. They
    must be right-handed."""
    measures: list[Literal["quat", "acc", "gyr", "mag"]] = Field(default=["acc", "gyr", "mag"], min_length=1)
    """What the simulator reports of it."""

    @field_validator("segment")
    @classmethod
    def _known_segment(cls, segment: str) -> str:
        check_choice("segment", segment, skeleton.SEGMENTS)
        return segment

    @field_validator("axes")
    @classmethod
    def _right_handed(cls, axes: list[str]) -> list[str]:
        for axis in axes:
            check_choice("axis", axis, _AXIS_VECTORS)
        if np.linalg.det([_AXIS_VECTORS[axis] for axis in axes]) < 0.5:
            raise GloveError(
                f"no way of turning a sensor gives the axes [{', '.join(axes)}].",
                fix="Name each of x, y and z once; if you have, one sign is wrong.",
            )
        return axes

    @property
    def row(self) -> int:
        """The segment's place in the skeleton."""
        return skeleton.SEGMENTS.index(self.segment)

    @property
    def mounting(self) -> np.ndarray:
        """The sensor-to-segment quaternion."""
        if self.axes == ["x", "y", "z"]:
            return IDENTITY
        from scipy.spatial.transform import Rotation

        return Rotation.from_matrix([_AXIS_VECTORS[axis] for axis in self.axes]).as_quat(scalar_first=True)


class Joint(Settings):
    parent: str
    """The sensor nearer the shoulder."""
    child: str
    """The other sensor. A joint that skips segments gives the sum of their angles."""
    kind: Literal["hinge", "saddle"] = "hinge"
    """A hinge only bends; a saddle also spreads sideways."""


class Layout(Settings):
    version: int = FORMAT_VERSION
    """The version of this format."""
    hand: Literal["right", "left"] = "right"
    """Which hand wears the glove."""
    sensors: dict[str, Sensor] = Field(min_length=1)
    """By name. A sensor's name starts those of its channels, as in `back_acc_x`."""
    joints: dict[str, Joint] = Field(default_factory=dict)
    """By name."""
    emg: list[str] = Field(default_factory=list)
    """The names of the channels of muscle signals."""

    @property
    def left(self) -> bool:
        return self.hand == "left"

    def flat_orientations(self) -> dict[str, np.ndarray]:
        """What each sensor reads with the hand flat, palm down and the fingers along +x."""
        flat = skeleton.flat_orientations(left=self.left)
        return {name: multiply(flat[sensor.row], sensor.mounting) for name, sensor in self.sensors.items()}

    def bones(self, orientations: Mapping[str, np.ndarray]) -> np.ndarray:
        """Forward kinematics from the `(..., 4)` orientations of some or all sensors, by name.

        Returns `(..., 18, 2, 3)`: the start and end of each of `skeleton.SEGMENTS`, in metres from the
        shoulder, in the world frame.
        """
        known = {
            sensor.row: multiply(orientations[name], conjugate(sensor.mounting))
            for name, sensor in reversed(self.sensors.items())  # of two on one segment, the first counts
            if name in orientations
        }
        if not known:
            raise GloveError("none of the layout's sensors has an orientation to draw.")
        ends = skeleton.segment_ends(skeleton.completed(known, left=self.left), left=self.left)
        return np.stack([np.stack(pair, axis=-2) for pair in ends.values()], axis=-3)


def packaged_layouts() -> list[str]:
    return sorted(path.stem for path in _PACKAGED.glob("*.yaml"))


def load_layout(name_or_path: str | Path | dict[str, Any] | Layout) -> Layout:
    """A packaged layout by name (with `_left` for a left hand), a YAML file, or a `Layout.model_dump`."""
    if isinstance(name_or_path, Layout):
        return name_or_path
    if name_or_path in [f"{name}_left" for name in packaged_layouts()]:
        return load_layout(str(name_or_path).removesuffix("_left")).model_copy(update={"hand": "left"})
    document = Document(name_or_path) if isinstance(name_or_path, dict) else read_yaml(_file(name_or_path))
    version = document.data.get("version") if isinstance(document.data, dict) else None
    if isinstance(version, int) and version > FORMAT_VERSION:
        raise GloveError(
            f"the layout has version {version}, and this glovelearn reads up to {FORMAT_VERSION}.",
            document.source,
            "Update glovelearn.",
        )
    layout = validated(Layout, document)
    _check_joints(layout, document)
    return layout


def _file(name_or_path: str | Path) -> Path:
    name = str(name_or_path)
    if name in packaged_layouts():
        return _PACKAGED / f"{name}.yaml"
    if not Path(name).is_file():
        raise GloveError(
            f"the layout {name!r} is neither a file nor a packaged layout.",
            fix=suggestion(name, packaged_layouts()),
        )
    return Path(name)


def _check_joints(layout: Layout, document: Document) -> None:
    for name, joint in layout.joints.items():
        where = document.place(("joints", name))
        for sensor in (joint.parent, joint.child):
            if sensor not in layout.sensors:
                fix = suggestion(sensor, layout.sensors)
                raise GloveError(f"the joint {name!r} names {sensor!r}, which is not a sensor.", where, fix)
        parent, child = layout.sensors[joint.parent], layout.sensors[joint.child]
        if parent.row not in skeleton.with_ancestors([child.row])[:-1]:
            raise GloveError(
                f"in the joint {name!r}, {child.segment} does not hang from {parent.segment}.",
                where,
                "The parent is the sensor nearer the shoulder, on the same finger or on the hand or arm.",
            )
