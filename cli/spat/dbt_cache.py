"""Keeps dbt's parsed project and compiled templates between builds, as Python keeps bytecode."""

import hashlib
import marshal
import os
import sys
from contextlib import suppress
from dataclasses import dataclass, field
from importlib.metadata import version
from importlib.util import cache_from_source
from pathlib import Path
from types import CodeType

# Beside the bytecode: whoever may write there can already run code, so a pickle adds no risk.
_PATH = Path(cache_from_source(__file__)).with_suffix(".dbt")
_SOURCES = ("*.yml", "macros/**/*.*", "models/**/*.*", "seeds/**/*.*", "tests/data/**/*.*")
_LIBRARIES = ("dbt-core", "dbt-common", "dbt-adapters", "dbt-duckdb", "jinja2")


def project_key(project: Path) -> str:
    """A digest of all that parsing reads, if no variable or target is given. No log is among it."""
    files = [path for pattern in _SOURCES for path in sorted(project.glob(pattern))]
    files += sorted(Path(__file__).parent.glob("dbt_*.py"))
    texts = [(str(path), path.read_bytes()) for path in files if path.is_file()]
    facts = (sys.version, [version(name) for name in _LIBRARIES], texts)
    return hashlib.sha256(repr(facts).encode()).hexdigest()


@dataclass
class Cache:
    """`manifest` is pickled. `codes` has each template's code, by its environment and its text."""

    key: str
    manifest: bytes = b""
    codes: dict[tuple[str, str], CodeType] = field(default_factory=dict)

    @classmethod
    def load(cls, key: str, path: Path = _PATH) -> "Cache":
        """What was saved under this key, if it is whole. Else an empty cache."""
        with suppress(OSError):
            seal, _, content = path.read_bytes().partition(b"\n")
            if seal == _seal(key, content):
                return cls(key, *marshal.loads(content))
        return cls(key)

    def save(self, path: Path = _PATH) -> None:
        """Where it cannot be written, as in a read-only install, each build parses anew."""
        content = marshal.dumps((self.manifest, self.codes))
        draft = path.with_name(f"{path.name}.{os.getpid()}")
        with suppress(OSError):
            path.parent.mkdir(exist_ok=True)
            try:
                draft.write_bytes(_seal(self.key, content) + b"\n" + content)
                draft.replace(path)
            finally:
                draft.unlink(missing_ok=True)


def _seal(key: str, content: bytes) -> bytes:
    return hashlib.sha256(key.encode() + content).hexdigest().encode()
