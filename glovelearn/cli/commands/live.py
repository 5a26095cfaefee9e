from pathlib import Path
from typing import Annotated, Any

import typer

from glovelearn.cli.output import Json, Overrides, print_json, say
from glovelearn.cli.source_options import Baud, ListPorts, Rate, SourceText, Speed, on_interrupt, print_ports


def live(
    model: Annotated[Path | None, typer.Argument(help="A model.glove file; --view works without.")] = None,
    source: SourceText = None,
    baud: Baud = 115_200,
    rate: Rate = None,
    speed: Speed = None,
    no_reject: Annotated[
        bool, typer.Option("--no-reject", help="Give the likeliest label even to what looks unknown.")
    ] = False,
    view: Annotated[bool, typer.Option("--view", help="Show the hand and its signals in a browser.")] = False,
    layout: Annotated[str | None, typer.Option(help="For the view and poses: where the sensors sit.")] = None,
    calibration: Annotated[
        Path | None, typer.Option(help="For the view and poses: a file from `calibrate`.")
    ] = None,
    view_host: Annotated[str, typer.Option(help="The address that the page is served on.")] = "127.0.0.1",
    view_port: Annotated[int, typer.Option(min=0, max=64_000, help="Or the next free one.")] = 8080,
    list_ports: ListPorts = False,
    overrides: Overrides = None,
    as_json: Json = False,
    send: Annotated[
        list[str] | None,
        typer.Option(
            metavar="OUTPUT",
            help="Also send each event to udp:HOST:PORT, osc:HOST:PORT, mqtt:HOST:PORT, lsl:NAME or"
            " keys:GESTURE=KEY,... May be repeated.",
        ),
    ] = None,
    send_pose: Annotated[
        bool, typer.Option("--send-pose", help="Send orientations and joint angles too, all the time.")
    ] = False,
    pose_rate: Annotated[float, typer.Option(min=0.1, max=1000, metavar="HZ", help="Poses a second.")] = 30.0,
    sensitivity: Annotated[
        float | None,
        typer.Option(min=0, max=1, help="Higher misses fewer gestures, and gives more false ones."),
    ] = None,
    delay: Annotated[float | None, typer.Option(min=0, help="Seconds to wait after a gesture's end.")] = None,
    verify: Annotated[
        bool, typer.Option("--verify", help="Turn away more of the untrained gestures.")
    ] = False,
) -> None:
    """Recognise gestures as they are made, and print one line of JSON for each."""
    from contextlib import ExitStack

    from glovelearn.core.errors import GloveError

    if list_ports:
        return print_ports(as_json)
    shows_hand = view or send_pose
    if not shows_hand and model is None:
        fix = "Name a model.glove file, or pass --view to see the hand or --send-pose to send it."
        raise GloveError("there is no model.", fix=fix)
    if not shows_hand and (layout or calibration):
        raise GloveError(
            "--layout and --calibration are for --view and --send-pose.",
            fix="A model uses those that it was trained with.",
        )

    from glovelearn.inspection.stated import stated_options
    from glovelearn.live.outputs.opening import open_outputs
    from glovelearn.live.session import live_events, watch
    from glovelearn.live.sources.opening import open_source
    from glovelearn.live.view.feed import View
    from glovelearn.pipeline.model_file import load_model

    recogniser = load_model(model) if model else None
    speed = speed or (1.0 if shows_hand else None)
    hand: dict[str, Any] = {"layout": layout, "calibration": calibration}
    with ExitStack() as stack:
        page = View(recogniser, host=view_host, port=view_port, **hand) if view else None
        outputs = open_outputs(send or (), recogniser, pose_rate_hz=pose_rate if send_pose else None, **hand)
        stack.enter_context(outputs)
        reading = stated_options(overrides, rate)
        frames = open_source(source or "serial", recogniser, baud=baud, speed=speed, **reading)
        stack.enter_context(on_interrupt(frames.stop))
        if page:
            stack.enter_context(page)
            say(f"Open {page.url} in a browser.")
        say(f"Reading {frames.name}. Ctrl-C ends.")
        if recogniser is None:
            watch(frames, page, outputs=outputs)
        else:
            deciding: dict[str, Any] = {
                "reject": not no_reject,
                "sensitivity": sensitivity,
                "delay": delay,
                "verify": verify,
            }
            for event in live_events(recogniser, frames, page, outputs=outputs, **deciding):
                print_json(event, one_line=True)
    say(frames.summary())
    if send and recogniser is not None:
        say(outputs.summary())
