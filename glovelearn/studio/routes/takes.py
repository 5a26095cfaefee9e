"""Recording, listing and editing takes."""

from typing import Any

from fastapi import APIRouter
from fastapi.responses import JSONResponse
from pydantic import BaseModel, Field

from glovelearn.core.dataset import Kind
from glovelearn.core.errors import GloveError
from glovelearn.project.capture import TakeCapture
from glovelearn.project.config import is_automatic, start_config
from glovelearn.readers.catalogue import ListedTake
from glovelearn.studio.plots import plot_of
from glovelearn.studio.session import CurrentSession, Session

router = APIRouter()
_READING_SECONDS = 0.4  # the page shows the takes so far, and asks again
_SMALL_PLOT_FRAMES, _LARGE_PLOT_FRAMES = 80, 4000


class Plan(BaseModel):
    wearer: str
    gestures: list[str]
    takes: int = Field(default=5, ge=1)
    seconds: float = Field(default=2.0, ge=0.1, le=60)
    countdown: float = Field(default=3.0, ge=0, le=60)
    kind: Kind = "dynamic"


class Plots(BaseModel):
    ids: list[str] = Field(max_length=200)
    signal: str = ""
    large: bool = False


class Change(BaseModel):
    id: str
    label: str | None = None
    keep: tuple[int, int] | None = None
    discarded: bool = False


@router.post("/record")
def record(plan: Plan, session: CurrentSession) -> None:
    with session.files_lock:
        start_config(session.project, plan.kind)
        data = session.config.data
    timing = plan.model_dump(include={"takes", "seconds", "countdown"})
    session.start(TakeCapture(session.project, data, plan.wearer, plan.gestures, **timing))


@router.get("/takes")
def takes(session: CurrentSession, go_on: bool = False) -> JSONResponse:
    """With `go_on`, the folder is not searched again."""
    with session.files_lock:
        config, catalogue = session.config, session.catalogue
        if not go_on:
            catalogue.refresh(session.take_files(catalogue.options))
        catalogue.read(_READING_SECONDS)
        files, unread = catalogue.counts
        return JSONResponse(
            {
                "takes": [described(session, take) for take in catalogue.takes],
                "files": files,
                "unread": unread,
                "problems": catalogue.problems,
                "can_undo": catalogue.can_undo,
                "kind": config.data.kind,
                "kind_is_free": not files and is_automatic(session.project),
            }
        )


@router.post("/takes/plots")
def plots(asked: Plots, session: CurrentSession) -> JSONResponse:
    """A take that is gone has no plot."""
    frames, found = _LARGE_PLOT_FRAMES if asked.large else _SMALL_PLOT_FRAMES, {}
    with session.files_lock:
        catalogue = session.catalogue
        for name in asked.ids:
            try:
                found[name] = plot_of(catalogue.frames_of(_found(session, name)), asked.signal, frames)
            except (GloveError, IndexError):
                continue
    return JSONResponse(found)


@router.post("/takes/edit")
def edit(change: Change, session: CurrentSession) -> Any:
    with session.files_lock:
        changes = change.model_dump(exclude={"id"}, exclude_unset=True)
        take = session.catalogue.edit(_found(session, change.id), **changes)
    return {"take": described(session, take), "can_undo": True}


@router.post("/takes/undo")
def undo(session: CurrentSession) -> Any:
    with session.files_lock:
        take = session.catalogue.undo()
        return {"take": described(session, take), "can_undo": session.catalogue.can_undo}


def described(session: Session, take: ListedTake) -> dict[str, Any]:
    shown = ("source", "label", "recorded_label", "subject", "frames", "keep", "discarded")
    name = f"{session.project.name_of(take.path)}#{take.number}"
    return {"id": name} | {key: getattr(take, key) for key in shown}


def _found(session: Session, name: str) -> ListedTake:
    """Only among the listed takes, so that no name can open another file."""
    file, _, number = name.rpartition("#")
    return session.catalogue.find(session.project.path / file, int(number) if number.isdecimal() else 0)
