"""Recognition for as long as a source lasts."""

from collections.abc import Iterator
from typing import Any

from glovelearn.core.errors import warn
from glovelearn.live.sources.base import Source
from glovelearn.live.sources.rate import at_training_rate, with_clock
from glovelearn.live.view.feed import View
from glovelearn.pipeline.recogniser import Recogniser
from glovelearn.pipeline.streaming import StreamingRecogniser


def live_events(
    model: Recogniser, source: Source, view: View | None = None, *, reject: bool = True
) -> Iterator[dict[str, Any]]:
    """The events of `predict --continuous`, each as soon as it is decided."""
    stream, is_first = StreamingRecogniser(model, reject=reject), True
    for chunk in at_training_rate(source, model.rate_hz_) if model.rate_hz_ else source:
        if is_first and model.simulated_ and not chunk.simulated:
            warn("this model was trained on simulated data; do not expect it to know a real glove.")
        is_first = False
        events = [event.as_dict(source.name) for event in stream.push(chunk)]
        yield from events
        if view is not None:
            view.show(chunk, events, source.summary())
    yield from (event.as_dict(source.name) for event in stream.flush())


def watch(source: Source, view: View) -> None:
    """Show the hand and its signals, with no model."""
    for chunk in with_clock(source):
        view.show(chunk, [], source.summary())
