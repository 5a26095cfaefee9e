"""Joint angles as a step: what the fingers do, whichever way the hand is held."""

from typing import Any

import numpy as np

from glovelearn.core.errors import GloveError, check_choice, listing, warn
from glovelearn.core.recording import Recording
from glovelearn.hand.angles import METHODS, JointFrames, angle_channels, joint_angles, joint_frames
from glovelearn.hand.layout import load_layout
from glovelearn.orientation.oriented_step import OrientedStep


class JointAngles(OrientedStep):
    """Replace the orientations by the flexion and spread of the joints, in radians. Other channels follow.

    Parameters
    ----------
    layout : str, default "fang18"
        The name or file of a glove layout, which says where the sensors sit.
    method : {"relative", "lin"}, default "relative"
        "relative" takes the rotation about each joint's axis. "lin" takes the difference of two pitch
        angles, as Lin et al. (2018) do, which is right only while the hand is level and below 90
        degrees.
    """

    learns = False
    accepts_missing = True

    def __init__(self, layout: str = "fang18", method: str = "relative") -> None:
        self.layout = layout
        self.method = method

    def prepare(self, recordings: list[Recording], labels: Any) -> None:
        check_choice("joint angle method", self.method, METHODS)
        layout = load_layout(self.layout)
        self._find_orientations()
        oriented = self.sensors_
        listed = joint_frames(layout)
        joints = [joint for joint in listed if joint.parent in oriented and joint.child in oriented]
        if not joints:
            raise self._no_joints(listed, oriented, recordings[0].source)
        if left_out := [joint.name for joint in listed if not {joint.parent, joint.child} <= set(oriented)]:
            warn(f"a sensor has no orientation, so these joints are left out: {listing(left_out)}.")
        self.joints_ = [vars(joint) for joint in joints]
        self.left_ = layout.left
        self.other_columns_ = [
            column
            for column, channel in enumerate(self.channels_)
            if channel.quantity not in ("quat", "euler")
        ]
        others = (self.channels_[column] for column in self.other_columns_)
        self.output_channels_ = (*angle_channels(joints, self.method), *others)

    def apply(self, recording: Recording) -> Recording:
        joints = [JointFrames(**joint) for joint in self.joints_]
        found = self._orientations(recording.values)
        orientations = {name: found[:, self.sensors_.index(name)] for name in self.sensors_}
        angles = joint_angles(joints, orientations, self.method, left=self.left_)
        values = np.hstack([angles, recording.values[:, self.other_columns_]])
        return recording.with_values(values, self.output_channels_)

    def _no_joints(self, listed: list[JointFrames], oriented: list[str], source: str) -> GloveError:
        if not listed:
            return GloveError(
                "the layout has no joints.", self.layout, "Joint angles need two sensors or more."
            )
        if not oriented:
            return GloveError(
                "joint angles need quaternions, or Euler angles in a known unit, and there are none.",
                source,
                "For raw readings, put the step `fuse` first.",
            )
        return GloveError(
            f"the layout {self.layout} has no joint between the sensors: {listing(map(repr, oriented))}.",
            source,
            "Give a layout that uses these names; docs/layouts.md shows how to write one.",
        )
