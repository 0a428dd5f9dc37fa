"""Runs jobs on a Dask cluster, with the interface of `workers.run_locally`."""

import logging
from collections.abc import Callable, Generator, Iterable
from itertools import islice
from typing import Any

from hingecopter import __version__
from hingecopter.errors import HingecopterError, InputError
from hingecopter.experiments.workers import Job, Key, Mishap, Result, attempt

CONNECT_TIMEOUT = 10.0  # s
_AHEAD = 2000  # jobs that the scheduler holds at once

logger = logging.getLogger(__name__)


def run_on_cluster(
    work: Callable[[Job], Result], jobs: Iterable[tuple[Key, Job]], address: str
) -> Generator[tuple[Key, Result | Mishap], None, None]:
    """Yield each job's key and result as it finishes on the scheduler's workers."""
    try:
        from distributed import Client, as_completed
    except ImportError:
        raise InputError("--scheduler needs Dask: pip install 'hingecopter[dask]'") from None
    try:
        client = Client(address, timeout=CONNECT_TIMEOUT, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(
            f"--scheduler is {address!r}, where no Dask scheduler answers: {error}"
        ) from None
    with client:
        _check_workers(client)
        waiting, keys, finishing = iter(jobs), {}, as_completed(loop=client.loop)

        def submit(count: int) -> None:
            for key, job in islice(waiting, count):
                future = client.submit(attempt, work, job, pure=False)
                keys[future] = key
                finishing.add(future)

        submit(_AHEAD)
        for future in finishing:
            if future.cancelled():
                raise HingecopterError(f"lost the Dask scheduler at {address}")
            try:
                result = future.result()
            except Exception as error:  # the job killed every worker that it was given to
                result = Mishap(f"{type(error).__name__}: {error}")
            yield keys.pop(future), result
            submit(1)


def _check_workers(client: Any) -> None:
    # An expression, since a worker without the package could not unpickle a function of ours.
    versions = client.run(eval, "__import__('hingecopter').__version__", {}, on_error="return")
    if not versions:
        logger.warning("the scheduler has no workers yet: waiting for some")
    for worker, version in versions.items():
        if version != __version__:
            raise InputError(
                f"the Dask worker {worker} needs hingecopter {__version__}, and says: {version}"
            )
