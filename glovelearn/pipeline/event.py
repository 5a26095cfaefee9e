"""A gesture that was found in a stream."""

from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Event:
    """A gesture that was found in a stream.

    Attributes
    ----------
    start, end : float
        Seconds on the stream's clock. A posture that is still held ends where it was reported.
    label : str or None
        None when the gesture was rejected.
    confidence : float
        From 0 to 1.
    reported : float
        The time of the frame that decided the event.
    """

    start: float
    end: float
    label: str | None  # None when rejected
    confidence: float
    reported: float = field(default=float("nan"), compare=False)

    def as_dict(self, source: str = "") -> dict[str, Any]:
        """What `predict --continuous --json` and `live` print."""
        start, end, confidence = (round(item, 6) for item in (self.start, self.end, self.confidence))
        return {"source": source, "start": start, "end": end, "label": self.label, "confidence": confidence}
