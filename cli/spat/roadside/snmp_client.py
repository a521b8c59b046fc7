"""Sends SNMP v1 requests and waits for their replies. Only GET: a SET could command the signal.

pysnmp only encodes and decodes. Its dispatcher cannot withdraw a request, and it times requests by
the wall clock.
"""

import asyncio
import re
import secrets
import time
from collections.abc import Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from spat.errors import SpatError
from spat.roadside.addresses import Address
from spat.roadside.reading import UnusableError

# Keep this equal to the lower bound of the snmp extra in pyproject.toml.
_OLDEST_PYSNMP = "7.1.21"
# A request is given up after this long.
_TIMEOUT_S = 0.6
# A request is sent again after this long with no reply...
_RESEND_S = 0.1
# ...or after this many times what such a request last took, if that is longer. Copies would only
# make a slow agent slower.
_RESEND_FACTOR = 1.5
# A request is sent at most this many times.
_MOST_COPIES = 3
# An agent that is still answering earlier requests gets up to this long to catch up before it is
# asked again.
_CATCH_UP_S = 2.0
# A request id is a signed 32-bit number.
_N_IDS = 2**31


class Reply(NamedTuple):
    request_id: int
    status: int
    # The object that the status is about, counted from 1.
    error_index: int
    answers: list[tuple[str, Any]]


class _Codec:
    """Encodes requests and decodes replies. Raises SpatError if pysnmp is missing or unfit."""

    def __init__(self, community: bytes) -> None:
        self._community = community
        try:
            import pysnmp
            from pyasn1.codec.ber import decoder, encoder  # type: ignore[import-untyped]
            from pysnmp.proto.api import v1

            self._v1, self._decoder, self._encoder = v1, decoder, encoder
            is_fit = _numbers(pysnmp.__version__) >= _numbers(_OLDEST_PYSNMP) and self._works()
        except Exception:
            # The error's text is not shown, because it may quote the community.
            is_fit = False
        if not is_fit:
            raise SpatError(
                f"polling needs a working pysnmp, {_OLDEST_PYSNMP} or later. "
                f'Run: pip install --force-reinstall "pysnmp~={_OLDEST_PYSNMP}"'
            )

    def request(self, request_id: int, oids: Sequence[str]) -> bytes:
        return self._encode(self._v1.GetRequestPDU(), request_id, oids)

    def reply(self, data: bytes) -> Reply | None:
        """None if the datagram is not a reply."""
        # A damaged datagram makes the decoder raise errors of many kinds.
        with suppress(Exception):
            message, _ = self._decoder.decode(data, asn1Spec=self._v1.Message())
            pdu = self._v1.apiMessage.get_pdu(message)
            if isinstance(pdu, self._v1.GetResponsePDU):
                answers = [(str(oid), value) for oid, value in self._v1.apiPDU.get_varbinds(pdu)]
                return Reply(
                    int(pdu["request-id"]),
                    int(pdu["error-status"]),
                    int(pdu["error-index"]),
                    answers,
                )
        return None

    def _works(self) -> bool:
        """Whether a reply can be decoded. If not, every agent would seem not to answer."""
        return self.reply(self._encode(self._v1.GetResponsePDU(), 1, ["1.3.6"])) is not None

    def _encode(self, pdu: Any, request_id: int, oids: Sequence[str]) -> bytes:
        v1, message = self._v1, self._v1.Message()
        v1.apiPDU.set_defaults(pdu)
        v1.apiPDU.set_request_id(pdu, request_id)
        v1.apiPDU.set_varbinds(pdu, [(oid, v1.null) for oid in oids])
        v1.apiMessage.set_defaults(message)
        v1.apiMessage.set_community(message, self._community)
        v1.apiMessage.set_pdu(message, pdu)
        return bytes(self._encoder.encode(message))


def _numbers(version: str) -> list[int]:
    return [int(number) for number in re.findall(r"\d+", version)]


class Client(asyncio.DatagramProtocol):
    """Asks one agent, one request at a time."""

    def __init__(self, address: Address, community: bytes) -> None:
        self._address, self._codec = address, _Codec(community)
        self._transport: asyncio.DatagramTransport | None = None
        self._place: Any = None
        self._request_id = secrets.randbelow(_N_IDS)
        # By request id, for each copy of the current request: when it was sent, and the future
        # that they share. A reply with any other id is ignored.
        self._awaited: dict[int, tuple[float, asyncio.Future[Reply]]] = {}
        # How long the last good reply took, by its number of objects. An agent may be quick with
        # one object or a refusal, and slow with many.
        self._reply_s: dict[int, float] = {}
        # Whether a reply to an earlier request has come during the current one.
        self._is_behind = False
        # When a request was last sent again, by `time.monotonic`.
        self.resent_at_s = float("-inf")

    async def open(self) -> None:
        family, self._place = await asyncio.to_thread(self._address.resolve)
        loop = asyncio.get_running_loop()
        self._transport, _ = await loop.create_datagram_endpoint(lambda: self, family=family)

    def close(self) -> None:
        if self._transport:
            self._transport.close()
            self._transport = None

    async def get(self, oids: Sequence[str]) -> Reply:
        """The first reply to any copy of the request. Raises UnusableError if none comes."""
        reply: asyncio.Future[Reply] = asyncio.get_running_loop().create_future()
        resend_s = max(_RESEND_S, _RESEND_FACTOR * self._expected_s(len(oids)))
        deadline_s, self._is_behind = time.monotonic() + _TIMEOUT_S, False
        try:
            for copy in range(1, _MOST_COPIES + 1):
                if copy > 1:
                    self.resent_at_s = time.monotonic()
                self._send(oids, reply)
                left_s = deadline_s - time.monotonic()
                is_last = copy == _MOST_COPIES or left_s <= resend_s
                await asyncio.wait([reply], timeout=left_s if is_last else resend_s)
                # If this process was held up, the reply may have waited and no longer be true.
                if reply.done() and time.monotonic() <= deadline_s:
                    return reply.result()
                if is_last or reply.done():
                    break
            if self._is_behind:
                await asyncio.wait([reply], timeout=_CATCH_UP_S)
        finally:
            self._awaited.clear()
        self._reply_s.clear()
        raise UnusableError("unanswered")

    def datagram_received(self, data: bytes, addr: Any) -> None:
        if self._awaited and (reply := self._codec.reply(data)):
            if reply.request_id not in self._awaited:
                self._is_behind = True
                return
            sent_at_s, future = self._awaited[reply.request_id]
            self._awaited.clear()
            if not reply.status:
                self._reply_s[len(reply.answers)] = time.monotonic() - sent_at_s
            future.set_result(reply)

    def _expected_s(self, n_objects: int) -> float:
        """How long a reply should take. A new or dead agent counts as slow, and gets no copies."""
        sizes = [size for size in self._reply_s if size >= n_objects]
        return self._reply_s[min(sizes)] if sizes else _TIMEOUT_S

    def _send(self, oids: Sequence[str], reply: asyncio.Future[Reply]) -> None:
        # Each copy has its own id, so that a lost reply can be told from a slow one.
        self._request_id = (self._request_id + 1) % _N_IDS
        self._awaited[self._request_id] = time.monotonic(), reply
        if self._transport:
            self._transport.sendto(self._codec.request(self._request_id, oids), self._place)
