"""The web application: the routes and the page's files, behind the guard."""

import mimetypes
from pathlib import Path

from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from fastapi.staticfiles import StaticFiles

from glovelearn.core.errors import GloveError
from glovelearn.studio.guard import Guard
from glovelearn.studio.routes import connect, long_recordings, models, takes, trial
from glovelearn.studio.session import Session


def studio_app(session: Session, token: str, port: int) -> Guard:
    # FastAPI's own documentation pages load scripts from other hosts.
    app = FastAPI(openapi_url=None)
    app.state.session = session
    for screen in (connect, takes, long_recordings, models, trial):
        app.include_router(screen.router, prefix="/api")
    mimetypes.add_type("text/javascript", ".js")  # Windows may call it plain text, which browsers do not run
    app.mount("/", StaticFiles(directory=Path(__file__).with_name("static"), html=True))
    for kind in (GloveError, OSError, RequestValidationError):
        app.add_exception_handler(kind, _as_message)
    return Guard(app, token, port)


def _as_message(request: Request, error: Exception) -> JSONResponse:
    message = str(error)
    if isinstance(error, RequestValidationError):
        first = error.errors()[0]
        message = f"{first['loc'][-1]}: {first['msg']}."
    return JSONResponse({"error": message}, 400)
