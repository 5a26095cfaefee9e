"""dtw_distances against the fastest of dtaidistance, aeon and tslearn, all on two threads."""

import os
import warnings
from functools import partial
from importlib.util import find_spec

import numpy as np
from common import best_seconds, print_table
from threadpoolctl import threadpool_limits

from glovelearn.dtw.distances import dtw_distances
from glovelearn.dtw.references import References

THREADS = 2
SHAPES = [(128, 100, 54), (256, 57, 22), (128, 315, 3)]
HEAT_SERIES = 16


def dtaidistance(X, Y, window):
    from dtaidistance.dtw import distance_matrix

    return distance_matrix(
        np.concatenate([X, Y]),
        block=((0, len(X)), (len(X), len(X) + len(Y))),
        window=None if window is None else window + 1,
        use_pruning=False,  # It is no faster here, and gives inf for some pairs.
        use_ndim=True,
        use_c=True,
        parallel=True,
        compact=True,
    )


def aeon(X, Y, window):
    from aeon.distances import dtw_pairwise_distance

    X, Y = (np.ascontiguousarray(side.transpose(0, 2, 1)) for side in (X, Y))
    share = None if window is None else (window + 0.5) / X.shape[2]
    with warnings.catch_warnings(action="ignore"):
        return np.sqrt(dtw_pairwise_distance(X, Y, window=share, n_jobs=THREADS))


def tslearn(X, Y, window):
    from tslearn.metrics import cdist_dtw

    band = {} if window is None else {"global_constraint": "sakoe_chiba", "sakoe_chiba_radius": window}
    return cdist_dtw(X, Y, n_jobs=THREADS, **band)


def installed_peers():
    peers = {peer.__name__: peer for peer in (dtaidistance, aeon, tslearn)}
    missing = [name for name in peers if not find_spec(name)]
    if missing:
        print(f"Left out, as not installed: {', '.join(missing)}.\n")
    return {name: peer for name, peer in peers.items() if name not in missing}


def fastest_peer(peers, X, Y, window):
    """A heat on a few series picks the peer and checks that all agree; the winner then does the whole job."""
    few = X[:HEAT_SERIES], Y[:HEAT_SERIES]
    ours = dtw_distances(*few, window=window).ravel()
    heats = {}
    for name, peer in peers.items():
        answers = []
        heats[name] = best_seconds(lambda peer=peer, out=answers: out.append(peer(*few, window)), 2)
        np.testing.assert_allclose(np.ravel(answers[0]), ours, rtol=1e-4, err_msg=name)
    winner = min(heats, key=heats.get)
    return winner, best_seconds(partial(peers[winner], X, Y, window), 1)


def product_rate():
    """Multiply-adds per second in a large float32 matrix product."""
    square = np.ones((2000, 2000), np.float32)
    return len(square) ** 3 / best_seconds(lambda: square @ square, 5)


def all_pairs_rows(peers, rng):
    rate = product_rate()
    for count, frames, channels in SHAPES:
        noise = rng.normal(size=(2, count, frames, channels))
        walks = noise.cumsum(axis=2)
        cases = [("noise", noise, None), ("walks", walks, None), ("walks", walks, frames // 10)]
        for kind, (X, Y), window in cases:
            peer, theirs = fastest_peer(peers, X, Y, window)
            single, double = (
                best_seconds(partial(dtw_distances, X, Y, window=window, dtype=dtype, n_jobs=THREADS), 4)
                for dtype in (np.float32, np.float64)
            )
            product_seconds = (count * frames) ** 2 * channels / rate
            yield [
                f"{count}×{frames}×{channels}",
                kind,
                window or "none",
                f"{peer}, {theirs:.2f} s",
                f"{single:.3f} s, **{theirs / single:.1f}×**",
                f"{double:.3f} s, {theirs / double:.1f}×",
                "" if window else f"{product_seconds / single:.0%}",
            ]


def live_rows(rng):
    for channels in (20, 54, 108):
        walks = rng.normal(size=(1001, 32, channels)).cumsum(axis=1)
        prepared = [References(walks[1:], window=window) for window in (None, 4)]
        times = [best_seconds(partial(each.distances, walks[:1], n_jobs=1), 50) for each in prepared]
        yield [channels, *(f"{seconds * 1e3:.1f} ms" for seconds in times)]


def main():
    os.environ["OMP_NUM_THREADS"] = str(THREADS)  # dtaidistance reads it when it loads.
    rng = np.random.default_rng(0)
    header = ["Series×frames×channels", "Data", "Window", "Fastest peer", "float32", "float64"]
    with threadpool_limits(THREADS):
        print_table([*header, "Share of product limit"], list(all_pairs_rows(installed_peers(), rng)))
    print("One query against 1,000 prepared references of 32 frames, on one thread:\n")
    print_table(["Channels", "No window", "Window 4"], list(live_rows(rng)))


if __name__ == "__main__":
    main()
