"""Remembers the files already read, so that a growing folder is not read in full every night."""

import json
import os
import time
from collections.abc import Callable, Container
from contextlib import suppress
from pathlib import Path

from spat import __version__
from spat.ingest.formats.sqlite import JOURNALS
from spat.ingest.logfile import LogFile
from spat.ingest.options import IngestOptions
from spat.warehouse import Warehouse

# A file changed this recently is not remembered. A second write within the same tick of the file
# system's clock would leave its timestamps unchanged.
_FINE_TICK_NS = 50_000_000
_COARSE_TICK_NS = 3_000_000_000

# A file's stamp (see `_stamp`), and the path and fingerprint of each log in it.
_Entry = tuple[str, list[tuple[str, str]]]


class UnchangedFiles:
    """Skips a file only if its stamp is unchanged and all the logs in it are still landed."""

    def __init__(
        self, warehouse: Warehouse, options: IngestOptions, landed: Container[str]
    ) -> None:
        self._warehouse, self._landed = warehouse, landed
        self._reading = (__version__, options.to_json())
        self._entries = _load(warehouse.fingerprints)
        self._read: list[tuple[Path, str, list[LogFile]]] = []

    def logs_in(self, file: LogFile, expand: Callable[[LogFile], list[LogFile]]) -> list[LogFile]:
        """The remembered logs with their fingerprints, or else what `expand` finds."""
        stamp = None if file.error else self._stamp(file.path)
        known_stamp, known = self._entries.get(str(file.path.absolute()), ("", []))
        if stamp == known_stamp and known and all(digest in self._landed for _, digest in known):
            return [LogFile(0, Path(path), fingerprint=digest) for path, digest in known]
        logs = expand(file)
        if stamp:
            self._read.append((file.path, stamp, logs))
        return logs

    def save(self) -> None:
        """Call when the logs have their fingerprints."""
        if not self._read:
            return
        entries = {path: entry for path, entry in self._entries.items() if os.path.lexists(path)}
        for path, stamp, logs in self._read:
            if all(log.fingerprint for log in logs) and self._stamp(path) == stamp:
                found = [(str(log.path), log.fingerprint) for log in logs]
                entries[str(path.absolute())] = (stamp, found)
        draft = self._warehouse.work / self._warehouse.fingerprints.name
        draft.write_text(json.dumps(entries))
        draft.replace(self._warehouse.fingerprints)

    def _stamp(self, path: Path) -> str | None:
        """A text that changes with the file or the reading options. None if that is not certain."""
        if os.name == "nt":
            # On Windows st_ctime is the creation time, and a copy can preserve the other times.
            return None
        facts: list[object] = [*self._reading, str(path)]
        for ending in ("", *JOURNALS):
            try:
                found = Path(f"{path}{ending}").stat()
            except OSError:
                if not ending:
                    return None
                continue
            tick_ns = _FINE_TICK_NS if found.st_ctime_ns % 10**9 else _COARSE_TICK_NS
            if time.time_ns() - found.st_ctime_ns < tick_ns:
                return None
            facts += [ending, found.st_ino, found.st_size, found.st_mtime_ns, found.st_ctime_ns]
        return ascii(facts)


def _load(path: Path) -> dict[str, _Entry]:
    """Nothing, if the file is missing or damaged: every log is then read again."""
    with suppress(OSError, ValueError, TypeError, AttributeError):
        return {
            name: (stamp, [(str(log), str(digest)) for log, digest in logs])
            for name, (stamp, logs) in json.loads(path.read_bytes()).items()
        }
    return {}
