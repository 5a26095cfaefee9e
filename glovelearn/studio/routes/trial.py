"""Trying a model, and correcting it."""

from typing import Any

from fastapi import APIRouter
from pydantic import BaseModel, Field

from glovelearn.core.errors import GloveError
from glovelearn.project.trial import Trial
from glovelearn.studio.routes.long_recordings import Mark
from glovelearn.studio.session import CurrentSession, Session

router = APIRouter(prefix="/try")


class Sensitivity(BaseModel):
    sensitivity: float = Field(ge=0, le=1)


class Start(BaseModel):
    sensitivity: float | None = Field(default=None, ge=0, le=1)  # None is the model's own
    model: str
    wearer: str


@router.post("")
def start(asked: Start, session: CurrentSession) -> None:
    model = session.project.model_named(asked.model)
    session.start(Trial(model, asked.wearer, asked.sensitivity, session.send))


@router.post("/sensitivity")
def set_sensitivity(asked: Sensitivity, session: CurrentSession) -> None:
    _trial(session).sensitivity = asked.sensitivity


@router.post("/correct")
def correct(mark: Mark, session: CurrentSession) -> Any:
    trial, project = _trial(session), session.project
    with session.files_lock:
        take = trial.correct(project, session.config.data, mark.as_interval())
    return {"take": project.name_of(take), "model": project.name_of(trial.path)}


def _trial(session: Session) -> Trial:
    trial = session.latest(Trial)
    if trial is None:
        raise GloveError("no model is being tried.", fix="Press Start.")
    return trial
