"""Polls a controller over SNMP: which objects to ask for, how many at a time, and when."""

import math
import os
import time
from collections import deque
from pathlib import Path
from typing import NamedTuple

from spat.errors import SpatError
from spat.roadside import ntcip
from spat.roadside.addresses import Address
from spat.roadside.ntcip import Block
from spat.roadside.reading import Reading, UnusableError
from spat.roadside.snmp_client import Client

COMMUNITY_VARIABLE = "SPAT_COMMUNITY"
_TOO_BIG, _NO_SUCH_NAME = 1, 2
# The numbers of objects in one request that are tried, in order: whole blocks, or else one object.
_REQUEST_SIZES = (*(n * ntcip.BLOCK_SIZE for n in (len(ntcip.BLOCKS), 5, 2, 1)), 1)
# After this many failures in a row, forget which objects the controller has: it may have been
# replaced.
_MOST_FAILURES = 20
# An object may be missing only for a while, so one is asked for again at every this many polls.
_RETRY_EVERY = 10
# A block that was read longer ago than this does not wait for its turn.
_OLDEST_S = 3.0
# Colours that come one object at a time are read at most this many times in search of two that
# agree. That allows for two changes in quick succession.
_MOST_READS = 5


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


class _Sample(NamedTuple):
    value: int
    # When it came, by `time.monotonic`.
    at_s: float


def _values_of(samples: dict[str, _Sample]) -> dict[str, int]:
    return {oid: sample.value for oid, sample in samples.items()}


class Poller:
    """Polls one controller, and learns which objects it has and how many fit in one request.

    If they do not all fit, each poll reads one request's worth of the blocks that have waited
    longest, and then the colours of the lights that are in use.
    """

    def __init__(self, address: Address, community: bytes) -> None:
        self._address, self._client = address, Client(address, community)
        self._n_failures = self._n_polls = 0
        self._has_read = False
        self._forget()

    @property
    def missing_objects_warning(self) -> str | None:
        """A warning if the controller lacks the objects for flash, preemptions or calls."""
        lacking = [name for name, oids in ntcip.WANTED.items() if {*oids} <= {*self._missing}]
        if not lacking:
            return None
        return (
            f"{self._address} does not tell its {' or '.join(lacking)}, so messages lack them. "
            "Check what the community may read."
        )

    async def open(self) -> None:
        await self._client.open()

    async def read(self) -> Reading:
        """Poll once. Raises UnusableError, or SpatError if the agent is not a signal controller."""
        self._n_polls += 1
        try:
            if self._n_failures and not self._has_read:
                await self._poll_after_silence()
            else:
                await self._poll()
        except UnusableError:
            self._n_failures += 1
            if self._n_failures == _MOST_FAILURES:
                self._forget()
            raise
        self._n_failures, self._has_read = 0, True
        clock = self._latest.get(ntcip.CLOCK)
        clock_age_s = time.monotonic() - clock.at_s if clock else 0
        return ntcip.reading_of(_values_of(self._latest), clock_age_s)

    def close(self) -> None:
        self._client.close()

    def _forget(self) -> None:
        self._at_a_time, self._has_read = _REQUEST_SIZES[0], False
        self._latest: dict[str, _Sample] = {}
        # The objects that the agent has refused.
        self._missing: deque[str] = deque()
        self._in_use = {ntcip.REQUIRED}

    def _ask_for_less(self) -> None:
        self._at_a_time = next((n for n in _REQUEST_SIZES if n < self._at_a_time), 1)

    async def _poll_after_silence(self) -> None:
        """Ask for one object first, to tell a dead agent from one that ignores long requests."""
        await self._client.get(ntcip.REQUIRED[:1])
        try:
            await self._poll()
        except UnusableError as error:
            if error.args[0] == "unanswered":
                self._ask_for_less()
            raise

    async def _poll(self) -> None:
        if self._missing and self._n_polls % _RETRY_EVERY == 0:
            self._missing.rotate()
            if not (await self._client.get([self._missing[0]])).status:
                self._missing.popleft()
        await self._refresh(self._due() + self._colours)
        # Colours that came before a lost reply have aged during the wait. They are read again only
        # once, or a lossy link would give no reading at all.
        if min(map(self._oldest_s, self._colours)) < self._client.resent_at_s:
            await self._refresh(self._colours)

    @property
    def _colours(self) -> list[Block]:
        """The blocks that are read in every poll."""
        return [block for block in ntcip.COLOUR_BLOCKS if block in self._in_use]

    @property
    def _blocks_at_a_time(self) -> int:
        return max(self._at_a_time // ntcip.BLOCK_SIZE, 1)

    def _present(self, *blocks: Block) -> list[str]:
        return [oid for block in blocks for oid in block if oid not in self._missing]

    def _oldest_s(self, block: Block) -> float:
        """When the block's oldest value came."""
        samples = map(self._latest.get, self._present(block))
        return min((sample.at_s if sample else -math.inf for sample in samples), default=math.inf)

    def _due(self) -> list[Block]:
        """Of the blocks that take turns, those to read in this poll."""
        waiting = [block for block in ntcip.BLOCKS if block not in self._in_use]
        waiting.sort(key=self._oldest_s)
        limit_s = time.monotonic() - _OLDEST_S
        n_overdue = sum(self._oldest_s(block) < limit_s for block in waiting)
        return waiting[: max(n_overdue, self._blocks_at_a_time)]

    async def _refresh(self, blocks: list[Block]) -> None:
        while blocks:
            batch = blocks[: self._blocks_at_a_time]
            if self._at_a_time == 1:
                samples = await self._get_singly(batch[0])
            elif (found := await self._get(self._present(*batch))) is not None:
                samples = found
            else:
                continue
            self._latest |= samples
            values = _values_of(samples)
            self._in_use |= {block for block in batch if ntcip.shows_use(block, values)}
            blocks = blocks[len(batch) :]

    async def _get_singly(self, block: Block) -> dict[str, _Sample]:
        """The block's values, with one request for each.

        A light that changes between two requests seems to have no colour, or two. So colours are
        believed only if they are the same as when they were last read.
        """
        last = {oid: self._latest[oid] for oid in block if oid in self._latest}
        for _ in range(_MOST_READS):
            samples: dict[str, _Sample] = {}
            for oid in self._present(block):
                samples |= await self._get([oid]) or {}
            if _values_of(samples) == _values_of(last) or block not in ntcip.COLOUR_BLOCKS:
                return samples
            last = samples
        raise UnusableError("garbled")

    async def _get(self, oids: list[str]) -> dict[str, _Sample] | None:
        """The objects' values. None if the agent refused; the next request then asks for less."""
        if not oids:
            return {}
        _, status, index, answers = await self._client.get(oids)
        if not status and [oid for oid, _ in answers] == oids:
            try:
                return {oid: _Sample(int(value), time.monotonic()) for oid, value in answers}
            except (TypeError, ValueError):
                raise UnusableError("garbled") from None
        if status == _NO_SUCH_NAME and 1 <= index <= len(oids):
            self._note_missing(oids[index - 1])
        elif len(oids) > 1 and (status == _TOO_BIG or not self._has_read):
            # Not every agent says tooBig. But once a size has worked, other errors are passing.
            self._ask_for_less()
        else:
            if not self._has_read:
                # The size was not the cause, so the agent should not be left with a small one.
                self._forget()
            raise UnusableError("garbled")
        return None

    def _note_missing(self, oid: str) -> None:
        if oid in self._latest:
            raise UnusableError("garbled")
        if oid in ntcip.REQUIRED:
            self._forget()
            raise SpatError(
                f"{self._address} gives no NTCIP 1202 phase status. Check the port, and what the "
                "community may read."
            )
        self._missing.append(oid)
