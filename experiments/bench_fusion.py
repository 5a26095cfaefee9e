"""Time per sample of the orientation filters beside the `ahrs` package, and of a live stream."""

from functools import partial

from ahrs.filters import EKF, Madgwick
from common import best_seconds, print_table

from glovelearn import estimate_orientation
from glovelearn.orientation.calibration.step import Calibrate
from glovelearn.orientation.fusion.step import Fuse
from glovelearn.simulator.datasets import SimulationOptions
from glovelearn.simulator.sessions import calibration_session

RATE = 200.0
PEER_FRAMES = 2000  # its time per sample does not depend on the length


def against_ahrs() -> None:
    session = calibration_session(SimulationOptions(layout="wrist", calibrated=True, rate_hz=RATE))
    readings = {name: session.select(f"*_{name}_*").values for name in ("gyr", "acc", "mag")}
    few = {name: values[:PEER_FRAMES] for name, values in readings.items()}
    rows = []
    for method, peer in (("ekf", EKF), ("madgwick", Madgwick), ("vqf", None)):
        call = partial(estimate_orientation, **readings, rate_hz=RATE, method=method)
        ours = best_seconds(call, 20) / len(session)
        row = [method, f"{1e6 * ours:.2f}", "", ""]
        if peer:
            theirs = best_seconds(partial(peer, **few, frequency=RATE)) / PEER_FRAMES
            row[2:] = f"{1e6 * theirs:.0f}", f"{theirs / ours:.0f}×"
        rows.append(row)
    print(f"One nine-axis sensor, {len(session)} simulated frames, input checks included.\n")
    print_table(["Filter", "µs per sample", "ahrs, µs", "Speed-up"], rows)


def streaming() -> None:
    session = calibration_session(SimulationOptions())
    calibrate = Calibrate(simulation={}).fit([session])
    calibrated, part = calibrate.apply(session), session.cut(slice(1000))

    def times_real_time(fuse: Fuse, size: int) -> str:
        chunks = [part.cut(slice(first, first + size)) for first in range(0, len(part), size)]

        def run() -> None:
            first, second = calibrate.stream(), fuse.stream()
            for chunk in chunks:
                second.push(first.push(chunk))

        return f"{part.times[-1] / best_seconds(run):.0f}×"

    sizes = (1, 5, 50)
    steps = [Fuse(method).fit([calibrated]) for method in ("vqf", "ekf", "madgwick")]
    print("Calibrate and fuse on a simulated stream of 18 IMUs at 50 Hz, in multiples of real time.\n")
    print_table(
        ["Filter", *(f"{size} per push" for size in sizes)],
        ([fuse.method, *(times_real_time(fuse, size) for size in sizes)] for fuse in steps),
    )


if __name__ == "__main__":
    against_ahrs()
    streaming()
