"""Watches a bundle for new exports."""

from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from pathlib import Path

from spat.errors import SpatError
from spat.j2735 import IntersectionReferenceId
from spat.messages.sources import BundleSource
from spat.messages.tables import MessageTables


class Exports:
    def __init__(
        self, bundle: Path, references: Mapping[str, IntersectionReferenceId | None]
    ) -> None:
        """`references` has the J2735 ids to use for intersections whose tables have none."""
        self._bundle, self._references = bundle, references
        # For each intersection, the folder and the manifest of the tables last loaded.
        self._loaded: dict[str, tuple[Path, bytes]] = {}
        # Each folder's files when it was last tried. It is tried again only if they change.
        self._tried: dict[Path, set[tuple[str, int, int]]] = {}

    def updates(self, intersection_ids: Iterable[str]) -> Iterator[tuple[str, MessageTables | str]]:
        """Each intersection whose export has changed, with its new tables or an error message."""
        source = cache(lambda: BundleSource(self._bundle))
        for name in intersection_ids:
            known = self._loaded.get(name)
            if known and _manifest(known[0]) == known[1]:
                continue
            try:
                folder = source().folders.get(name)
                if folder is None and not (known and known[0].exists()):
                    raise SpatError(f"{self._bundle} has no tables for it. Export them.")
                folder = folder or self._loaded[name][0]
                files = _files(folder)
                if self._tried.get(folder) == files:
                    continue
                self._tried[folder] = files
                manifest = _manifest(folder)
                tables = MessageTables(folder, self._references.get(name))
                if tables.intersection_id != name:
                    raise SpatError(f"{folder} is now another intersection's. Export it again.")
            except SpatError as error:
                yield name, str(error)
            except OSError as error:
                yield name, f"{error.filename}: {error.strerror}. Check the path and its rights."
            except (LookupError, ArithmeticError, RecursionError):
                yield name, f"{self._bundle} has damaged tables for it. Export it again."
            else:
                self._loaded[name] = folder, manifest
                yield name, tables


def _files(folder: Path) -> set[tuple[str, int, int]]:
    facts = {path.name: path.stat() for path in folder.iterdir()}
    return {(name, f.st_size, max(f.st_mtime_ns, f.st_ctime_ns)) for name, f in facts.items()}


def _manifest(folder: Path) -> bytes:
    try:
        return (folder / "manifest.json").read_bytes()
    except OSError:
        return b""
