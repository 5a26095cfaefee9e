"""Trying a model at a station, and correcting it."""

from collections import deque
from collections.abc import Iterator, Sequence
from pathlib import Path

from glovelearn.core.errors import GloveError, held_warnings, warn
from glovelearn.live.outputs.opening import open_outputs
from glovelearn.pipeline.model_file import load_model, save_model
from glovelearn.pipeline.personalising import adapt
from glovelearn.pipeline.recogniser import Recogniser
from glovelearn.pipeline.streaming import Event, StreamingRecogniser
from glovelearn.project.folder import Project
from glovelearn.project.marks import with_margins
from glovelearn.project.monitor import KEPT_SECONDS, Monitor
from glovelearn.project.station import Activity, Lease
from glovelearn.project.takes import free_paths, save_take
from glovelearn.readers.options import DataOptions
from glovelearn.readers.tags import checked_tag
from glovelearn.streams.scoring import Interval

_KEPT_EVENTS = 50


class Trial(Activity):
    """Recognises gestures with the model file `path`, as `live` does, and sends them to the outputs `send`.

    `sensitivity` is that of `StreamingRecogniser`, and may be set at any time.
    """

    model: Recogniser

    def __init__(
        self, path: Path, subject: str, sensitivity: float | None = None, send: Sequence[str] = ()
    ) -> None:
        self.path, self.model = path, load_model(path)
        self.subject = checked_tag(subject, "wearer")
        self._stream = StreamingRecogniser(self.model, sensitivity=sensitivity)
        self.sensitivity = self._stream.sensitivity
        # A first stream compiles its code. The glove's frames should not pile up meanwhile.
        with held_warnings():
            StreamingRecogniser(self.model).push(self.model.examples_[0])
        self.events: deque[Event] = deque(maxlen=_KEPT_EVENTS)
        self.scores: dict[str, float] = {}  # each gesture's probability just now
        self.corrections: list[Interval] = []
        self._monitor, self._send = Monitor(), send

    @property
    def gestures(self) -> list[str]:
        labels = map(str, (self.model.decoder_ or self.model).classes_)
        return [label for label in labels if label != self.model.background]

    @property
    def idle_label(self) -> str | None:
        """The label with which `correct` says that there was no gesture, if the model knows one."""
        idle = self.model.decoder_.settings.idle if self.model.decoder_ else ()
        return next((label for label in idle if label.isalpha()), None)

    def run(self, source: Lease) -> None:
        self._monitor = source.monitor
        with open_outputs(self._send, self.model) as outputs:
            for event in self._recognised(source):
                outputs.send(event.as_dict(source.name))
                self.events.append(event)

    def _recognised(self, source: Lease) -> Iterator[Event]:
        stream = self._stream
        for chunk in source:
            if self.model.simulated_ and not chunk.simulated:
                warn("this model was trained on simulated data; do not expect it to know a real glove.")
            if stream.recogniser is not self.model:
                yield from stream.flush()
                stream = StreamingRecogniser(self.model)
            stream.sensitivity = self.sensitivity
            yield from stream.push(chunk)
            self.scores = stream.scores
        yield from stream.flush()

    def correct(self, project: Project, data: DataOptions, mark: Interval) -> Path:
        """Save the frames of `mark`, on the events' clock, as a take, and go on with a model adapted to it.

        That model is saved beside the one before, which stays as it is. Returns the take's path.
        """
        recent, label = self._monitor.recent(), checked_tag(mark.label, "gesture")
        if recent is None or ((recent.times >= mark.start) & (recent.times < mark.end)).sum() < 2:
            raise GloveError(f"those frames are not among the last {KEPT_SECONDS:g} s.", fix="Make it again.")
        if any(item.start < mark.end and mark.start < item.end for item in self.corrections):
            raise GloveError("that gesture is saved already.", fix="Relabel its take, and train again.")
        others = [Interval(event.start, event.end) for event in self.events.copy()]
        take = with_margins(recent, mark, others, self.model.kind)
        path = next(free_paths(project, data, self.subject, label))
        save_take(take, path, data)
        self.corrections.append(mark._replace(label=label))
        try:
            adapted = adapt(self.model, [take], [label])
        except GloveError as error:
            raise GloveError(f"the take is saved, but {error.cause}", fix="Train again to use it.") from error
        model_path = project.unused(f"{project.name_of(self.path.parent)}/adapted-{{}}.glove")
        save_model(adapted, model_path)
        self.path, self.model = model_path, adapted
        return path
