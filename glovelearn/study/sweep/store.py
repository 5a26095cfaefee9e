"""The Optuna study. A trial enters it finished and in one write, so a kill leaves none half done."""

import re
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import optuna
from optuna.storages.journal import JournalFileBackend
from optuna.trial import FrozenTrial, TrialState

from glovelearn.core.errors import GloveError, warn
from glovelearn.study.sqlite import is_sqlite_file, shared_sqlite
from glovelearn.study.sweep.folder import FORMAT_VERSION, check_version
from glovelearn.study.sweep.planning import frozen
from glovelearn.study.sweep.queued import queued_values
from glovelearn.study.sweep.space import Space
from glovelearn.study.sweep.trials import Trial

JOURNAL = "study.log"
_QUEUED_PARAMETERS = "fixed_params"  # where Optuna keeps what `enqueue_trial` was given


class _HeldLock:
    """The folder's lock covers the journal. Optuna's own is a file, which would outlive a kill."""

    def acquire(self) -> bool:
        return True

    def release(self) -> None:
        pass


class Store:
    """The study `identity`, in the journal of a claimed `folder`, or in the database at `url`.

    `trials` holds the finished ones by their number in the sweep. `queued` holds the values that others
    have asked for, by their number in Optuna.
    """

    def __init__(self, folder: Path, url: str | None, identity: str, space: Space) -> None:
        self._space, self._url = space, url
        # Messages never show a password.
        self._where = re.sub(r"//.*@", "//", url) if url else folder / JOURNAL
        with self._explained():
            self._storage = _database(url) if url else _journal(folder / JOURNAL)
            name = f"glovelearn-{identity}"
            if name not in optuna.get_all_study_names(self._storage):
                optuna.create_study(
                    storage=self._storage, study_name=name, direction="maximize", load_if_exists=True
                )
            self._study = optuna.load_study(storage=self._storage, study_name=name)
            for key, value in (("format_version", FORMAT_VERSION), ("sweep_id", uuid.uuid4().hex)):
                if key not in self._study.user_attrs:
                    self._study.set_user_attr(key, value)
            check_version(self._study.user_attrs["format_version"], self._where)
            self.sweep_id: str = self._study.user_attrs["sweep_id"]
            self.trials: dict[int, Trial] = {}
            self.queued: dict[int, dict[str, Any]] = {}
            for stored in self._study.get_trials(deepcopy=False):
                self._take_in(stored)

    def _take_in(self, stored: FrozenTrial) -> None:
        """Optuna's dashboard and its API add attributes and trials of their own."""
        fields = Trial.__dataclass_fields__
        if stored.state.is_finished():
            if stored.user_attrs.keys() >= fields.keys():
                trial = Trial(**{key: stored.user_attrs[key] for key in fields})
                self.trials.setdefault(trial.number, trial)
            elif stored.state == TrialState.COMPLETE:
                warn(f"Optuna's trial {stored.number} is left out, as this sweep did not score it.")
        elif _QUEUED_PARAMETERS in stored.system_attrs:
            try:
                self.queued[stored.number] = queued_values(
                    stored.system_attrs[_QUEUED_PARAMETERS], self._space
                )
            except GloveError as error:
                warn(f"the queued trial {stored.number} is not run: {error.cause} {error.fix}".strip())
                self._storage.set_trial_state_values(self._trial_id(stored.number), TrialState.FAIL)

    def add(self, trial: Trial, queued_as: int | None = None) -> None:
        """`queued_as` is the key in `queued` of the request that `trial` answers."""
        finished = frozen(trial, self._space, trial.accuracy)
        with self._explained():
            if queued_as is None:
                self._study.add_trial(finished)
            else:
                self._finish_queued(self._trial_id(queued_as), finished)
                del self.queued[queued_as]
        self.trials[trial.number] = trial

    def _finish_queued(self, trial_id: int, finished: FrozenTrial) -> None:
        """The state is written last, so after a kill the trial is still queued."""
        storage = self._storage
        for key, distribution in finished.distributions.items():
            storage.set_trial_param(
                trial_id, key, distribution.to_internal_repr(finished.params[key]), distribution
            )
        for step, accuracy in finished.intermediate_values.items():
            storage.set_trial_intermediate_value(trial_id, step, accuracy)
        for key, value in finished.user_attrs.items():
            storage.set_trial_user_attr(trial_id, key, value)
        storage.set_trial_state_values(trial_id, TrialState.RUNNING)  # which gives it a starting time
        storage.set_trial_state_values(trial_id, finished.state, finished.values)

    def _trial_id(self, number: int) -> int:
        study_id = self._storage.get_study_id_from_name(self._study.study_name)
        return int(self._storage.get_trial_id_from_study_id_trial_number(study_id, number))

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
                fix = (
                    "It seems damaged. The results beside it still hold; to search again, give another --out."
                )
            raise GloveError(f"the study cannot be used: {reason}", self._where, fix) from error


def _database(url: str) -> Any:
    if is_sqlite_file(url):
        url = shared_sqlite(url, lambda draft: optuna.storages.RDBStorage(draft).engine.dispose())
    return optuna.storages.RDBStorage(url)


def _journal(file: Path) -> Any:
    if file.exists():
        # A kill may have cut the last line short, and the next would be joined to it.
        with file.open("rb+") as journal:
            journal.truncate(journal.read().rfind(b"\n") + 1)
    lock: Any = _HeldLock()
    return optuna.storages.JournalStorage(JournalFileBackend(str(file), lock))
