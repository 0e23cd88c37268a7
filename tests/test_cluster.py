"""A real scheduler and two workers, each a process of its own on loopback."""

import socket
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from distributed import Client

import geowind
from tests.builders import hours, study, wind_grid


def free_address():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return f"tcp://127.0.0.1:{server.getsockname()[1]}"


@pytest.fixture
def cluster(tmp_path):
    def start(*arguments):
        return subprocess.Popen([sys.executable, "-m", "dask", *arguments], cwd=tmp_path, stderr=subprocess.DEVNULL)

    address = free_address()
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    processes = [start("scheduler", "--port", address.rpartition(":")[2], *local)]
    processes += [start("worker", address, "--nthreads", "1", "--no-nanny", *local) for _ in range(2)]
    try:
        with Client(address, timeout=120, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
            yield address, client, processes[1:]
    finally:
        for process in processes:
            process.kill()
            process.wait()


def tasks_done(client):
    return sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values())


def test_results_equal_the_local_ones_also_when_a_worker_is_killed(cluster, tmp_path):
    address, watcher, workers = cluster
    speeds = np.random.default_rng(0).weibull(2, (8760, 1, 1)) * np.linspace(7, 11, 25).reshape(5, 5)
    settings = study(tmp_path, wind_data=wind_grid(times=hours(8760), si10=speeds), area={"resolution_m": 250})
    local = geowind.assess(settings, cache=False)

    def check(result):
        pd.testing.assert_frame_equal(result.potential, local.potential, check_exact=True)
        xr.testing.assert_equal(result.grids, local.grids)

    with Client(address):
        check(geowind.assess(settings, cache=False))
    assert tasks_done(watcher) >= 12 + 4  # the months, and the tiles

    def kill_one(stage, done, total):
        if (stage, done) == ("Reading the wind", 3):
            workers[0].kill()

    check(geowind.assess(settings, scheduler=address, cache=False, progress=kill_one))
    assert workers[0].poll() is not None


def test_an_unreachable_scheduler(tmp_path):
    with pytest.raises(geowind.GeowindError, match="No Dask scheduler answers at tcp://127"):
        geowind.assess(study(tmp_path), scheduler=free_address())
