"""Opens zip archives, so that each member is read like a file in a folder."""

import bz2
import copy
import lzma
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import suppress
from itertools import count
from pathlib import Path, PurePosixPath

from spat.ingest import limits
from spat.ingest.formats.sqlite import JOURNALS
from spat.ingest.formats.unpack import UnpackBudget, is_zip, save, unpacked
from spat.ingest.logfile import LogFile, UnreadableError, is_system_file

_DAMAGE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, ValueError, OverflowError)
_DAMAGED = "the zip archive is damaged or cut short. Fetch the file again."
_OFFICE_PARTS = {"[Content_Types].xml", "xl/workbook.xml", "mimetype"}
# zipfile decompresses all the bytes that it has read of an LZMA member at once, so read few.
_STEP_BYTES = 4096


class Archives:
    """Unpacks archives into `folder`. Members are saved under numbers, never their own names."""

    def __init__(self, folder: Path) -> None:
        self._places = (folder / f"member-{number}" for number in count())

    def expand(self, file: LogFile) -> list[LogFile]:
        """The file itself or, for an archive, the files in it. Some may be refused already."""
        with file.refusing():
            if not file.error and is_zip(file.content):
                return self._expand(file, UnpackBudget(file.content), 1)
        return [file]

    def _expand(self, file: LogFile, budget: UnpackBudget, depth: int) -> list[LogFile]:
        try:
            with zipfile.ZipFile(unpacked(file.content, next(self._places), budget)) as archive:
                if _OFFICE_PARTS.intersection(archive.namelist()):
                    return [file]
                if depth > limits.MAX_PACKING_LAYERS:
                    raise UnreadableError(
                        f"archives are nested over {limits.MAX_PACKING_LAYERS} deep. Unpack it."
                    )
                budget.count_files(len(archive.infolist()))
                members = list(self._members(archive, file, budget, depth))
        except (*_DAMAGE, NotImplementedError):
            raise UnreadableError(_DAMAGED) from None
        if not members:
            raise UnreadableError("the zip archive holds no log files. Check the export.")
        return members

    def _members(
        self, archive: zipfile.ZipFile, file: LogFile, budget: UnpackBudget, depth: int
    ) -> Iterator[LogFile]:
        places: dict[str, Path] = {}
        for info in sorted(archive.infolist(), key=lambda info: info.filename):
            name = info.filename.replace("\\", "/")
            parts = [part for part in PurePosixPath(name).parts if part.strip("/.")]
            if name.endswith("/") or not parts or any(map(is_system_file, parts)):
                continue
            # A database's journal is saved beside it, as SQLite expects.
            stem, dash, ending = name.rpartition("-")
            is_journal = stem in places and dash + ending in JOURNALS
            place = Path(f"{places[stem]}-{ending}") if is_journal else next(self._places)
            places[name] = place
            member = LogFile(0, file.path.joinpath(*parts))
            found = [member]
            with member.refusing():
                budget.check(info.file_size)
                save(_chunks(archive, info), place, budget)
                member.unpacked = unpacked(place, place, budget)
                if is_journal:
                    found = []
                elif is_zip(member.content):
                    found = self._expand(member, budget, depth + 1)
                    if found == [member]:
                        budget.spend(_declared_bytes(member.content))
            yield from found


def _declared_bytes(workbook: Path) -> int:
    with suppress(*_DAMAGE), zipfile.ZipFile(workbook) as archive:
        return sum(info.file_size for info in archive.infolist())
    return 0


def _chunks(archive: zipfile.ZipFile, info: zipfile.ZipInfo) -> Iterator[bytes]:
    if info.flag_bits & 1:
        raise UnreadableError("it is encrypted. Unpack the archive with its password first.")
    if is_bzip2 := info.compress_type == zipfile.ZIP_BZIP2:
        # zipfile would decompress bzip2 with no size limit, so take the raw bytes from it instead.
        info = copy.copy(info)
        info.compress_type, info.file_size = zipfile.ZIP_STORED, info.compress_size
        del info.CRC
    try:
        with archive.open(info) as packed:
            stream = bz2.BZ2File(packed) if is_bzip2 else packed
            while chunk := stream.read(_STEP_BYTES):
                yield chunk
    except NotImplementedError:
        problem = "it is packed by a rare method, such as Deflate64. Unpack the archive first."
        raise UnreadableError(problem) from None
    except (*_DAMAGE, OSError):
        raise UnreadableError(_DAMAGED) from None
