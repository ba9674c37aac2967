"""Write files so that a failure or an interruption leaves the old ones whole."""

import os
import signal
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from wearbook.errors import InputError

_LOCK_NAME = ".lock"


def check_writable(folder: Path) -> None:
    """Refuse a hopeless folder before the work is done, and without creating it."""
    existing = next(path for path in (folder.absolute(), *folder.absolute().parents) if os.path.lexists(path))
    if not existing.is_dir():
        raise InputError(f"{existing} is a file, not a folder: choose another place for the output")
    if not os.access(existing, os.W_OK | os.X_OK):
        raise InputError(f"{existing} may not be written to: choose another place for the output")


def replace_files(folder: Path, files: Mapping[str, bytes]) -> None:
    """Write every file beside its place, and only then move them all in."""
    drafts = {name: folder / f".{name}.{os.getpid()}.part" for name in files}
    check_writable(folder)
    for name in files:
        if (folder / name).is_dir():
            raise InputError(f"{folder / name} is a folder: move it, or choose another place for the output")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for name, draft in drafts.items():
            with draft.open("wb") as file:
                file.write(files[name])
                file.flush()
                os.fsync(file.fileno())
        with _uninterrupted():
            for name, draft in drafts.items():
                draft.replace(folder / name)
    except OSError as error:
        raise InputError(
            f"{folder} could not be written to ({error.strerror}): close its files, free some space or choose another"
        ) from None
    finally:
        for draft in drafts.values():
            if os.path.lexists(draft):
                draft.unlink()


@contextmanager
def sole_writer(folder: Path) -> Iterator[None]:
    """The lock goes with the process, so a killed run does not block the next."""
    from filelock import FileLock, Timeout  # slow to import, and only batches need it

    check_writable(folder)
    folder.mkdir(parents=True, exist_ok=True)
    try:
        held = FileLock(folder / _LOCK_NAME).acquire(timeout=0)
    except Timeout:
        raise InputError(f"another run is writing to {folder}: wait for it, or choose another folder") from None
    with held:
        yield


@contextmanager
def _uninterrupted() -> Iterator[None]:
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    caught: list[int] = []
    handlers = {
        each: signal.signal(each, lambda got, _: caught.append(got)) for each in (signal.SIGINT, signal.SIGTERM)
    }
    try:
        yield
    finally:
        for each, handler in handlers.items():
            signal.signal(each, handler)
        for got in caught:
            signal.raise_signal(got)
