"""Training and exporting, and what they leave in the project."""

import json
from pathlib import Path
from typing import Any, Literal

from fastapi import APIRouter
from fastapi.responses import FileResponse
from pydantic import BaseModel, Field

from glovelearn.core.errors import GloveError
from glovelearn.studio.session import CurrentSession, Session
from glovelearn.study.mislabelled import suspicious_takes

router = APIRouter()
Task = Literal["train", "export"]
# A report has its styles and images inline. It gets no scripts, and no share in the page's rights.
_REPORT_POLICY = (
    "sandbox; default-src 'none'; style-src 'unsafe-inline'; img-src data:; frame-ancestors 'self'"
)
_SHOWN_METRICS = ("accuracy", "n_samples", "split", "group", "per_group", "simulated", "classes")


class Export(BaseModel):
    model: str
    max_kb: float | None = Field(default=None, gt=0, allow_inf_nan=False)
    max_ram_kb: float | None = Field(default=None, gt=0, allow_inf_nan=False)


@router.get("/project")
def overview(session: CurrentSession) -> Any:
    project = session.project
    return {"folder": str(project.path), "models": [project.name_of(path) for path in project.models()]}


@router.post("/train")
def train(session: CurrentSession) -> None:
    session.start_job("train")


@router.post("/export")
def export(asked: Export, session: CurrentSession) -> None:
    session.project.model_named(asked.model)
    session.start_job("export", **asked.model_dump())


@router.get("/jobs/{task}")
def job(task: Task, session: CurrentSession) -> Any:
    shown = ("state", "stage", "share", "seconds", "warnings", "result", "error")
    return {name: getattr(session.jobs[task], name) for name in shown} if task in session.jobs else None


@router.post("/jobs/{task}/cancel")
def cancel(task: Task, session: CurrentSession) -> None:
    if task in session.jobs:
        session.jobs[task].cancel()


@router.get("/run")
def latest_run(session: CurrentSession) -> Any:
    run = session.project.latest_run()
    if run is None:
        return None
    metrics = json.loads(_run_file(session, "metrics.json").read_text(encoding="utf-8"))
    for name in ("predictions.csv", "config.yaml"):
        _run_file(session, name)
    return {
        "name": session.project.name_of(run),
        "metrics": {name: metrics.get(name) for name in _SHOWN_METRICS},
        "suspects": [suspect._asdict() for suspect in suspicious_takes(run, session.config.data.path)],
    }


@router.get("/report")
def report(session: CurrentSession) -> FileResponse:
    return FileResponse(
        _run_file(session, "report.html"), headers={"Content-Security-Policy": _REPORT_POLICY}
    )


@router.get("/library")
def library(session: CurrentSession) -> FileResponse:
    result = session.jobs["export"].result if "export" in session.jobs else None
    if result is None:
        raise GloveError("no library has been built yet.")
    archive = _existing(session, Path(result["archive"]))
    return FileResponse(archive, filename=archive.name)


def _run_file(session: Session, name: str) -> Path:
    run = session.project.latest_run()
    if run is None:
        raise GloveError("no model has been trained yet.")
    return _existing(session, run / name)


def _existing(session: Session, path: Path) -> Path:
    path = session.project.inside(path)
    if not path.is_file():
        raise GloveError("is missing.", path, "Make it again.")
    return path
