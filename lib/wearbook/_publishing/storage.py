"""Write files so that a failure or an interruption leaves the old ones whole."""

import errno
import os
import re
import signal
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from wearbook._text.words import quoted
from wearbook.errors import InputError

_LOCK_NAME = ".lock"
_ROOM_FOR_FILES = 40  # the longest name of a draft


def check_writable(folder: Path) -> None:
    """Refuse an unusable folder before the work is done, and without creating it."""
    whole = folder.absolute()
    existing = next(path for path in (whole, *whole.parents) if os.path.lexists(path))
    if not existing.is_dir():
        raise InputError(f"{existing} is a file, not a folder: choose another place for the output")
    if not os.access(existing, os.W_OK | os.X_OK):
        raise InputError(f"{existing} is not writable: choose another place for the output")
    # The system reports a name that is too long only once the folders above it exist.
    for path in (whole / ("x" * _ROOM_FOR_FILES), *(existing / part for part in whole.relative_to(existing).parts)):
        try:
            path.lstat()
        except OSError as error:
            if error.errno == errno.ENAMETOOLONG:
                raise InputError(
                    f"the path {quoted(folder)} is too long: choose a shorter one for the output"
                ) from None


@contextmanager
def writing_to(folder: Path) -> Iterator[None]:
    """Report a full disk or a locked file as an error that the user can correct."""
    try:
        yield
    except OSError as error:
        raise InputError(
            f"{folder} could not be written to ({error.strerror}): close its files, free some space or choose another"
        ) from None


def replace_files(folder: Path, files: Mapping[str, bytes], drafts_in: Path | None = None) -> None:
    """Write every file beside its place, or in another folder on the same disk, and only then move them all in."""
    drafts = {name: (drafts_in or folder) / f".{name}.{os.getpid()}.part" for name in files}
    check_writable(folder)
    for name in files:
        if (folder / name).is_dir():
            raise InputError(f"{folder / name} is a folder: move it, or choose another place for the output")
    try:
        with writing_to(folder):
            folder.mkdir(parents=True, exist_ok=True)
            for name, draft in drafts.items():
                with draft.open("wb") as file:
                    file.write(files[name])
                    file.flush()
                    os.fsync(file.fileno())
            with _uninterrupted():
                _move_in({folder / name: draft for name, draft in drafts.items()})
            _remove_abandoned_drafts(folder)
    finally:
        for draft in drafts.values():
            with suppress(OSError):
                draft.unlink()


def _remove_abandoned_drafts(folder: Path) -> None:
    """Delete the temporary files of a killed run. Keep a backup if no new file has replaced it."""
    for draft in folder.glob(".*.part"):
        if found := re.fullmatch(r"\.(.+)\.(\d{1,9})(\.old)?\.part", draft.name):
            import psutil

            if not psutil.pid_exists(int(found[2])) and (not found[3] or (folder / found[1]).exists()):
                draft.unlink(missing_ok=True)


def _move_in(drafts: Mapping[Path, Path]) -> None:
    """Move all files or none. On Windows a move fails if the old file is open in Word."""
    # If the last file cannot be moved in, its old one is still in place.
    spares = {place: drafts[place].with_suffix(".old.part") for place in list(drafts)[:-1] if os.path.lexists(place)}
    moves, done = [*spares.items(), *((draft, place) for place, draft in drafts.items())], []
    try:
        for origin, goal in moves:
            origin.replace(goal)
            done.append((origin, goal))
    except OSError:
        for origin, goal in reversed(done):
            goal.replace(origin)
        raise
    for spare in spares.values():
        spare.unlink()


@contextmanager
def sole_writer(folder: Path) -> Iterator[None]:
    """The lock ends with the process, so a killed run does not block the next."""
    from filelock import FileLock, Timeout  # slow to import, and only batches need it

    with writing_to(folder):
        folder.mkdir(parents=True, exist_ok=True)
        try:
            held = FileLock(folder / _LOCK_NAME).acquire(timeout=0)
        except Timeout:
            raise InputError(f"another run is writing to {folder}: wait for it, or choose another folder") from None
        except OSError as error:
            raise InputError(
                f"{folder / _LOCK_NAME} cannot be opened ({error.strerror}): delete it, or choose another folder"
            ) from None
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
