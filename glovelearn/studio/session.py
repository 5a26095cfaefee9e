"""What is under way while the server runs. All that lasts is in the project's files."""

import threading
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any, TypeVar

from fastapi import Depends, Request

from glovelearn.core.errors import GloveError
from glovelearn.project.config import project_config
from glovelearn.project.folder import Project
from glovelearn.project.jobs import Job
from glovelearn.project.station import Activity, Station
from glovelearn.project.takes import take_files
from glovelearn.readers.catalogue import TakeCatalogue
from glovelearn.readers.datasets import Tags, with_public_format
from glovelearn.readers.options import DataOptions
from glovelearn.study.config import Config

AnyActivity = TypeVar("AnyActivity", bound=Activity)


class Session:
    """The command line gives `send`, the outputs for a model that is tried, and options of `open_source`."""

    def __init__(self, project: Project, send: Sequence[str] = (), **source_options: Any) -> None:
        self.project, self.send, self.source_options = project, send, source_options
        self.station: Station | None = None
        self.jobs: dict[str, Job] = {}
        # Requests run in threads. Reading files must not hold up a request that stops the glove.
        self.files_lock, self.station_lock = threading.RLock(), threading.Lock()
        self._activities: dict[type, Any] = {}
        self._config: tuple[bytes | None, Config] | None = None
        self._catalogue: TakeCatalogue | None = None

    @property
    def config(self) -> Config:
        """Read again whenever the file has changed. A guess without a file lasts, unless it found nothing."""
        with self.files_lock:
            path = self.project.config_path
            content = path.read_bytes() if path.is_file() else None
            known = self._config
            if known is None or known[0] != content or not Path(known[1].data.path or "").exists():
                known = self._config = content, project_config(self.project)
            return known[1]

    @property
    def catalogue(self) -> TakeCatalogue:
        """Use it under `files_lock`."""
        data = with_public_format(self.config.data)
        if self._catalogue is None or self._catalogue.options != data:
            catalogue = TakeCatalogue(data)
            if self._catalogue is not None and self._catalogue.takes:  # which the page may still show
                catalogue.refresh(self.take_files(data))
                catalogue.read()
            self._catalogue = catalogue
        return self._catalogue

    def take_files(self, data: DataOptions) -> dict[Path, Tags]:
        return {} if self.config.continuous else take_files(self.project, data)

    def connect(self, sources: Sequence[str], **options: Any) -> None:
        self.disconnect()
        with self.station_lock:
            self.station = Station(sources, **self.source_options | options)

    def disconnect(self) -> None:
        with self.station_lock:
            station, self.station, self._activities = self.station, None, {}
            if station is not None:
                station.close()

    def start(self, activity: Activity) -> None:
        with self.station_lock:
            if self.station is None:
                raise GloveError("no glove is connected.", fix="Connect one, or the simulator.")
            self.station.start(activity)
            self._activities[type(activity)] = activity

    def latest(self, kind: type[AnyActivity]) -> AnyActivity | None:
        """The last activity of a kind, which may have ended."""
        return self._activities.get(kind)

    def start_job(self, task: str, **arguments: Any) -> None:
        with self.files_lock:
            if task in self.jobs and self.jobs[task].state == "running":
                raise GloveError("that is already under way.", fix="Wait for it, or cancel it.")
            self.jobs[task] = Job(self.project, task, **arguments)

    def close(self) -> None:
        self.disconnect()
        for job in self.jobs.values():
            job.cancel()


async def _session_of(request: Request) -> Session:
    return request.app.state.session


CurrentSession = Annotated[Session, Depends(_session_of)]
