from pathlib import Path
from typing import Annotated, Any

import typer

from glovelearn.cli.output import Json, Overrides, print_json, say
from glovelearn.cli.source_options import Baud, ListPorts, Rate, SourceText, Speed, on_interrupt, print_ports


def record(
    gestures: Annotated[list[str] | None, typer.Argument(help="The gestures' names.")] = None,
    source: SourceText = None,
    out: Annotated[Path, typer.Option(help="The folder of recordings.")] = Path("recordings"),
    subject: Annotated[str, typer.Option(help="Who wears the glove.")] = "s01",
    session: Annotated[str | None, typer.Option(help="A name for this time that it is put on.")] = None,
    takes: Annotated[int, typer.Option(min=1, help="Of each gesture, with those already there.")] = 5,
    seconds: Annotated[float, typer.Option(min=0.1, max=3600, help="The length of a take.")] = 2.0,
    countdown: Annotated[float, typer.Option(min=0, max=60, help="Seconds before each take.")] = 3.0,
    kind: Annotated[str, typer.Option(help="dynamic (movements) or static (postures).")] = "dynamic",
    baud: Baud = 115_200,
    rate: Rate = None,
    speed: Speed = None,
    list_ports: ListPorts = False,
    overrides: Overrides = None,
    as_json: Json = False,
) -> None:
    """Record takes, gesture by gesture. Run it again to resume."""
    if list_ports:
        return print_ports(as_json)

    import shlex

    from glovelearn.core.errors import GloveError, check_choice
    from glovelearn.inspection.stated import stated_options
    from glovelearn.live.plan import plan_takes
    from glovelearn.live.recorder import Recorder, open_for_recording, typed_lines

    check_choice("kind", kind, ("dynamic", "static"))
    checked_kind: Any = kind
    reading = stated_options(overrides, rate)
    frames = open_for_recording(source or "serial", subject, baud=baud, speed=speed, **reading)
    plan = plan_takes(frames.gestures(gestures or [], checked_kind), out, subject, session, takes)
    recorder = Recorder(
        frames, seconds=seconds, countdown=countdown, kind=checked_kind, keys=typed_lines(frames)
    )
    with on_interrupt(frames.stop):
        written = recorder.record(plan)
    say(frames.summary())
    missing = sum(not take.path.exists() for take in plan)
    resume = f"Takes still to record: {missing} of {len(plan)}. The same command resumes."
    if missing and not frames.stopped:
        raise GloveError("ended before the last take.", frames.name, resume)
    if as_json:
        print_json({"out": out, "files": written, "missing": missing, "simulated": recorder.simulated})
    else:
        count = f"{len(written)} {'simulated ' * recorder.simulated}take{'s' * (len(written) != 1)}"
        then = f"Next: glovelearn init {shlex.quote(str(out))}" + " --set kind=static" * (kind == "static")
        print(f"Recorded {count} in {out}. {resume if missing else then}")
