"""Writing a file whole or not at all."""

from __future__ import annotations

import os
import shutil
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import IO, Any

from .errors import InputError


@contextmanager
def replacing(path: str | os.PathLike[str], *, binary: bool = False) -> Iterator[IO[Any]]:
    """A file that takes the place of `path` once the block ends without an error.

    Text is UTF-8, with line ends as written.
    """
    with _draft(path, binary) as (file, target):
        yield file
        file.flush()
        os.fsync(file.fileno())
        file.close()
        if target.exists():
            shutil.copymode(target, file.name)
        os.replace(file.name, target)


def require_writable(path: str | os.PathLike[str]) -> None:
    """Fail now, changing nothing, where `replacing(path)` would fail after a long run."""
    with _draft(path, binary=True):
        pass


def ending(path: str | os.PathLike[str]) -> str:
    """The file's ending in lower case, such as ".csv"."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"path must be a file name, not {type(path).__name__}")
    return Path(path).suffix.lower()


@contextmanager
def _draft(path: str | os.PathLike[str], binary: bool) -> Iterator[tuple[IO[Any], Path]]:
    """A new file beside the target, since a rename is atomic only within one file system."""
    if "\0" in os.fspath(path):
        raise InputError(f"cannot write {path!r}: a file name cannot hold a null character")
    # Write through a symbolic link, as `open` would.
    target = Path(os.path.realpath(os.path.expanduser(path)))
    draft = target.parent / f".facloc-{os.urandom(8).hex()}.tmp"
    text: dict[str, Any] = {"encoding": "utf-8", "errors": "backslashreplace", "newline": ""}
    try:
        if not target.parent.is_dir():
            raise OSError(f"there is no folder {Path(path).parent}")
        if target.exists() and not target.is_file():
            raise OSError("it is a folder" if target.is_dir() else "it is not a regular file")
        if target.exists() and not os.access(target, os.W_OK):
            raise OSError("it is read-only")
        with (
            on_sigterm(partial(_remove_and_end, draft)),
            open(draft, "xb" if binary else "x", **({} if binary else text)) as file,
        ):
            yield file, target
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or error}") from None
    finally:
        with suppress(OSError):
            draft.unlink()


@contextmanager
def on_sigterm(handler: Callable[[int, Any], Any]) -> Iterator[None]:
    """By default SIGTERM ends Python with no `finally` run. A program's own handler is left be."""
    is_main = threading.current_thread() is threading.main_thread()
    if not is_main or signal.getsignal(signal.SIGTERM) is not signal.SIG_DFL:
        yield
        return
    signal.signal(signal.SIGTERM, handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, signal.SIG_DFL)


def _remove_and_end(draft: Path, number: int, _: Any) -> None:
    with suppress(OSError):
        draft.unlink()
    signal.signal(number, signal.SIG_DFL)
    signal.raise_signal(number)
