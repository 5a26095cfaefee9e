"""Where live events and poses go: other programs, robots and the keyboard."""

from glovelearn.live.outputs.base import Output
from glovelearn.live.outputs.opening import open_outputs

__all__ = ["Output", "open_outputs"]
