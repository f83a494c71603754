"""A Dask cluster on loopback."""

from contextlib import contextmanager


@contextmanager
def cluster():
    import distributed  # here, since the environment with Quarto collects these tests without it

    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(**options, scheduler_port=0) as running:
        yield running.scheduler_address
