"""A recogniser as the text of one C header and one source, filled in from `templates`."""

import re
from dataclasses import dataclass
from importlib.resources import files
from typing import Any, NamedTuple

from jinja2 import Environment, PackageLoader, StrictUndefined

from glovelearn import __version__
from glovelearn.core.recording import Channel
from glovelearn.export.c import text
from glovelearn.export.c.model_tables import tables_of
from glovelearn.export.families import base_and_adapted, family_of, needs_double
from glovelearn.export.stages import Stage, fixed_frames, required_frames, stages_of
from glovelearn.models.rejection import STRANGENESS_WEIGHT
from glovelearn.pipeline.recogniser import Recogniser, background_index

MOST_FRAMES = 1_000_000

_environment = Environment(
    loader=PackageLoader(__package__), undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
)
_environment.filters |= {"number": text.number, "comment": text.comment, "literal": text.literal}
_environment.globals["table"] = text.table
_UNIT_NOTES = {"quat": "unit quaternion, sensor to east-north-up", "euler": "about z, then y, then x"}


@dataclass(frozen=True)
class Program:
    """`stem` names the files, and as an identifier it starts every public name in them."""

    stem: str
    context: dict[str, Any]

    def render(self, template: str, **more: Any) -> str:
        return _environment.get_template(template).render(self.context | more).rstrip() + "\n"

    def files(self) -> dict[str, str]:
        """The header and the source, by their names."""
        return {f"{self.stem}.h": self.render("model.h"), f"{self.stem}.c": self.render("model.c")}


class _Link(NamedTuple):
    """A stage's function in C, and the expression for its count of frames."""

    name: str
    frames: str
    width: int
    step: str = ""
    kind: str = ""
    code: str = ""


def c_program(recogniser: Recogniser, stem: str = "glove") -> Program:
    stages = stages_of(recogniser, "C")
    (model, adapted), name = base_and_adapted(recogniser.model_), text.identifier(stem)
    family, links = family_of(model, "C"), _links(stages, len(recogniser.channels_))
    width, required = links[-1].width, required_frames(recogniser, stages)
    selects = bool(stages) and stages[0].kind == "select"
    used = set(stages[0].settings["columns"] if selects else range(len(recogniser.channels_)))
    real = "double" if needs_double(model) else "float"
    context = {
        "title": recogniser.name or stem,
        "version": __version__,
        "header": f"{stem}.h",
        "name": name,
        "NAME": name.upper(),
        "simulated": recogniser.simulated_,
        "static": recogniser.kind == "static",
        "windowed": recogniser.windows is not None,
        "channels": [_described(item, at in used) for at, item in enumerate(recogniser.channels_)],
        "labels": [str(label) for label in recogniser.classes_],
        "rate_hz": recogniser.rate_hz_,
        "timed": any(stage.kind == "resample" for stage in stages),
        "usual_frames": recogniser.usual_frames_,
        "required_frames": required,
        "whole_buffer": bool(required or recogniser.windows or recogniser.kind == "static"),
        "most_frames": MOST_FRAMES,
        "links": links[1:],
        "used": links[selects],
        "last": links[-1],
        "widest": max(link.width for link in links),
        "width": width,
        "frames": fixed_frames(stages) if model.takes_series else model.n_features_in_ // width,
        "model": model,
        "adapted": adapted,
        "family": family,
        "real": real,
        "f": "f" if real == "float" else "",
        "rejection": recogniser.rejection_,
        "strangeness_weight": STRANGENESS_WEIGHT,
        "background": background_index(recogniser),
    }
    context |= tables_of(model, family)
    body = Program(stem, context).render("body.c")
    return Program(stem, context | {"body": body, "helpers": _helpers_for(body)})


def _links(stages: list[Stage], channels: int) -> list[_Link]:
    links = [_Link("take", "take_frames", channels)]
    clock = "take_time"
    for number, stage in enumerate(stages, 1):
        name, source = f"stage{number}", links[-1]
        code = _environment.get_template(f"stages/{stage.kind}.c").render(
            stage.settings,
            me=name,
            source=source.name,
            frames_in=source.frames,
            width_in=stage.width_in,
            width=stage.width,
            clock=clock,
            measured=links[-3] if stage.kind == "rewrap" else None,
        )
        frames = "1" if stage.kind in ("posture", "statistics") else source.frames
        if stage.kind == "resample":
            frames, clock = str(stage.settings["length"] or f"{name}_frames"), f"{name}_time"
        links.append(_Link(name, frames, stage.width, stage.step, stage.kind, code.strip()))
    return links


def _described(channel: Channel, used: bool) -> str:
    notes = [channel.unit, _UNIT_NOTES.get(channel.quantity, "")] if used else ["not used: any value"]
    return channel.name + (f" ({'; '.join(filter(None, notes))})" if any(notes) else "")


def _helpers_for(body: str) -> list[str]:
    """The paragraphs of `helpers.c` that `body` needs."""
    paragraphs = (files(__package__) / "templates" / "helpers.c").read_text("utf-8").strip().split("\n\n")[1:]
    needed, called = [], _words(body)
    for paragraph in reversed(paragraphs):
        if re.findall(r"^static \w+ (\w+)\(", paragraph, re.MULTILINE)[0] in called:
            needed.append(paragraph)
            called |= _words(paragraph)
    return needed[::-1]


def _words(code: str) -> set[str]:
    without_tables_and_comments = re.sub(r"^static const [^;]*;|/\*.*?\*/", "", code, flags=re.M | re.S)
    return set(re.findall(r"\w+", without_tables_and_comments))
