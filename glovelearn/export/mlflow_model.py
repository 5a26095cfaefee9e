"""A recogniser as an MLflow model. The folder holds the model file and our source, and no pickle."""

import json
import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from importlib.metadata import requires, version
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import glovelearn
from glovelearn.core.errors import GloveError
from glovelearn.core.recording import Recording
from glovelearn.export.checking import Answers, python_answers
from glovelearn.pipeline.model_file import load_model, save_model
from glovelearn.pipeline.recogniser import Recogniser
from glovelearn.pipeline.state import packages_used

# Run in a new process, so that the folder's own copy of the package answers.
_CHECK = """
import sys, mlflow.pyfunc, pandas
answers = mlflow.pyfunc.load_model(sys.argv[1]).predict(pandas.read_parquet(sys.argv[2]))
print(answers.to_json(orient="records"))
"""


class Served:
    """Takes a row for each frame and a column for each channel, and gives a row for each take.

    The optional column `take` says which rows belong together. Without it all rows are one take, or, for a
    static model, each is a posture. The optional `time` is in seconds.
    """

    def __init__(self, recogniser: Recogniser) -> None:
        self.recogniser = recogniser
        self.names = [channel.name for channel in recogniser.channels_]
        self.take, self.time = (name + "_" * (name in self.names) for name in ("take", "time"))

    def predict(self, model_input: pd.DataFrame, params: Any = None) -> pd.DataFrame:
        likeliest, accepted, confidence = python_answers(self.recogniser, self._takes(model_input))
        labels = self.recogniser.classes_[likeliest].astype(str).astype(object)
        answers = pd.DataFrame(
            {"label": np.where(accepted, labels, np.array(None)), "likeliest": labels}, dtype=object
        )
        return answers.assign(confidence=confidence)

    def request(self, takes: Sequence[Recording]) -> pd.DataFrame:
        table = pd.DataFrame(np.concatenate([take.values for take in takes], dtype=float), columns=self.names)
        if all(take.timed for take in takes):
            table[self.time] = np.concatenate([take.times for take in takes])
        table[self.take] = np.repeat(np.arange(len(takes), dtype=np.int64), [len(take) for take in takes])
        return table

    def _takes(self, table: pd.DataFrame) -> list[Recording]:
        timed = self.time in table
        times = table[self.time].to_numpy(float) if timed else np.arange(len(table), dtype=float)
        whole = Recording(times, table[self.names].to_numpy(float), self.recogniser.channels_, timed=timed)
        rows = np.arange(len(table))
        unnamed = rows if self.recogniser.kind == "static" else np.zeros(len(table), int)
        numbers = table[self.take].to_numpy() if self.take in table else unnamed
        groups = pd.Series(rows).groupby(numbers, sort=False, dropna=False)
        return [whole.cut(own.to_numpy(), f"take {number}") for number, own in groups]


def _load_pyfunc(path: str) -> Served:
    """MLflow calls this by name."""
    return Served(load_model(path))


def save_mlflow_model(recogniser: Recogniser, folder: Path, example: Recording) -> None:
    mlflow = _mlflow()
    from mlflow.types import ColSpec, Schema

    served = Served(recogniser)
    optional = [ColSpec("double", served.time, required=False), ColSpec("long", served.take, required=False)]
    answers = [ColSpec("string", "label", required=False), ColSpec("string", "likeliest")]
    signature = mlflow.models.ModelSignature(
        Schema([*(ColSpec("double", name) for name in served.names), *optional]),
        Schema([*answers, ColSpec("double", "confidence")]),
    )
    described = recogniser.describe()
    with tempfile.TemporaryDirectory() as scratch:
        save_model(recogniser, Path(scratch) / "model.glove")
        mlflow.pyfunc.save_model(
            str(folder),
            loader_module=__name__,
            data_path=str(Path(scratch) / "model.glove"),
            code_paths=list(glovelearn.__path__),
            signature=signature,
            input_example=served.request([example]),
            pip_requirements=_requirements(recogniser),
            metadata={key: described[key] for key in ("classes", "channels", "rate_hz", "simulated")},
        )


def run_in_mlflow(recogniser: Recogniser, folder: Path, takes: Sequence[Recording]) -> Answers:
    with tempfile.TemporaryDirectory() as scratch:
        Served(recogniser).request(takes).to_parquet(request := Path(scratch) / "request.parquet")
        # Caches of compiled code would leave this machine's paths in the folder.
        environment = os.environ | {"PYTHONDONTWRITEBYTECODE": "1", "NUMBA_CACHE_DIR": scratch}
        command = [sys.executable, "-c", _CHECK, str(folder.resolve()), str(request)]
        done = subprocess.run(
            command, cwd=scratch, env=environment, capture_output=True, text=True, check=False
        )
    if done.returncode:
        raise GloveError(
            "MLflow could not run the exported model, so nothing was written.", fix=done.stderr[-800:]
        )
    answers = pd.DataFrame(json.loads(done.stdout.splitlines()[-1]))
    index_of = {str(label): index for index, label in enumerate(recogniser.classes_)}
    likeliest = np.array([index_of[label] for label in answers["likeliest"]])
    return Answers(likeliest, answers["label"].notna().to_numpy(), answers["confidence"].to_numpy())


def _mlflow() -> Any:
    from glovelearn.study.tracking import import_mlflow

    # Or the lock file of whatever project the command is run in would be copied along.
    os.environ.setdefault("MLFLOW_UV_AUTO_DETECT", "false")
    return import_mlflow()


def _requirements(recogniser: Recogniser) -> list[str]:
    """Our dependencies as installed. The package itself travels as source, so no index need have it."""
    names = [re.split(r"[^\w.-]", line)[0] for line in requires("glovelearn") or () if "extra ==" not in line]
    names += packages_used(recogniser)
    return [f"{name}=={version(name).split('+')[0]}" for name in names]
