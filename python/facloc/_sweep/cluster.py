"""A sweep on a Dask cluster.

The job goes out as a worker plugin. Scattered data is lost with its workers, whereas the scheduler
keeps a plugin, and hands it to each worker that joins or restarts.
"""

from __future__ import annotations

import pickle
import uuid
from collections.abc import Generator
from typing import Any

from distributed import WorkerPlugin, as_completed, get_worker

from .._base.errors import InputError
from .job import Job, Outcome


class _Delivery(WorkerPlugin):  # type: ignore[misc]
    def __init__(self, packed: bytes) -> None:
        self.packed = packed

    def setup(self, worker: Any) -> None:
        self.job: Job = pickle.loads(self.packed)
        self.packed = b""


def on_cluster(job: Job, client: Any) -> Generator[tuple[int, Outcome]]:
    if client.asynchronous:
        raise InputError("sweep waits for its runs: it needs a Client with asynchronous=False")
    name = f"facloc-sweep-{uuid.uuid4().hex}"
    delivery = _Delivery(job.packed())
    out: dict[Any, int] = {}
    try:
        client.register_plugin(delivery, name=name)
        keys = [f"{name}-{index}" for index in range(len(job))]
        tasks = client.map(_run, range(len(job)), key=keys, plugin=name)
        out = {future: index for index, future in enumerate(tasks)}
        for future in as_completed(tasks, loop=client.loop):
            index = out[future]
            try:
                outcome = job.outcome(index, future.result())
            except Exception as error:
                outcome = error
            # Otherwise the loss of its worker would have the run repeated.
            future.release()
            del out[future]
            yield index, outcome
    finally:
        if client.status == "running":
            client.cancel(list(out))
            _withdraw(client, name)


def _withdraw(client: Any, name: str) -> None:
    try:
        client.unregister_worker_plugin(name)
    except (OSError, KeyError, ValueError):
        # A worker that has just died, or never took the job, must not cost the results.
        return


def _run(index: int, plugin: str) -> bytes:
    delivery: _Delivery = get_worker().plugins[plugin]
    return delivery.job.reply(index)
