"""What `live` and `record` share: the flags that choose a source, and a clean end on Ctrl-C."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Annotated

import typer

from glovelearn.cli.output import print_json, print_table

SourceText = Annotated[
    list[str] | None,
    typer.Option(
        "--source",
        metavar="SOURCE",
        help="A port such as /dev/ttyUSB0 or COM3, ble:NAME, udp:HOST:PORT, tcp:HOST:PORT, osc:HOST:PORT,"
        " lsl:NAME, stdin, replay:FILE or simulator; by default the only serial port."
        " Repeat it to merge sources, as left=SOURCE and right=SOURCE.",
    ),
]
Baud = Annotated[int, typer.Option(min=1, help="The serial port's speed.")]
Rate = Annotated[float | None, typer.Option(metavar="HZ", help="Frames per second, for lines without times.")]
Speed = Annotated[
    float | None,
    typer.Option(min=0.01, max=1e6, help="Play a file or the simulator at this many times real time."),
]
ListPorts = Annotated[bool, typer.Option("--list-ports", help="List the serial ports, and stop.")]


def print_ports(as_json: bool) -> None:
    from glovelearn.live.sources.serial_port import list_ports

    ports = list_ports()
    if as_json:
        print_json(ports)
    elif ports:
        print_table(["port", "description"], [(item["port"], item["description"]) for item in ports])
    else:
        print("No serial port was found.")


@contextmanager
def on_interrupt(stop: Callable[[], None]) -> Iterator[None]:
    """The first Ctrl-C or request to terminate calls `stop`, so that no step is left half done."""
    is_main = threading.current_thread() is threading.main_thread()
    before = {number: signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM) if is_main}

    def restore() -> None:
        for number, handler in before.items():
            signal.signal(number, handler)

    def handle(*_: object) -> None:
        restore()
        stop()

    for number in before:
        signal.signal(number, handle)
    try:
        yield
    finally:
        restore()
