"""A Dask cluster on the loopback interface."""

import pytest


def local_cluster(**options):
    """One worker, and no dashboard. The scheduler still serves its health, on any free port."""
    return pytest.importorskip("distributed").LocalCluster(
        n_workers=1,
        host="127.0.0.1",
        protocol="tcp://",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        **options,
    )
