from pathlib import Path
from typing import Annotated

import typer

from glovelearn.cli.output import Json, Overrides, print_json, say
from glovelearn.cli.source_options import Speed, on_interrupt


def studio(
    folder: Annotated[Path, typer.Argument(help="Holds the recordings, config and models.")] = Path(),
    port: Annotated[int, typer.Option(min=0, max=64_000, help="Or the next free one.")] = 8765,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the page's address.")] = False,
    send: Annotated[
        list[str] | None,
        typer.Option(metavar="OUTPUT", help="While you try a model, send its events here, as `live` does."),
    ] = None,
    speed: Speed = None,
    overrides: Overrides = None,
    as_json: Json = False,
) -> None:
    """Connect, record, train, try and export, on a page in your browser."""
    import threading
    import webbrowser

    from glovelearn.inspection.stated import stated_options
    from glovelearn.studio.server import Studio

    page = Studio(folder, port, send=send or (), speed=speed or 1.0, **stated_options(overrides, None))
    with on_interrupt(page.stop):
        if as_json:
            print_json({"url": page.url, "folder": page.session.project.path}, one_line=True)
        say(f"Open {page.url} in a browser. Ctrl-C ends.")
        if not no_browser:  # in a thread, as opening some browsers lasts until they are closed
            threading.Thread(target=webbrowser.open, args=(page.url,), daemon=True).start()
        page.run()
