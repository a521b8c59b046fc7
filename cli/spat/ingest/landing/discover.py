"""Finds the files under the given paths, and fingerprints their content."""

import hashlib
import os
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from spat.ingest.formats import sqlite
from spat.ingest.landing.known import KnownFiles
from spat.ingest.logfile import LogFile, is_system_file
from spat.ingest.options import IngestOptions
from spat.ingest.path_ids import atspm_id, econolite_id, id_by_pattern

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
                if not is_system_file(child.name):
                    yield from _walk(child, seen)
    except OSError as error:
        yield path, f"{error.strerror}. Check the path and its rights."


def without_journals(files: list[LogFile]) -> list[LogFile]:
    """The files without SQLite's journal files, which are read together with their database."""
    endings = (*sqlite.JOURNALS, "-shm")
    beside = {f"{file.path}{ending}" for file in files for ending in endings}
    return [file for file in files if str(file.path) not in beside]


def with_fingerprints(
    files: list[LogFile], options: IngestOptions, known: KnownFiles
) -> Iterator[LogFile]:
    """Each file in turn, with its fingerprint set or refused. Several are read at once."""

    def take(file: LogFile) -> LogFile:
        with file.refusing():
            file.fingerprint = file.fingerprint or _fingerprint(file, options, known)
        return file

    pool = ThreadPoolExecutor(_N_READERS)
    try:
        yield from pool.map(take, files)
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


def _fingerprint(file: LogFile, options: IngestOptions, known: KnownFiles) -> str:
    """A hash of what determines a file's rows: its bytes, the options and any id in its path."""
    with file.content.open("rb") as stream:
        is_database = stream.read(len(sqlite.MAGIC)) == sqlite.MAGIC
        stream.seek(0)
        digest = hashlib.file_digest(stream, "sha256")
    for journal in sqlite.journals(file.content).values() if is_database else ():
        with journal.open("rb") as stream:
            digest.update(hashlib.file_digest(stream, "sha256").digest())
    name = id_by_pattern(file.path, options) or econolite_id(file.path)
    atspm_name = None if options.intersection else atspm_id(file.path)
    fingerprints = []
    for reading in known.readings:
        whole = digest.copy()
        whole.update(ascii((reading, name)).encode())
        # An ATSPM file's name may supply its id, so the name counts too. But if the same bytes have
        # landed without one, the file has ids of its own and its name does not matter.
        if atspm_name and whole.hexdigest() not in known.files:
            whole.update(ascii(atspm_name).encode())
        fingerprints.append(whole.hexdigest())
    return known.choose(fingerprints)
