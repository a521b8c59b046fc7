"""Polls a controller over SNMP v1. It sends only GET: a SET could command the signal."""

import asyncio
import os
import socket
from collections import deque
from contextlib import suppress
from pathlib import Path
from typing import Any

from spat.errors import SpatError
from spat.roadside import ntcip
from spat.roadside.addresses import Address
from spat.roadside.reading import Reading, UnusableError

COMMUNITY_VARIABLE = "SPAT_COMMUNITY"
_TIMEOUT_S = 0.6
_TOO_BIG, _NO_SUCH_NAME = 1, 2
# After this many failures in a row, forget which objects the controller has: it may have been
# replaced.
_MOST_FAILURES = 20
# An object may be missing only for a while, so one is asked for again at every this many polls.
_RETRY_EVERY = 10


def read_community(path: Path | None) -> bytes:
    if path is None:
        community = os.fsencode(os.environ.get(COMMUNITY_VARIABLE, ""))
    else:
        try:
            with path.open("rb") as file:
                community = file.read(1024).removeprefix(b"\xef\xbb\xbf").strip()
        except OSError as error:
            raise SpatError(
                f"the community file cannot be read: {error.strerror}. Check its path and rights."
            ) from None
    if not community or b"\n" in community or b"\0" in community:
        raise SpatError(
            f"polling needs the read community. Set {COMMUNITY_VARIABLE}, or give "
            "--community-file a UTF-8 file with only that line."
        )
    return community


class Poller:
    """Polls one controller, and learns which objects it has and how many fit in one request."""

    def __init__(self, address: Address, community: bytes) -> None:
        try:
            from pysnmp.hlapi.v1arch import asyncio as library
        except ImportError:
            raise SpatError("polling needs an SNMP library. Run: pip install pysnmp") from None
        self._library, self._address = library, address
        self._community = library.CommunityData(community, mpModel=0)
        self._dispatcher: Any = None
        self._target: Any = None
        self._n_failures = self._n_polls = 0
        # The objects of the last reading, and those that the agent has refused.
        self._given: set[str] = set()
        self._missing: deque[str] = deque()
        self._forget()

    @property
    def missing_objects_warning(self) -> str | None:
        """A warning if the controller lacks the objects for flash, preemptions or calls."""
        lacking = [name for name, oids in ntcip.WANTED.items() if self._given.isdisjoint(oids)]
        if not lacking:
            return None
        return (
            f"{self._address} does not tell its {' or '.join(lacking)}, so messages lack them. "
            "Check what the community may read."
        )

    async def open(self) -> None:
        family, place = await asyncio.to_thread(self._address.resolve)
        is_v4 = family == socket.AF_INET
        kind = self._library.UdpTransportTarget if is_v4 else self._library.Udp6TransportTarget
        self._target = await kind.create(place[:2], timeout=_TIMEOUT_S, retries=0)
        self._dispatcher = self._library.SnmpDispatcher()

    async def read(self) -> Reading:
        """Poll once. Raises UnusableError, or SpatError if the agent is not a signal controller."""
        self._n_polls += 1
        try:
            if self._missing and self._n_polls % _RETRY_EVERY == 0:
                await self._retry_missing()
            values = None
            while values is None:
                values = await self._values()
        except UnusableError:
            self._n_failures += 1
            if self._n_failures == _MOST_FAILURES:
                self._forget()
            raise
        self._n_failures, self._given = 0, {*values}
        return ntcip.reading_of(values)

    def close(self) -> None:
        if self._dispatcher:
            # pysnmp 7.1 calls back an unanswered request with too few arguments as it closes.
            with suppress(TypeError):
                self._dispatcher.close()

    def _forget(self) -> None:
        self._at_a_time = len(ntcip.OBJECTS)
        self._missing.clear()
        self._given.clear()

    async def _retry_missing(self) -> None:
        self._missing.rotate()
        status, *_ = await self._get([self._missing[0]])
        if not status:
            self._missing.popleft()

    async def _values(self) -> dict[str, int] | None:
        """The objects' values. None if the agent refused; the next request then asks for less."""
        values, objects = {}, [oid for oid in ntcip.OBJECTS if oid not in self._missing]
        for first in range(0, len(objects), self._at_a_time):
            asked = objects[first : first + self._at_a_time]
            status, index, answers = await self._get(asked)
            if status == _TOO_BIG and self._at_a_time > 3:
                self._at_a_time = max(self._at_a_time // 6 * 3, 3)
                return None
            if status == _NO_SUCH_NAME and 1 <= index <= len(asked):
                if asked[index - 1] in self._given:
                    raise UnusableError("garbled")
                if asked[index - 1] in ntcip.REQUIRED:
                    raise SpatError(
                        f"{self._address} gives no NTCIP 1202 phase status. Check the port, and "
                        "what the community may read."
                    )
                self._missing.append(asked[index - 1])
                return None
            if status or [str(oid) for oid, _ in answers] != asked:
                raise UnusableError("garbled")
            for oid, (_, value) in zip(asked, answers, strict=True):
                try:
                    values[oid] = int(value)
                except (TypeError, ValueError):
                    raise UnusableError("garbled") from None
        return values

    async def _get(self, oids: list[str]) -> tuple[int, int, Any]:
        nothing = self._library.Null("")
        request = self._library.get_cmd(
            self._dispatcher, self._community, self._target, *((oid, nothing) for oid in oids)
        )
        try:
            failure, status, index, answers = await asyncio.wait_for(request, _TIMEOUT_S)
        except TimeoutError:
            raise UnusableError("unanswered") from None
        if failure:
            raise UnusableError("unanswered")
        return int(status), int(index), answers
