"""Making long recordings, and marking the gestures on them."""

from typing import Any

from fastapi import APIRouter, Request
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import JSONResponse
from pydantic import BaseModel, FiniteFloat

from glovelearn.core.errors import GloveError
from glovelearn.pipeline.model_file import load_model
from glovelearn.project.capture import LongCapture
from glovelearn.project.config import start_config, start_streams
from glovelearn.project.marks import LongRecording, add_long_recording, cut_into_takes, long_recordings
from glovelearn.streams.scoring import Interval
from glovelearn.studio.plots import plot_of
from glovelearn.studio.session import CurrentSession, Session

router = APIRouter(prefix="/long")
_PLOT_FRAMES = 60_000


class Wearer(BaseModel):
    wearer: str


class Named(BaseModel):
    name: str


class Mark(BaseModel):
    start: FiniteFloat
    end: FiniteFloat
    label: str

    def as_interval(self) -> Interval:
        return Interval(self.start, self.end, self.label)


class Marks(Named):
    marks: list[Mark]


@router.get("")
def names(session: CurrentSession) -> Any:
    return [session.project.name_of(item.path) for item in long_recordings(session.project, session.config)]


@router.post("/record")
def record(asked: Wearer, session: CurrentSession) -> None:
    with session.files_lock:
        start_streams(session.project)
    session.start(LongCapture(session.project, asked.wearer))


@router.post("/upload")
async def upload(request: Request, wearer: str, name: str, session: CurrentSession) -> Any:
    content = await request.body()  # the guard has limited its size

    def add() -> str:
        with session.files_lock:
            start_streams(session.project)
        path = add_long_recording(session.project, session.config.data, wearer, name, content)
        return session.project.name_of(path)

    return await run_in_threadpool(add)


@router.get("/plot")
def plot(name: str, session: CurrentSession, signal: str = "") -> JSONResponse:
    long = _found(session, name)
    marks = [mark._asdict() for mark in long.marks()]
    return JSONResponse({"plot": plot_of(long.recording, signal, _PLOT_FRAMES), "marks": marks})


@router.post("/suggest")
def suggest(asked: Named, session: CurrentSession) -> Any:
    models = session.project.models()
    marks = _found(session, asked.name).suggestions(load_model(models[0]) if models else None)
    return [mark._asdict() for mark in marks]


@router.post("/marks")
def save_marks(asked: Marks, session: CurrentSession) -> None:
    with session.files_lock:
        _found(session, asked.name).save_marks([mark.as_interval() for mark in asked.marks])


@router.post("/cut")
def cut(asked: Named, session: CurrentSession) -> Any:
    with session.files_lock:
        start_config(session.project, session.config.data.kind)
        return cut_into_takes(session.project, _found(session, asked.name))


def _found(session: Session, name: str) -> LongRecording:
    for item in long_recordings(session.project, session.config):
        if session.project.name_of(item.path) == name:
            return item
    raise GloveError("there is no such long recording.", name)
