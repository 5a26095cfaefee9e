"""Connecting a glove, and all that the page shows of it while it runs."""

from typing import Any

from fastapi import APIRouter
from fastapi.responses import JSONResponse
from pydantic import BaseModel, Field

from glovelearn.core.errors import GloveError
from glovelearn.live.sources.serial_port import list_ports
from glovelearn.project.capture import LongCapture, TakeCapture
from glovelearn.project.monitor import dead_sensors
from glovelearn.project.sources import confined_source
from glovelearn.project.station import Station
from glovelearn.project.trial import Trial
from glovelearn.studio.plots import plot_of
from glovelearn.studio.session import CurrentSession, Session

router = APIRouter()
TRACE_SECONDS = 8.0
_TRACE_FRAMES = 600


class Connection(BaseModel):
    sources: list[str] = Field(min_length=1, max_length=4)
    baud: int | None = Field(default=None, ge=1)
    rate_hz: float | None = Field(default=None, gt=0, allow_inf_nan=False)


@router.get("/ports")
def ports() -> Any:
    try:
        return list_ports()
    except GloveError:  # connecting says what to install
        return []


@router.post("/connect")
def connect(connection: Connection, session: CurrentSession) -> None:
    options = connection.model_dump(exclude={"sources"}, exclude_none=True)
    session.connect([confined_source(session.project, text) for text in connection.sources], **options)


@router.post("/disconnect")
def disconnect(session: CurrentSession) -> None:
    session.disconnect()


@router.post("/stop")
def stop(session: CurrentSession) -> None:
    """End recording or trying, and stay connected."""
    if station := session.station:
        station.stop()


@router.get("/live")
def live(session: CurrentSession, signal: str | None = None, hand: bool = False) -> JSONResponse:
    """With the traces of `signal` and with the hand, if the screen shows them."""
    station = session.station
    if station is None:
        return JSONResponse({"connected": False})
    return JSONResponse(
        {
            "connected": True,
            **_health(station, signal),
            **(_hand(station) if hand else {}),
            "takes": _takes(session),
            "long": _long(session),
            "trial": _trial(session),
        }
    )


def _health(station: Station, signal: str | None) -> dict[str, Any]:
    source, recent = station.source, station.monitor.recent(TRACE_SECONDS)
    health = {
        "name": source.name,
        "error": station.error,
        "notes": list(station.notes),
        "silent": station.monitor.silent_seconds,
        "frames": source.frames,
        "lost": source.counts.lost,
        "skipped": source.skipped_lines,
        "reconnections": source.reconnections,
        "gestures": source.gestures([], "dynamic"),
    }
    if recent is None:
        return health
    return health | {
        "simulated": recent.simulated,
        "rate": recent.rate_hz,
        "channels": len(recent.channels),
        "dead": dead_sensors(recent),
        "plot": None if signal is None else plot_of(recent, signal, _TRACE_FRAMES),
    }


def _hand(station: Station) -> dict[str, Any]:
    hand = station.monitor.hand()
    return {} if hand is None else {"hand": hand[0].round(4).tolist(), "hand_notes": hand[1]}


def _takes(session: Session) -> dict[str, Any] | None:
    capture = session.latest(TakeCapture)
    if capture is None:
        return None
    shown = ("running", "error", "saved", "repeating", "seconds", "countdown", "kind")
    prompt = capture.prompt
    return {name: getattr(capture, name) for name in shown} | {
        "planned": len(capture.plan),
        "prompt": prompt and prompt._asdict(),
    }


def _long(session: Session) -> dict[str, Any] | None:
    capture = session.latest(LongCapture)
    if capture is None:
        return None
    name = capture.path and session.project.name_of(capture.path)
    return {"running": capture.running, "error": capture.error, "seconds": capture.seconds, "name": name}


def _trial(session: Session) -> dict[str, Any] | None:
    trial = session.latest(Trial)
    if trial is None:
        return None
    return {
        "running": trial.running,
        "error": trial.error,
        "model": session.project.name_of(trial.path),
        "gestures": trial.gestures,
        "idle_label": trial.idle_label,
        "sensitivity": trial.sensitivity,
        "scores": trial.scores,
        "events": [event.as_dict() for event in trial.events.copy()],
        "corrections": [mark._asdict() for mark in trial.corrections],
    }
