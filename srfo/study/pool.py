"""Where runs run: in processes on this machine, or on a Dask cluster."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import joblib

from srfo.model import InputError
from srfo.study.child import exit_with

PATIENCE = 10
"""Seconds to wait for a scheduler to answer, and then for its first worker."""


@contextmanager
def pool(workers: int, scheduler: str | None) -> Iterator[joblib.Parallel]:
    """A `joblib.Parallel` that yields each result as soon as it is there."""
    options = {"return_as": "generator_unordered", "batch_size": 1, "pre_dispatch": "4*n_jobs"}
    if scheduler:
        with connect(scheduler) as client, joblib.parallel_config("dask", client=client):
            yield joblib.Parallel(-1, **options)
    else:
        watch = {"initializer": exit_with, "initargs": (os.getpid(),)}
        yield joblib.Parallel(workers, "loky", max_nbytes=None, **options, **watch)


@contextmanager
def connect(scheduler: str) -> Iterator[Any]:
    """A client of a Dask cluster that has a worker, or an `InputError` that says what lacks."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            'A scheduler needs Dask. Install the extra "cluster": pip install "dask[distributed]"'
        ) from None
    try:
        client = Client(scheduler, timeout=PATIENCE)
    except OSError:
        raise InputError(
            f'No Dask scheduler answers at "{scheduler}". Start one with `dask scheduler`.'
        ) from None
    except (ValueError, TypeError, RuntimeError) as error:
        raise InputError(
            f'"{scheduler}" is not an address such as tcp://127.0.0.1:8786: {error}'
        ) from None
    with client:
        try:
            client.wait_for_workers(1, timeout=PATIENCE)
        except TimeoutError:
            raise InputError(
                f"The Dask scheduler has no workers. Start some with `dask worker {scheduler}`."
            ) from None
        yield client
