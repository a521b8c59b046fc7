"""Changes that survive a power cut."""

import os
from contextlib import suppress
from pathlib import Path
from threading import Thread


def sync(path: Path) -> None:
    """Force a file, or a folder's list of names, to disk."""
    if os.name == "nt" and path.is_dir():
        return  # Windows cannot open a folder.
    descriptor = os.open(path, os.O_RDONLY if path.is_dir() else os.O_RDWR)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def start_sync(path: Path) -> None:
    """Start writing a file to disk in the background, so that a later `sync` is quick."""

    def quietly() -> None:
        with suppress(OSError):  # The later `sync` will report the same error.
            sync(path)

    if os.name != "nt":  # Windows could not move the file while it is open.
        Thread(target=quietly, daemon=True).start()


def move_whole(folder: Path, target: Path) -> None:
    """Move a folder in one step, after its files are on disk."""
    for path in (*folder.iterdir(), folder):
        sync(path)
    folder.rename(target)
    sync(target.parent)
    sync(folder.parent)
