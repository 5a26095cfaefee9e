import json
import os
import signal
import socket
import sys
from functools import partial
from threading import Timer

import numpy as np
import pytest

from glovelearn import GloveError, GloveWarning, dtw_distances, load_config, on_cluster, sweep
from glovelearn.compute import cluster as cluster_module
from glovelearn.compute.cluster import Workers
from glovelearn.core.errors import check_choice
from glovelearn.dtw import remote
from glovelearn.study import evaluation
from glovelearn.study.sweep.store import Store


def local_cluster(workers):
    from distributed import LocalCluster

    return LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        processes=True,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        silence_logs=50,
    )


@pytest.fixture(scope="module")
def client():
    from distributed import Client

    with local_cluster(2) as cluster, Client(cluster, set_as_default=False) as connected:
        yield connected


@pytest.mark.slow
def test_a_sweep_gives_the_local_result_though_a_worker_is_killed(
    client, small_study, tmp_path, monkeypatch, no_plots, outcome
):
    search = "search={model.C: 0.001..100, model.gamma: 0.0001..10, steps.resample.length: [8, 16]}"
    config = load_config(small_study, [search])
    expected = outcome(sweep(config, tmp_path / "local", trials=16, batch=8))
    workers, add, stored = set(client.run(os.getpid).values()), Store.add, []

    def add_and_kill(store, trial, queued_as):
        if not stored:  # the rest of the round is under way, and the worker holds the data
            busy = [address for address, keys in client.processing().items() if keys]
            os.kill(next(iter(client.run(os.getpid, workers=busy[:1] or None).values())), signal.SIGKILL)
        stored.append(trial.number)
        add(store, trial, queued_as)

    monkeypatch.setattr(Store, "add", add_and_kill)
    monkeypatch.setattr("glovelearn.study.sweep.trials.run_fold", lambda *_: pytest.fail("a trial ran here"))
    with on_cluster(client.scheduler.address):
        assert outcome(sweep(config, tmp_path / "cluster", trials=16, batch=8)) == expected
    assert sorted(stored) == list(range(16))
    client.wait_for_workers(2)
    assert len(workers & set(client.run(os.getpid).values())) == 1


@pytest.mark.slow
def test_folds_give_the_local_result_and_warnings(client, cli, small_study, tmp_path, monkeypatch):
    command = "train", small_study, "--json", "--set", "model={name: kmeans, n_clusters: 2}", "--out"
    local = cli(*command, "local")
    monkeypatch.setattr(evaluation, "_tested", lambda *_: pytest.fail("a fold ran here"))
    spread = cli(*command, "spread", "--scheduler", client.scheduler.address)
    assert json.loads(spread.stdout)["confusion"] == json.loads(local.stdout)["confusion"]
    assert (tmp_path / "spread/predictions.csv").read_text() == (
        tmp_path / "local/predictions.csv"
    ).read_text()
    assert set(spread.stderr.splitlines()) == set(local.stderr.splitlines())
    assert "never predicted" in spread.stderr


@pytest.mark.slow
@pytest.mark.parametrize(("channels", "window"), [(2, None), (6, 3)])
def test_dtw_tiles_give_the_local_matrix_to_the_last_bit(client, monkeypatch, channels, window):
    random = np.random.default_rng(0)
    X, Y = ([random.normal(5, 2, (random.integers(10, 30), channels)) for _ in range(n)] for n in (50, 23))
    expected = [dtw_distances(X, other, window=window) for other in (None, Y)]
    monkeypatch.setattr(remote, "MOST_TILE_SIDE", 20)
    monkeypatch.setattr(remote, "fill", lambda *_: pytest.fail("a tile was filled here"))
    with on_cluster(client.scheduler.address):
        for other, matrix in zip((None, Y), expected, strict=True):
            np.testing.assert_array_equal(dtw_distances(X, other, window=window), matrix)


@pytest.mark.slow
def test_a_mistake_on_a_worker_or_another_version_is_one_error(client, monkeypatch):
    with on_cluster(client.scheduler.address):
        with pytest.raises(GloveError, match="Did you mean 'rbf'"):
            list(Workers(partial(check_choice, "kernel"), "rbg").run([["rbf"], ["rbf"]]))
        monkeypatch.setattr(cluster_module, "__version__", "0.0")
        with pytest.raises(GloveError, match="Install the same version"):
            list(Workers(max, 1).run([2, 3]))


@pytest.mark.slow
def test_a_cluster_without_workers_warns_and_a_lost_scheduler_is_one_error(monkeypatch):
    monkeypatch.setattr(cluster_module, "CONNECT_SECONDS", 3)
    with (
        local_cluster(0) as cluster,
        pytest.warns(GloveWarning, match="no workers yet"),
        pytest.raises(GloveError, match="dropped the work"),
        on_cluster(cluster.scheduler_address),
    ):
        closing = Timer(1, cluster.close)
        closing.start()
        list(Workers(max, 1).run([2, 3]))
    closing.join()


@pytest.mark.slow
def test_a_scheduler_that_does_not_answer_is_named(cli, small_study, monkeypatch):
    monkeypatch.setattr(cluster_module, "CONNECT_SECONDS", 0.3)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        result = cli("sweep", small_study, "--scheduler", address)
    assert result.exit_code == 2
    assert f"{address}: no Dask scheduler answers" in result.stderr


def test_without_dask_the_install_command_is_given(cli, small_study, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    result = cli("sweep", small_study, "--scheduler", "inproc://unused")
    assert result.exit_code == 2
    assert '".[cluster]"' in result.stderr
