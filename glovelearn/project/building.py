"""Making a project's model, and the library that runs it on the glove."""

from typing import Any

from glovelearn.core.files import safe_name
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


def build_library(project: Project, model: str, **budgets: Any) -> dict[str, Any]:
    """Export `model` as a zipped Arduino library in `exports`. The `budgets` are those of `export_model`."""
    from glovelearn.export.exporting import export_model

    # The Arduino IDE names a library after its file, so each build has a folder of its own.
    archive = project.unused(f"{EXPORTS}/{{}}") / f"{safe_name(project.path.name)}_model.zip"
    with progress("Writing and checking the library", 1):
        report = export_model(project.model_named(model), "arduino", archive, **budgets)
    return report | {"model": model, "archive": project.name_of(archive)}
