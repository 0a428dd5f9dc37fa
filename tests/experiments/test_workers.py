"""Jobs that raise, die and hang, on local processes and on Dask. Each is a Python expression."""

import multiprocessing
import socket

import pytest
from support.dask_cluster import local_cluster

from hingecopter.errors import InputError
from hingecopter.experiments import cluster
from hingecopter.experiments.workers import Mishap, run_locally

DIE = "__import__('os').kill(__import__('os').getpid(), 9)"


def test_a_bad_job_costs_only_itself():
    jobs = ["1 + 1", "1 / 0", DIE, "any(iter(int, 1))", "exit(3)", "2 + 2", "3 + 3"]
    results = dict(run_locally(eval, enumerate(jobs), processes=2, cpu_limit=0.2))
    assert results == {
        0: 2,
        1: Mishap("ZeroDivisionError: division by zero"),
        2: Mishap("its worker process died (Killed)"),
        3: Mishap("it passed its limit of CPU time, and was ended"),
        4: Mishap("its worker process died (exit status 3)"),
        5: 4,
        6: 6,
    }


def test_closing_ends_busy_workers():
    before = set(multiprocessing.active_children())
    finishing = run_locally(eval, enumerate(["__import__('time').sleep(600)", "1"]), processes=2)
    assert next(finishing) == (1, 1)
    assert len(set(multiprocessing.active_children()) - before) == 2
    finishing.close()
    assert set(multiprocessing.active_children()) == before


def test_a_job_that_kills_its_dask_worker():
    pytest.importorskip("distributed")  # first: it adds its defaults to the configuration
    dask = pytest.importorskip("dask")
    with (
        dask.config.set({"distributed.scheduler.allowed-failures": 0}),
        local_cluster(threads_per_worker=1) as local,
    ):
        address = local.scheduler_address
        assert "KilledWorker" in dict(cluster.run_on_cluster(eval, [(0, DIE)], address))[0].cause
        local.wait_for_workers(1)
        results = dict(cluster.run_on_cluster(eval, enumerate(["1 / 0", "2 + 2"]), address))
    assert results == {0: Mishap("ZeroDivisionError: division by zero"), 1: 4}


def test_no_scheduler_at_the_address(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(cluster, "CONNECT_TIMEOUT", 0.2)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))  # and does not listen
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        with pytest.raises(InputError, match="no Dask scheduler answers"):
            next(cluster.run_on_cluster(eval, [(0, "1")], address))
