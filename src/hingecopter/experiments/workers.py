"""Runs jobs on this computer's cores, so that a job which fails, dies or hangs harms no other.

A ProcessPoolExecutor gives up on every job when one worker dies, and cannot say whose it was.
"""

import multiprocessing
import os
import signal
import sys
from collections.abc import Callable, Generator, Iterable
from contextlib import suppress
from multiprocessing import resource_tracker
from multiprocessing.connection import Connection, wait
from typing import Any, NamedTuple, TypeVar

from tqdm import tqdm

Key = TypeVar("Key")
Job = TypeVar("Job")
Result = TypeVar("Result")


class Mishap(NamedTuple):
    """Stands in for the result of a job that gave none."""

    cause: str


def cores() -> int:
    """How many cores this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def progress_bar(flights: int) -> "tqdm[Any]":
    """A bar on standard error. Into a log it writes seldom."""
    return tqdm(total=flights, unit="flight", mininterval=0.2 if sys.stderr.isatty() else 30)


def attempt(work: Callable[[Job], Result], job: Job) -> Result | Mishap:
    """The job's result, or what it raised."""
    try:
        return work(job)
    except Exception as error:
        return Mishap(f"{type(error).__name__}: {error}")


def _serve(pipe: Connection, work: Callable[[Any], Any], cpu_limit: float) -> None:
    with suppress(EOFError, OSError):  # the parent is gone, however it went
        while True:
            job = pipe.recv()
            # This timer counts CPU time, so a busy computer does not trip it. Its signal kills.
            signal.setitimer(signal.ITIMER_VIRTUAL, cpu_limit)
            pipe.send(attempt(work, job))


class _Worker:
    def __init__(self, work: Callable[[Any], Any], cpu_limit: float) -> None:
        context = multiprocessing.get_context("spawn")
        self.pipe, far_end = context.Pipe()
        self._process = context.Process(target=_serve, args=(far_end, work, cpu_limit), daemon=True)
        # The worker inherits the mask and so never sees Ctrl-C: its parent ends it.
        resource_tracker.ensure_running()  # which would lift the mask
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
        try:
            self._process.start()
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)
        far_end.close()

    def post_mortem(self) -> Mishap:
        self._process.join()
        self.pipe.close()
        code = self._process.exitcode or 0
        if code == -signal.SIGVTALRM:
            return Mishap("it passed its limit of CPU time, and was ended")
        how = signal.strsignal(-code) if code < 0 else f"exit status {code}"
        return Mishap(f"its worker process died ({how})")

    def end(self) -> None:
        self._process.kill()
        self.post_mortem()


def run_locally(
    work: Callable[[Job], Result],
    jobs: Iterable[tuple[Key, Job]],
    processes: int,
    cpu_limit: float = 0.0,
) -> Generator[tuple[Key, Result | Mishap], None, None]:
    """Yield each job's key and result as it finishes. Closing the generator ends the workers.

    `work` must be importable. `cpu_limit` is in s for each job; 0 is none.
    """
    waiting = iter(jobs)
    idle: list[_Worker] = []
    busy: dict[Any, tuple[_Worker, Key]] = {}  # by pipe
    try:
        while True:
            while len(busy) < processes and (entry := next(waiting, None)):
                worker = idle.pop() if idle else _Worker(work, cpu_limit)
                busy[worker.pipe] = (worker, entry[0])
                with suppress(OSError):  # a dead worker shows below, as the end of its pipe
                    worker.pipe.send(entry[1])
            if not busy:
                return
            for pipe in wait(list(busy)):
                worker, key = busy[pipe]
                try:
                    result = worker.pipe.recv()
                    idle.append(worker)
                except (EOFError, OSError):
                    result = worker.post_mortem()
                del busy[pipe]
                yield key, result
    finally:
        for worker in (*idle, *(worker for worker, _ in busy.values())):
            worker.end()
