"""A hand skeleton as numbers that do not depend on where the hand is or how large it is."""

from typing import Any

import numpy as np

from glovelearn.core.errors import GloveError, listing
from glovelearn.core.recording import Channel, Recording
from glovelearn.core.step import Step
from glovelearn.core.units import XYZ
from glovelearn.hand.joints import FEWEST_JOINTS, Joints, find_joints, palm_relative


class RelativeJoints(Step):
    """Replace a tracker's joint positions and orientations by what the palm sees.

    The result has the palm's way since the take began (3 channels), its forward and normal axes (6), the
    position of each fingertip and of one more joint a finger in the palm's axes, and the distances between
    the fingertips. The last two are in units of the palm's size. Other channels follow, unchanged.

    Attributes
    ----------
    output_channels_ : tuple of Channel
        The channels that it gives, in that order.
    """

    learns = False

    def prepare(self, recordings: list[Recording], labels: Any) -> None:
        channels = self.channels_
        joints = find_joints(channels)
        if joints is None:
            raise GloveError(
                f"there is no hand skeleton among the channels {listing(item.name for item in channels)}.",
                "relative_joints",
                f"It needs the positions of at least {FEWEST_JOINTS} joints, named like index_tip_pos_x.",
            )
        names = [channels[columns.max()].sensor for columns in joints.columns]
        vectors = [(names[joints.origin], part) for part in ("way", "forward", "normal")]
        vectors += [(names[joint], "relative") for joint in joints.shown]
        made = [Channel(f"{name}_{part}_{axis}", name, part, axis) for name, part in vectors for axis in XYZ]
        made += [Channel(f"{names[first]}_to_{names[second]}") for first, second in joints.tip_pairs]
        self.joints_ = joints._asdict()
        self.other_columns_ = np.flatnonzero(
            [
                item.sensor not in names or item.quantity not in ("position", "quat", "euler")
                for item in channels
            ]
        )
        self.output_channels_ = (*made, *(channels[column] for column in self.other_columns_))

    def apply(self, recording: Recording) -> Recording:
        features = palm_relative(recording.values, Joints(**self.joints_))
        features[:, :3] -= features[0, :3].copy()
        values = np.concatenate([features, recording.values[:, self.other_columns_]], axis=1)
        return recording.with_values(values, self.output_channels_)
