"""A sweep on a `concurrent.futures` executor.

An executor cannot address its workers. So the job waits in a temporary file, which each worker
reads once. A worker that cannot see the file says so, and its run is sent again with the job.
"""

from __future__ import annotations

import hashlib
import pickle
import tempfile
import threading
from collections.abc import Callable, Generator
from concurrent import futures
from contextlib import suppress
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Any

from .._base.errors import InputError
from .job import Job, Outcome

# Not every platform lets Ctrl-C end a wait.
_POLL_SECONDS = 0.2

# In a worker: the latest job, under its digest.
_held: dict[str, Job] = {}
_loading = threading.Lock()


def on_executor(job: Job, executor: Any) -> Generator[tuple[int, Outcome]]:
    if not isinstance(executor, futures.Executor):
        raise InputError(
            "executor must be a concurrent.futures.Executor or a Dask Client, "
            f"not {type(executor).__name__}"
        )
    # Not its subclasses: InterpreterPoolExecutor shares no objects.
    in_threads = type(executor) is futures.ThreadPoolExecutor
    return (_in_threads if in_threads else _in_processes)(job, _Tasks(executor))


def _in_threads(job: Job, tasks: _Tasks) -> Generator[tuple[int, Outcome]]:
    with tasks:
        for index in range(len(job)):
            tasks.submit(index, job.run)
        yield from tasks.results()


def _in_processes(job: Job, tasks: _Tasks) -> Generator[tuple[int, Outcome]]:
    packed = job.packed()
    digest = hashlib.sha256(packed).hexdigest()
    with tempfile.TemporaryDirectory(prefix="facloc-", ignore_cleanup_errors=True) as folder, tasks:
        path = Path(folder, "sweep")
        path.write_bytes(packed)
        for index in range(len(job)):
            tasks.submit(index, _run, digest, str(path))
        missed: list[int] = []
        carrying: set[int] = set()
        for index, reply in tasks.results():
            if reply is None:
                missed.append(index)
            else:
                yield index, job.outcome(index, reply) if isinstance(reply, bytes) else reply
                if index in carrying and missed:
                    # One more worker has the job, so the others may now do without it.
                    for other in missed:
                        tasks.submit(other, _run, digest, str(path))
                    missed.clear()
                carrying.discard(index)
            while missed and len(carrying) < tasks.width:
                carrying.add(other := missed.pop())
                tasks.submit(other, _run, digest, packed)


def _run(index: int, digest: str, source: str | bytes) -> bytes | None:
    """In a worker. `source` is the job or its file; `None` asks for the job."""
    with _loading:
        job = _held.get(digest)
        if job is None:
            packed = source if isinstance(source, bytes) else _read(source)
            # On another machine, the path may hold something else.
            if hashlib.sha256(packed).hexdigest() != digest:
                return None
            _held.clear()
            job = _held[digest] = pickle.loads(packed)
    return job.reply(index)


def _read(path: str) -> bytes:
    with suppress(OSError):
        return Path(path).read_bytes()
    return b""


class _Tasks:
    """The runs that are out on an executor. Those not begun are cancelled on leaving."""

    def __init__(self, executor: futures.Executor) -> None:
        self._executor = executor
        self._out: dict[futures.Future[Any], int] = {}
        self._ended: SimpleQueue[futures.Future[Any]] = SimpleQueue()
        # The number of workers, where the executor tells it.
        self.width: float = getattr(executor, "_max_workers", None) or float("inf")

    def __enter__(self) -> None:
        pass

    def __exit__(self, *_: object) -> None:
        for future in self._out:
            future.cancel()

    def submit(self, index: int, task: Callable[..., Any], *arguments: Any) -> None:
        try:
            future = self._executor.submit(task, index, *arguments)
        except futures.BrokenExecutor as error:
            future = futures.Future()
            future.set_exception(error)
        self._out[future] = index
        future.add_done_callback(self._ended.put)

    def results(self) -> Generator[tuple[int, Any]]:
        """Each run's result or error, until none is out."""
        while self._out:
            try:
                future = self._ended.get(timeout=_POLL_SECONDS)
            except Empty:
                continue
            try:
                result = future.result()
            except Exception as error:
                result = error
            yield self._out.pop(future), result
