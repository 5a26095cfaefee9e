from pathlib import Path
from typing import Annotated

import typer

from glovelearn.cli.output import Json, Overrides, print_json, say
from glovelearn.cli.source_options import Baud, ListPorts, Rate, SourceText, Speed, on_interrupt, print_ports


def live(
    model: Annotated[Path | None, typer.Argument(help="A model.glove file; --view works without.")] = None,
    source: SourceText = "serial",
    baud: Baud = 115_200,
    rate: Rate = None,
    speed: Speed = None,
    no_reject: Annotated[
        bool, typer.Option("--no-reject", help="Give the likeliest label even to what looks unknown.")
    ] = False,
    view: Annotated[bool, typer.Option("--view", help="Show the hand and its signals in a browser.")] = False,
    layout: Annotated[str | None, typer.Option(help="For the view: where the sensors sit.")] = None,
    calibration: Annotated[Path | None, typer.Option(help="For the view: a file from `calibrate`.")] = None,
    view_host: Annotated[str, typer.Option(help="The address that the page is served on.")] = "127.0.0.1",
    view_port: Annotated[int, typer.Option(min=0, max=64_000, help="Or the next free one.")] = 8080,
    list_ports: ListPorts = False,
    overrides: Overrides = None,
    as_json: Json = False,
) -> None:
    """Recognise gestures as they are made, and print one line of JSON for each."""
    from contextlib import nullcontext

    from glovelearn.core.errors import GloveError

    if list_ports:
        return print_ports(as_json)
    if not view and model is None:
        raise GloveError("there is no model.", fix="Name a model.glove file, or pass --view to see the hand.")
    if not view and (layout or calibration):
        raise GloveError(
            "--layout and --calibration are for --view.", fix="A model uses those that it was trained with."
        )

    from glovelearn.inspection.stated import stated_options
    from glovelearn.live.session import live_events, watch
    from glovelearn.live.sources.opening import open_source
    from glovelearn.live.view.feed import View
    from glovelearn.pipeline.model_file import load_model

    recogniser = load_model(model) if model else None
    speed = speed or (1.0 if view else None)
    frames = open_source(source, recogniser, baud=baud, speed=speed, **stated_options(overrides, rate))
    page = (
        View(recogniser, layout=layout, calibration=calibration, host=view_host, port=view_port)
        if view
        else None
    )
    with on_interrupt(frames.stop), page or nullcontext():
        if page:
            say(f"Open {page.url} in a browser.")
        say(f"Reading {frames.name}. Ctrl-C ends.")
        if recogniser is not None:
            for event in live_events(recogniser, frames, page, reject=not no_reject):
                print_json(event, one_line=True)
        elif page:
            watch(frames, page)
    say(frames.summary())
