"""The Optuna study. A trial enters it finished and in one write, so a kill leaves none half done."""

import re
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import optuna
from optuna.storages.journal import JournalFileBackend

from glovelearn.core.errors import GloveError
from glovelearn.study.sweep.folder import FORMAT_VERSION, check_version
from glovelearn.study.sweep.planning import frozen
from glovelearn.study.sweep.space import Space
from glovelearn.study.sweep.trials import Trial

JOURNAL = "study.log"


class _HeldLock:
    """The folder's lock covers the journal. Optuna's own is a file, which would outlive a kill."""

    def acquire(self) -> bool:
        return True

    def release(self) -> None:
        pass


class Store:
    """The study `identity`, in the journal of a claimed `folder`, or in the database at `url`."""

    def __init__(self, folder: Path, url: str | None, identity: str, space: Space) -> None:
        self._space, self._url = space, url
        # Messages never show a password.
        self._where = re.sub(r"//.*@", "//", url) if url else folder / JOURNAL
        with self._explained():
            self._storage = optuna.storages.RDBStorage(url) if url else _journal(folder / JOURNAL)
            name = f"glovelearn-{identity}"
            if name not in optuna.get_all_study_names(self._storage):
                optuna.create_study(storage=self._storage, study_name=name, direction="maximize")
            self._study = optuna.load_study(storage=self._storage, study_name=name)
            for key, value in (("format_version", FORMAT_VERSION), ("sweep_id", uuid.uuid4().hex)):
                if key not in self._study.user_attrs:
                    self._study.set_user_attr(key, value)
            check_version(self._study.user_attrs["format_version"], self._where)
            self.sweep_id: str = self._study.user_attrs["sweep_id"]
            self.trials: dict[int, Trial] = {}
            for stored in self._study.get_trials(deepcopy=False):
                # Optuna's dashboard adds attributes of its own.
                trial = Trial(**{key: stored.user_attrs[key] for key in Trial.__dataclass_fields__})
                self.trials.setdefault(trial.number, trial)

    def add(self, trial: Trial) -> None:
        with self._explained():
            self._study.add_trial(frozen(trial, self._space, trial.accuracy))
        self.trials[trial.number] = trial

    def discard(self) -> None:
        with self._explained():
            optuna.delete_study(study_name=self._study.study_name, storage=self._storage)

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except GloveError:
            raise
        except Exception as error:  # Optuna passes on whatever its file, database or driver raises.
            cause = error.__cause__ or error
            reason = (str(cause).splitlines() or [type(cause).__name__])[0][:200]
            if self._url:
                fix = "Give a database URL, such as sqlite:///studies.db, and install its driver."
            elif isinstance(error, OSError):
                fix = "Once that is mended, the same command resumes."
            else:
                fix = "The file is damaged. Delete it to run the trials again."
            raise GloveError(f"the study cannot be used: {reason}", self._where, fix) from error


def _journal(file: Path) -> Any:
    if file.exists():
        # A kill may have cut the last line short, and the next would be joined to it.
        with file.open("rb+") as journal:
            journal.truncate(journal.read().rfind(b"\n") + 1)
    lock: Any = _HeldLock()
    return optuna.storages.JournalStorage(JournalFileBackend(str(file), lock))
