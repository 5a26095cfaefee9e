"""Where live frames come from: gloves on a port, a radio or the network, files, and the simulator."""

from glovelearn.live.session import live_events
from glovelearn.live.sources.base import Source
from glovelearn.live.sources.opening import open_source

__all__ = ["Source", "live_events", "open_source"]
