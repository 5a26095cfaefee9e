"""Recognition for as long as a source lasts."""

from collections.abc import Iterator
from typing import Any

from glovelearn.core.errors import held_warnings, warn
from glovelearn.live.outputs.sending import Outputs
from glovelearn.live.sources.base import Source
from glovelearn.live.sources.rate import at_training_rate, with_clock
from glovelearn.live.view.feed import View
from glovelearn.pipeline.recogniser import Recogniser
from glovelearn.pipeline.streaming import Event, StreamingRecogniser


def live_events(
    model: Recogniser,
    source: Source,
    view: View | None = None,
    *,
    reject: bool = True,
    outputs: Outputs | None = None,
    sensitivity: float | None = None,
    delay: float | None = None,
    verify: bool = False,
) -> Iterator[dict[str, Any]]:
    """The events of `predict --continuous`, each as soon as it is decided.

    Parameters
    ----------
    model, source
        From `load_model` and `open_source`.
    view
        A page that shows the frames and events.
    reject
        If False, a movement that looks unknown gets the likeliest label.
    outputs
        From `open_outputs`. They get each event before it is yielded.
    sensitivity, delay
        As for `StreamingRecogniser`: missed against false events (0 to 1), and the seconds to wait after a
        gesture's end. By default the model's own.
    verify
        Give an event a label only if the model of cut takes agrees.

    Yields
    ------
    dict
        With `source`, `start` and `end` in seconds, `label` (None when rejected) and `confidence` from
        0 to 1.
    """

    def announced(decided: list[Event]) -> list[dict[str, Any]]:
        events = [event.as_dict(source.name) for event in decided]
        if outputs is not None:
            for event in events:
                outputs.send(event)
        return events

    stream = StreamingRecogniser(model, reject=reject, sensitivity=sensitivity, delay=delay, verify=verify)
    _warm_up(model, verify)
    is_first = True
    for chunk in at_training_rate(source, model.rate_hz_) if model.rate_hz_ else source:
        if is_first and model.simulated_ and not chunk.simulated:
            warn("this model was trained on simulated data; do not expect it to know a real glove.")
        is_first = False
        events = announced(stream.push(chunk))
        yield from events
        if outputs is not None:
            outputs.follow(chunk)
        if view is not None:
            view.show(chunk, events, source.summary())
    yield from announced(stream.flush())


def _warm_up(model: Recogniser, verify: bool) -> None:
    """Loading compiled code takes seconds, which the wearer's first gestures should not have to wait for."""
    rehearsal = StreamingRecogniser(model, verify=verify)
    with held_warnings():
        for take in model.examples_[:2]:
            rehearsal.push(take)
        rehearsal.flush()


def watch(source: Source, view: View | None = None, *, outputs: Outputs | None = None) -> None:
    """Show the hand and its signals, or send its poses, with no model."""
    for chunk in with_clock(source):
        if outputs is not None:
            outputs.follow(chunk)
        if view is not None:
            view.show(chunk, [], source.summary())
