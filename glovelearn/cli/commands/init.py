from pathlib import Path
from typing import Annotated

import typer

from glovelearn.cli.output import Json, Overrides, Overwrite, print_json


def init(
    folder: Annotated[Path | None, typer.Argument(help="The recordings; left out, this folder.")] = None,
    example: Annotated[
        str | None, typer.Option(metavar="NAME", help="Write a packaged config, such as elm_dtw.")
    ] = None,
    out: Annotated[Path, typer.Option(help="The config to write.")] = Path("glovelearn.yaml"),
    rate: Annotated[float | None, typer.Option(help="Frames per second, for files without times.")] = None,
    overrides: Overrides = None,
    overwrite: Overwrite = False,
    as_json: Json = False,
) -> None:
    """Write a first config for a folder of recordings."""
    import shlex

    from glovelearn.core.errors import GloveError
    from glovelearn.core.files import refuse_existing, write_text
    from glovelearn.inspection.first_config import config_for, example_config, found_lines
    from glovelearn.inspection.stated import stated_options
    from glovelearn.study.config import DEFAULT_CONFIG

    if example is not None and (folder or overrides or rate):
        raise GloveError(
            "--example writes a packaged config as it is.",
            fix="Leave out the folder, --rate and --set here; `train --set data.path=FOLDER` takes them.",
        )
    out = out / DEFAULT_CONFIG if out.is_dir() else out
    refuse_existing(out, overwrite)
    if example is None:
        config = config_for(folder or Path(), out.parent, **stated_options(overrides, rate))
    else:
        config = example_config(example)
    write_text(out, config.text, overwrite=overwrite)
    if as_json:
        print_json({"config": out, **config.found, "assumptions": config.assumptions})
        return
    for line in [*(found_lines(config.found) if config.found else []), *config.assumptions]:
        print(line)
    argument = "" if out == DEFAULT_CONFIG else f" {shlex.quote(str(out))}"
    print(f"Wrote {out}. Next: glovelearn train{argument}")
