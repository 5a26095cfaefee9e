"""Making a project's model, and the library that runs it on the glove."""

import shutil
from typing import Any

from glovelearn.core.files import atomic_file
from glovelearn.core.progress import progress
from glovelearn.project.config import project_config, update_config
from glovelearn.project.folder import EXPORTS, RUNS, Project
from glovelearn.project.takes import take_files


def train_project(project: Project) -> dict[str, Any]:
    """As `init`, unless the config is the user's own, and then `train` into a new folder in `runs`."""
    from glovelearn.study.runs import train

    update_config(project)
    config = project_config(project)
    take_files(project, config.data)  # refuses links that lead out of the project
    return {"run": project.name_of(train(config, project.unused(f"{RUNS}/{{}}")).folder)}


def build_library(project: Project, model: str, max_kb: float | None = None) -> dict[str, Any]:
    """Export `model` to a new folder in `exports`, with a zip file of it for the Arduino IDE."""
    from glovelearn.export.exporting import export_model

    library = project.unused(f"{EXPORTS}/{{}}") / "GloveModel"
    with progress("Writing and checking the library", 1):
        report = export_model(project.model_named(model), "c", library, max_kb=max_kb)
    archive = library.with_suffix(".zip")
    with atomic_file(archive) as draft:
        shutil.make_archive(str(draft.with_suffix("")), "zip", library.parent, library.name)
    return report | {"model": model, "archive": project.name_of(archive)}
