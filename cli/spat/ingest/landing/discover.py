"""Finds the files under the paths given, and tells them apart by content."""

import hashlib
import os
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from spat.ingest.formats.econolite import id_in_name
from spat.ingest.logfile import LogFile
from spat.ingest.options import IngestOptions

_CLUTTER = ("thumbs.db", "desktop.ini", "__macosx")
_N_READERS = 4


def find_files(paths: Iterable[str | os.PathLike[str]], warehouse: Path) -> list[LogFile]:
    """Every file, in the order given and by name within a folder. Some may be refused already."""
    files: list[LogFile] = []
    for given in map(Path, paths):
        found = list(_walk(given, {warehouse.resolve()}))
        for path, problem in found or [(given, "the folder holds no log files. Check the path.")]:
            files.append(LogFile(len(files), path))
            if problem:
                files[-1].refuse(problem)
    return files


def _walk(path: Path, seen: set[Path]) -> Iterator[tuple[Path, str | None]]:
    try:
        if path.is_file():
            yield path, None
        elif not path.exists():
            yield path, "there is no such file or folder. Check the path."
        elif not path.is_dir():
            yield path, "this is a pipe or a device. Save the log as a file first."
        elif path.resolve() not in seen:
            seen.add(path.resolve())
            for child in sorted(path.iterdir()):
                if not child.name.startswith((".", "~$")) and child.name.lower() not in _CLUTTER:
                    yield from _walk(child, seen)
    except OSError as error:
        yield path, f"{error.strerror}. Check the path and its rights."


def with_fingerprints(files: list[LogFile], options: IngestOptions) -> Iterator[LogFile]:
    """Each file in turn, with its fingerprint set or refused. Several are read at once."""

    def take(file: LogFile) -> LogFile:
        try:
            file.fingerprint = _fingerprint(file.path, options)
        except OSError as error:
            file.refuse(f"{error.strerror}. Check the file and its rights.")
        return file

    pool = ThreadPoolExecutor(_N_READERS)
    try:
        yield from pool.map(take, files)
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


def _fingerprint(path: Path, options: IngestOptions) -> str:
    """A hash of all that decides a file's rows: its bytes, the options, and an id in its name."""
    with path.open("rb") as stream:
        digest = hashlib.file_digest(stream, "sha256")
    digest.update(ascii((options.to_json(), id_in_name(path))).encode())
    return digest.hexdigest()
