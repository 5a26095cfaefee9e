"""Recording runs in MLflow. It happens after the results are on disk, and its failure is only a warning."""

import logging
import os
import platform
import time
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit
from urllib.request import url2pathname

from glovelearn import __version__
from glovelearn.core.errors import warn
from glovelearn.core.files import safe_name
from glovelearn.core.progress import progress
from glovelearn.pipeline.building import step_parts
from glovelearn.study.config import Config

_DEFAULT_URI = "sqlite:///mlflow.db"
_ARTIFACTS = Path("mlruns")
_LIBRARIES = ("numpy", "scipy", "scikit-learn", "numba", "hpelm")
_MLFLOW_SETTINGS = {
    "MLFLOW_DISABLE_TELEMETRY": "true",
    "MLFLOW_LOGGING_LEVEL": "ERROR",
    "MLFLOW_SUPPRESS_PRINTING_URL_TO_STDOUT": "true",
    # By default a server that is down is retried for minutes.
    "MLFLOW_HTTP_REQUEST_MAX_RETRIES": "1",
    "MLFLOW_HTTP_REQUEST_TIMEOUT": "20",
    # Newer releases refuse a folder as the store unless told that it is meant.
    "MLFLOW_ALLOW_FILE_STORE": "true",
}


def import_mlflow() -> Any:
    """MLflow, with its telemetry and chatter off."""
    for name, value in _MLFLOW_SETTINGS.items():
        os.environ.setdefault(name, value)
    import mlflow

    logging.getLogger("alembic").setLevel(logging.ERROR)
    return mlflow


def track(config: Config, metrics: dict[str, Any], artifacts: Sequence[Path] = ()) -> str | None:
    """Log one run, and return its id; None if tracking is off or failed."""
    if not config.tracking.enabled:
        return None
    try:
        with progress("Tracking in MLflow", 1):
            tracker = Tracker(config)
            run_id = tracker.start(config.name, result_tags(metrics))
            tracker.log(run_id, metrics, config_parameters(config))
            tracker.end(run_id, artifacts)
    except Exception as error:  # MLflow passes on whatever its database or HTTP client raises.
        warn_of_failure(error)
        return None
    return run_id


def warn_of_failure(error: Exception) -> None:
    reason = (str(error).splitlines() or [type(error).__name__])[0][:200]
    warn(f"the results are saved, but tracking them in MLflow failed: {reason}")


class Tracker:
    """The MLflow experiment that a config names."""

    def __init__(self, config: Config) -> None:
        uri = config.tracking.uri or os.environ.get("MLFLOW_TRACKING_URI") or _DEFAULT_URI
        name = config.tracking.experiment or config.name
        self._client = import_mlflow().MlflowClient(_usable_uri(uri))
        # A server or a folder has its own place for files. MLflow's default for a database is a bare path,
        # which it later reads as a URI.
        artifacts = (_ARTIFACTS / safe_name(name[:60])).resolve().as_uri() if _is_database(uri) else None
        self._experiment_id = _experiment_id(self._client, name, artifacts)

    def start(self, name: str, tags: dict[str, str]) -> str:
        return str(self._client.create_run(self._experiment_id, tags=tags, run_name=name).info.run_id)

    def log(
        self,
        run_id: str,
        metrics: dict[str, Any],
        settings: dict[str, Any],
        tags: dict[str, str] | None = None,
    ) -> None:
        """Of `metrics`, only the plain numbers are logged."""
        entities, now = import_mlflow().entities, int(time.time() * 1000)
        numbers = {key: value for key, value in metrics.items() if type(value) in (int, float)}
        self._client.log_batch(
            run_id,
            metrics=[entities.Metric(key, value, now, 0) for key, value in numbers.items()],
            params=[entities.Param(key, str(value)[:500]) for key, value in settings.items()],
            tags=[entities.RunTag(key, value[:500]) for key, value in (tags or {}).items()],
        )

    def end(self, run_id: str, artifacts: Sequence[Path] = (), status: str = "FINISHED") -> None:
        for artifact in artifacts:
            self._client.log_artifact(run_id, str(artifact))
        self._client.set_terminated(run_id, status)

    def runs_tagged(self, key: str, value: str) -> list[Any]:
        runs, page = [], None
        while page is None or page.token:
            page = self._client.search_runs(
                [self._experiment_id], f"tags.`{key}` = '{value}'", page_token=page.token if page else None
            )
            runs += list(page)
        return runs


def result_tags(metrics: dict[str, Any]) -> dict[str, str]:
    """What a score was measured on, and with which code."""
    return {
        **{f"version.{name}": version(name) for name in _LIBRARIES},
        "version.glovelearn": __version__,
        "version.python": platform.python_version(),
        **{key: str(metrics[key]) for key in ("data_fingerprint", "simulated", "split") if key in metrics},
    }


def config_parameters(config: Config) -> dict[str, Any]:
    """Settings under their dotted keys. Tracking's own are left out, as its URI may hold a password."""
    steps = [step_parts(entry) for entry in config.steps or ()]
    sections = {name: keys for name, keys in config.as_dict().items() if isinstance(keys, dict)}
    sections |= {f"steps.{name}": settings for name, settings in steps}
    parameters = {"seed": config.seed, "steps": ", ".join(name for name, _ in steps)}
    for section, settings in sections.items():
        if section not in ("tracking", "search"):
            parameters |= {f"{section}.{key}": value for key, value in settings.items()}
    return parameters


def _is_database(uri: str) -> bool:
    return uri.startswith(("sqlite", "postgresql", "mysql", "mssql")) and "://" in uri


def _usable_uri(uri: str) -> str:
    """With any local path made absolute and escaped, and the store there if it is a new SQLite file."""
    from glovelearn.study.sqlite import is_sqlite_file, shared_sqlite

    if _is_database(uri):
        return shared_sqlite(uri, _create_tables) if is_sqlite_file(uri) else uri
    if uri.startswith("file:") and not urlsplit(uri).netloc:
        return Path(url2pathname(urlsplit(uri).path)).resolve().as_uri()
    if "://" in uri or uri.startswith("databricks"):
        return uri
    return Path(uri).expanduser().resolve().as_uri()


def _create_tables(url: str) -> None:
    from mlflow.store.tracking.sqlalchemy_store import SqlAlchemyStore

    SqlAlchemyStore(url, _ARTIFACTS.resolve().as_uri()).engine.dispose()


def _experiment_id(client: Any, name: str, artifacts: str | None) -> str:
    """A deleted experiment keeps its name and takes no runs, so `name-2`, `name-3`... follow it."""
    candidate, number = name, 1
    while (found := client.get_experiment_by_name(candidate)) and found.lifecycle_stage != "active":
        number += 1
        candidate = f"{name}-{number}"
    if found:
        return str(found.experiment_id)
    if candidate != name:
        warn(f"the MLflow experiment {name!r} was deleted, so runs now go to {candidate!r}.")
    try:
        return str(client.create_experiment(candidate, artifacts))
    except import_mlflow().MlflowException:
        if found := client.get_experiment_by_name(candidate):  # another process was first
            return str(found.experiment_id)
        raise
