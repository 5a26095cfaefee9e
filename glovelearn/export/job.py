"""One request for an export, and the check that every format goes through."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from glovelearn.core.dataset import Dataset
from glovelearn.core.errors import listing, warn
from glovelearn.core.recording import Recording
from glovelearn.export.checking import Answers, agreement, probes, python_answers
from glovelearn.export.stages import required_frames, stages_of
from glovelearn.pipeline.recogniser import Recogniser


@dataclass(frozen=True)
class Job:
    """The arguments of `export_model`."""

    recogniser: Recogniser
    out: Path
    overwrite: bool
    max_kb: float | None
    max_ram_kb: float | None
    test: Dataset | None
    test_streams: Dataset | None

    def checked(
        self,
        exported: Recogniser,
        runtime: str,
        run: Callable[[list[Recording]], Answers] | None,
        takes: Callable[[list[Recording]], list[Recording]],
        *,
        any_length: bool = False,
    ) -> dict[str, Any]:
        """The report's `check` and `test`. `run` is None without the runtime; `takes` fits samples to it."""
        tested = takes(self.test.samples) if self.test else []
        samples = tested + takes(probes(exported, any_length=any_length))
        answers = expected = python_answers(exported, samples)
        check = None
        if run is None:
            warn(f"the export is not checked, as {runtime} is not installed.")
        else:
            answers = run(samples)
            check = agreement(answers, expected, runtime)
        return {"check": check, "test": self.test and _measured(self.recogniser, self.test, answers)}


def has_any_length(recogniser: Recogniser) -> bool:
    """Whether the export takes a take of any count of frames."""
    stages = stages_of(recogniser, "C")
    at_a_rate = any(stage.settings.get("rate_hz") for stage in stages)
    return required_frames(recogniser, stages) is None and not at_a_rate


def _measured(original: Recogniser, test: Dataset, answers: Answers) -> dict[str, Any]:
    """The accuracy of the likeliest label before and after the export. `answers` starts with `test`'s."""
    classes, count = original.classes_.astype(str), len(test)
    if unknown := sorted(set(test.labels) - set(classes)):
        warn(f"the model lacks these test labels, which count as errors: {listing(unknown)}.")
    stored = {example.tobytes() for example in original.examples_}
    trained_on = any(
        take.values.astype(np.float32).tobytes() in stored for take in original.arranged(test.samples)
    )
    if trained_on:
        warn("the test recordings include training samples, so their accuracy does not hold for new ones.")
    return {
        "samples": count,
        "accuracy_before": float(np.mean(original.predict(test.samples).astype(str) == test.labels)),
        "accuracy": float(np.mean(classes[answers.likeliest[:count]] == test.labels)),
        "rejected": float(np.mean(~answers.accepted[:count])),
        "includes_training": trained_on,
        "simulated": test.simulated,
    }
