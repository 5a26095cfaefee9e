"""A recogniser as one C header and one source: the fixed code of `runtime`, then the model's numbers."""

import re
from dataclasses import dataclass
from functools import cache
from graphlib import TopologicalSorter
from importlib.resources import files
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from glovelearn import __version__
from glovelearn.core.recording import Channel
from glovelearn.export.c import text
from glovelearn.export.c.definitions import Definitions, Scratch
from glovelearn.export.c.model_wiring import classifier
from glovelearn.export.c.stage_wiring import define_stages, readers
from glovelearn.export.c.stream_wiring import stream_definitions, stream_stages, uses_rotations
from glovelearn.export.families import base_and_adapted, needs_double
from glovelearn.export.stages import Stage, fixed_frames, required_frames, stages_of
from glovelearn.pipeline.recogniser import Recogniser

MOST_FRAMES = 1_000_000
# Where a stage has to keep a copy of the take, there is room for so many usual ones.
_COPIED_TAKES = 2

_environment = Environment(
    loader=PackageLoader(__package__), undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
)
_environment.filters |= {"number": text.number, "comment": text.comment, "literal": text.literal}
_UNIT_NOTES = {"quat": "unit quaternion, sensor to east-north-up", "euler": "about z, then y, then x"}
_LOCAL_INCLUDE = re.compile(r'^#include "(.*)"\n', re.MULTILINE)


@dataclass(frozen=True)
class Program:
    """`stem` names the files, and as an identifier it starts every public name in them."""

    stem: str
    context: dict[str, Any]
    take: Definitions  # what `predict` needs
    stream: Definitions

    def render(self, template: str, **more: Any) -> str:
        return _environment.get_template(template).render(self.context | more).rstrip() + "\n"

    def files(self, *, hollow: bool = False) -> dict[str, str]:
        """The header and the source, by their names. `hollow` is as in `Definitions.source`."""
        parts = {
            "runtime": _runtime(),
            "take_definitions": self.take.source(hollow=hollow),
            "stream_definitions": self.stream.source(hollow=hollow),
        }
        return {f"{self.stem}.h": self.render("model.h"), f"{self.stem}.c": self.render("model.c", **parts)}


def c_program(recogniser: Recogniser, stem: str = "glove", *, predicts: bool = True) -> Program:
    """It has the stream if the recogniser has a decoder, and `predict` unless `predicts` is false."""
    name, channels, decoder = text.identifier(stem), recogniser.channels_, recogniser.decoder_
    labels = [str(label) for label in recogniser.classes_]
    stages = stages_of(recogniser, "C") if predicts else stream_stages(recogniser)
    selects = bool(stages) and stages[0].kind == "select"
    used = set(stages[0].settings["columns"] if selects else range(len(channels)))
    if decoder:
        labels += [label for label in decoder.classes_.tolist() if label not in labels]
    context = {
        "title": recogniser.name or stem,
        "version": __version__,
        "header": f"{stem}.h",
        "name": name,
        "NAME": name.upper(),
        "simulated": recogniser.simulated_,
        "channels": [_described(item, at in used) for at, item in enumerate(channels)],
        "labels": labels,
        "rate_hz": recogniser.rate_hz_,
        "widest": _widest(stages, len(channels)),
        "real": "float",
        "predicts": predicts,
        "stream": decoder is not None,
        "stream_rotates": decoder and uses_rotations(recogniser, decoder),
        "stream_rate_hz": decoder and decoder.features_.rate_hz_,
    }
    take = Definitions()
    if predicts:
        context |= _define_take(take, recogniser, stages, name.upper())
    stream = stream_definitions(recogniser, decoder, labels) if decoder else Definitions()
    return Program(stem, context, take, stream)


def _define_take(
    take: Definitions, recogniser: Recogniser, stages: list[Stage], prefix: str
) -> dict[str, Any]:
    """Define what `predict` needs, and return what the templates need to know of it."""
    model, channels = base_and_adapted(recogniser.model_)[0], len(recogniser.channels_)
    width, required = stages[-1].width if stages else channels, required_frames(recogniser, stages)
    frames = fixed_frames(stages) if model.takes_series else model.n_features_in_ // width
    real = "double" if needs_double(model) else "float"
    copied = max(_COPIED_TAKES * recogniser.usual_frames_, *map(len, recogniser.examples_))
    copies_take = any(stage.kind == "zero_phase" for stage in stages)

    raw = {"width": channels, "read": "gl_read_take", "period": 1 / (recogniser.rate_hz_ or 1.0)}
    define_stages(take, "stages", stages, raw, Scratch(copied, expression=f"{prefix}_MOST_FRAMES"))
    take.heading("The model")
    series = {"frames": frames, "width": width, "values": Scratch((frames or 1) * width)}
    take.define("gl_series", "input", series | {"stage": None if frames else f"stages + {len(stages)}"})
    take.define("const gl_classifier", "classifier", classifier(recogniser, width, real))
    return {
        "static": recogniser.kind == "static",
        "windowed": recogniser.windows is not None,
        "timed": any(stage.kind in ("resample", "fuse", "fill_gaps") for stage in stages),
        "usual_frames": recogniser.usual_frames_,
        "required_frames": required,
        "whole_buffer": bool(required or recogniser.windows or recogniser.kind == "static"),
        "most_frames": copied if copies_take else MOST_FRAMES,
        "copies_take": copies_take,
        "last_stage": len(stages),
        "complete_stage": _complete_from(stages),
        "widest": _widest(stages, channels, width if model.takes_series else 0),
        "readers": readers(stages),
        "real": real,
    }


def _widest(stages: list[Stage], *others: int) -> int:
    """The most values that the fixed code keeps of one frame on the stack."""
    widths = [stage.width_in for stage in stages] + [item.width for item in stages if item.kind == "resample"]
    return max(*widths, *others, 1)


def _complete_from(stages: list[Stage]) -> int:
    """How many leading stages drop or fill missing values. After them, a missing value is bad input."""
    count = 0
    for at, stage in enumerate(stages, 1):
        if stage.kind in ("select", "fill_gaps", "fuse"):
            count = at
        elif stage.kind not in ("calibrate", "mirror", "joint_angles", "finger_heading"):
            break
    return count


def _described(channel: Channel, used: bool) -> str:
    notes = [channel.unit, _UNIT_NOTES.get(channel.quantity, "")] if used else ["not used: any value"]
    return channel.name + (f" ({'; '.join(filter(None, notes))})" if any(notes) else "")


@cache
def _runtime() -> str:
    """All files of `runtime` as one text, each after the headers that it includes."""
    folder = files(__package__) / "runtime"
    texts = {
        path.name: path.read_text("utf-8") for path in folder.iterdir() if path.name.endswith((".c", ".h"))
    }
    includes = {name: _LOCAL_INCLUDE.findall(texts[name]) for name in sorted(texts) if name.endswith(".h")}
    headers = list(TopologicalSorter(includes).static_order())
    names = [name for header in headers for name in (header, header[:-1] + "c") if name in texts]
    return "\n".join(
        f"/* ==== {name} ==== */\n\n{_LOCAL_INCLUDE.sub('', texts[name]).strip()}\n" for name in names
    )
