"""One run of HiGHS. This file also runs as a script, and so imports nothing from facloc."""

from __future__ import annotations

import math
import os
import pickle
import sys
import threading
from collections.abc import Callable
from typing import Any

import numpy as np

# ("point", array), ("bound", number), ("failed", cause), or ("end", HiGHS's model status).
Event = tuple[str, Any]
OUT_OF_MEMORY: Event = ("end", "kMemoryLimit")


def search(
    job: dict[str, Any], send: Callable[[Event], object], cancelled: Callable[[], bool]
) -> None:
    """Send each better point and bound as it is found. The last event is "end" or "failed"."""
    try:
        send(("end", _run(job, send, cancelled)))
    except Exception as error:
        is_full = isinstance(error, MemoryError) or "bad_alloc" in str(error)
        send(OUT_OF_MEMORY if is_full else ("failed", f"{type(error).__name__}: {error}"))


def _run(
    job: dict[str, Any], send: Callable[[Event], object], cancelled: Callable[[], bool]
) -> str:
    import highspy

    highs = _loaded(highspy, job)
    bound = -math.inf

    def attend(event: Any) -> None:
        nonlocal bound
        if bound < event.data_out.mip_dual_bound < math.inf:
            bound = event.data_out.mip_dual_bound
            send(("bound", bound))
        if cancelled():
            event.interrupt()

    highs.cbMipInterrupt.subscribe(attend)
    highs.cbMipImprovingSolution.subscribe(
        lambda event: send(("point", np.array(event.data_out.mip_solution)))
    )
    highs.run()
    # HiGHS's worker threads belong to the thread that ran it, which is about to end.
    highspy.Highs.resetGlobalScheduler(False)
    status: str = highs.getModelStatus().name
    solution = highs.getSolution()
    if solution.value_valid:
        send(("point", np.array(solution.col_value)))
    info = highs.getInfo()
    # Where the search never began, the bound reads zero and means nothing.
    cut_short = status == "kTimeLimit" and info.valid and info.mip_node_count >= 0
    if status == "kOptimal" or (cut_short and math.isfinite(info.mip_dual_bound)):
        send(("bound", info.mip_dual_bound))
    return status


def _loaded(highspy: Any, job: dict[str, Any]) -> Any:
    highs = highspy.Highs()
    for name, value in {"output_flag": False, **job["options"]}.items():
        if highs.setOptionValue(name, value) == highspy.HighsStatus.kError:
            raise RuntimeError(f"it refused the option {name}")
    integrality = np.zeros(len(job["cost"]), np.int32)
    integrality[job["whole"]] = 1
    sizes = (len(job[name]) for name in ("cost", "starts", "variables"))
    limits = (job[name] for name in ("lower", "upper", "row_lower", "row_upper"))
    matrix = (job[name] for name in ("starts", "variables", "coefficients"))
    by_rows, minimise = int(highspy.MatrixFormat.kRowwise), int(highspy.ObjSense.kMinimize)
    model = (*sizes, by_rows, minimise, job["offset"], job["cost"], *limits, *matrix, integrality)
    if highs.passModel(*model) == highspy.HighsStatus.kError:
        raise RuntimeError("it refused the program")
    if job["start"] is not None:
        # Given only some variables, HiGHS would first report the bounds of a restricted program.
        everything = np.arange(len(integrality), dtype=np.int32)
        highs.setSolution(len(everything), everything, job["start"])
    return highs


def _serve() -> None:
    """Take a job on standard input, and write its events to standard output."""
    events = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    job = pickle.load(sys.stdin.buffer)

    def send(event: Event) -> None:
        pickle.dump(event, events, pickle.HIGHEST_PROTOCOL)
        events.flush()

    threading.Thread(target=search, args=(job, send, lambda: False), daemon=True).start()
    # The input closes when the parent is gone, however it went.
    sys.stdin.buffer.read()
    os._exit(0)


if __name__ == "__main__":
    _serve()
