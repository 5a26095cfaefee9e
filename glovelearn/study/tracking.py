"""Recording runs in MLflow. It happens after the results are on disk, and its failure is only a warning."""

import logging
import os
import platform
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path
from typing import Any

from glovelearn import __version__
from glovelearn.core.errors import warn
from glovelearn.pipeline.building import step_parts
from glovelearn.study.config import Config

_SQLITE = "sqlite:///"
_LIBRARIES = ("numpy", "scipy", "scikit-learn", "numba", "hpelm")
_QUIET_MLFLOW = {
    "MLFLOW_DISABLE_TELEMETRY": "true",
    "MLFLOW_LOGGING_LEVEL": "ERROR",
    "MLFLOW_SUPPRESS_PRINTING_URL_TO_STDOUT": "true",
    # By default a server that is down is retried for minutes.
    "MLFLOW_HTTP_REQUEST_MAX_RETRIES": "1",
    "MLFLOW_HTTP_REQUEST_TIMEOUT": "20",
}


def import_mlflow() -> Any:
    """MLflow, with its telemetry and chatter off."""
    for name, value in _QUIET_MLFLOW.items():
        os.environ.setdefault(name, value)
    import mlflow

    logging.getLogger("alembic").setLevel(logging.ERROR)
    return mlflow


def track(config: Config, metrics: dict[str, Any], artifacts: Sequence[Path] = ()) -> str | None:
    """Log one run, and return its id; None if tracking is off or failed."""
    if not config.tracking.enabled:
        return None
    try:
        return _log_run(config, metrics, artifacts)
    except Exception as error:  # MLflow passes on whatever its database or HTTP client raises.
        reason = (str(error).splitlines() or [type(error).__name__])[0][:200]
        warn(f"the results are saved, but tracking them in MLflow failed: {reason}")
        return None


def _log_run(config: Config, metrics: dict[str, Any], artifacts: Sequence[Path]) -> str:
    entities = import_mlflow().entities
    client = _client(config)
    tags = {f"version.{name}": version(name) for name in _LIBRARIES} | {
        "version.glovelearn": __version__,
        "version.python": platform.python_version(),
        **{key: str(metrics[key]) for key in ("data_fingerprint", "simulated", "split") if key in metrics},
    }
    experiment_id = _experiment_id(client, config.tracking.experiment or config.name)
    run_id: str = client.create_run(experiment_id, tags=tags, run_name=config.name).info.run_id
    now = int(time.time() * 1000)
    numbers = {key: value for key, value in metrics.items() if type(value) in (int, float)}
    client.log_batch(
        run_id,
        metrics=[entities.Metric(key, value, now, 0) for key, value in numbers.items()],
        params=[entities.Param(key, value[:500]) for key, value in _parameters(config)],
    )
    for artifact in artifacts:
        client.log_artifact(run_id, str(artifact))
    client.set_terminated(run_id)
    return run_id


def _parameters(config: Config) -> Iterator[tuple[str, str]]:
    """Settings under their dotted keys. Tracking's own are left out, as its URI may hold a password."""
    yield "seed", str(config.seed)
    sections = {name: config.as_dict().get(name, {}) for name in ("data", "model", "evaluation")}
    steps = [step_parts(entry) for entry in config.steps or ()]
    yield "steps", ", ".join(name for name, _ in steps)
    for section, settings in (sections | {f"steps.{name}": settings for name, settings in steps}).items():
        yield from ((f"{section}.{key}", str(value)) for key, value in settings.items())


def _client(config: Config) -> Any:
    uri = config.tracking.uri or os.environ.get("MLFLOW_TRACKING_URI") or f"{_SQLITE}mlflow.db"
    if uri.startswith(_SQLITE):
        database = Path(uri.removeprefix(_SQLITE)).resolve()
        if not database.exists():
            _create_database(database)
        uri = f"{_SQLITE}{database}"
    return import_mlflow().MlflowClient(uri)


def _create_database(database: Path) -> None:
    """Build it aside and link it in: MLflow's migrations survive neither a second process nor a kill."""
    from mlflow.store.tracking.sqlalchemy_store import SqlAlchemyStore

    database.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=database.parent, prefix=".draft-") as folder:
        draft = Path(folder) / database.name
        SqlAlchemyStore(f"{_SQLITE}{draft}", str(database.parent / "mlruns")).engine.dispose()
        try:
            os.link(draft, database)
        except OSError:  # another process was first, or the file system has no links
            if not database.exists():
                draft.replace(database)


def _experiment_id(client: Any, name: str) -> str:
    if client.get_experiment_by_name(name) is None:
        with suppress(import_mlflow().MlflowException):  # another process may have been first
            return str(client.create_experiment(name))
    return str(client.get_experiment_by_name(name).experiment_id)
