"""Running HiGHS where it can be left at any moment.

On a large program HiGHS goes for many seconds without a look at the clock or at its callbacks, so
it gets a process of its own, to be killed. On a small one it soon answers, and a thread saves the
time that a process takes to start.
"""

from __future__ import annotations

import errno
import pickle
import signal
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from queue import SimpleQueue
from typing import Any

from . import highs

_MOST_COEFFICIENTS_IN_THREAD = 5_000
_BOOTSTRAP = (
    "import sys; script, *sys.path[:] = sys.argv[1:]; import runpy, signal; "
    "signal.signal(signal.SIGINT, signal.SIG_IGN); runpy.run_path(script, run_name='__main__')"
)


def launch(job: dict[str, Any]) -> AbstractContextManager[SimpleQueue[highs.Event]]:
    """The events of a run that ends with the `with` block."""
    small = len(job["coefficients"]) <= _MOST_COEFFICIENTS_IN_THREAD
    # In a frozen application, `sys.executable` is the application.
    has_python = sys.executable and not getattr(sys, "frozen", False)
    return _in_process(job) if has_python and not small else _in_thread(job)


@contextmanager
def _in_thread(job: dict[str, Any]) -> Iterator[SimpleQueue[highs.Event]]:
    events: SimpleQueue[highs.Event] = SimpleQueue()
    cancelled = threading.Event()
    # Not a daemon: a callback into an interpreter that has shut down would crash it.
    thread = threading.Thread(
        target=highs.search, args=(job, events.put, cancelled.is_set), daemon=False
    )
    try:
        _start(thread)
        yield events
    finally:
        cancelled.set()


@contextmanager
def _in_process(job: dict[str, Any]) -> Iterator[SimpleQueue[highs.Event]]:
    events: SimpleQueue[highs.Event] = SimpleQueue()
    try:
        child = subprocess.Popen(
            [sys.executable, "-c", _BOOTSTRAP, highs.__file__, *map(str, sys.path)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
        )
    except OSError as error:
        if error.errno in (errno.ENOMEM, errno.EAGAIN):
            raise MemoryError from error
        raise
    try:
        _start(threading.Thread(target=_relay, args=(child, job, events), daemon=True))
        yield events
    finally:
        child.kill()


def _start(thread: threading.Thread) -> None:
    try:
        thread.start()
    except RuntimeError as error:
        # There is no room for its stack.
        raise MemoryError from error


def _relay(
    child: subprocess.Popen[bytes], job: dict[str, Any], events: SimpleQueue[highs.Event]
) -> None:
    assert child.stdin is not None
    assert child.stdout is not None
    with suppress(OSError, EOFError, MemoryError, pickle.UnpicklingError), child:
        pickle.dump(job, child.stdin, pickle.HIGHEST_PROTOCOL)
        child.stdin.flush()
        while True:
            events.put(pickle.load(child.stdout))
    code = child.wait()
    # The system kills a process that takes too much, and C++ aborts when it is refused.
    is_full = code in (-getattr(signal, "SIGKILL", 9), -signal.SIGABRT)
    failure = ("failed", f"its process ended with code {code}; memory may have run out")
    events.put(highs.OUT_OF_MEMORY if is_full else failure)
