"""Where messages go: to a roadside unit, or to stdout."""

import socket
from dataclasses import dataclass
from typing import Any

from spat.j2735 import Edition, Spat, Style, frame_line, spatem_frame, uper_frame
from spat.roadside.feeds import Feed
from spat.roadside.printer import Printer


@dataclass(frozen=True)
class Radio:
    """How an RSU 4.1 unit is asked to transmit."""

    channel: str = "183"
    mode: str = "CONT"
    is_signed: bool = False

    def immediate_forward(self, frame: bytes) -> bytes:
        return (
            "Version=0.7\nType=SPAT\nPSID=0x8002\nPriority=7\n"
            f"TxMode={self.mode}\nTxChannel={self.channel}\nTxInterval=0\n"
            f"DeliveryStart=\nDeliveryStop=\nSignature={self.is_signed}\nEncryption=False\n"
            f"Payload={frame.hex().upper()}\n"
        ).encode()


class Outlet:
    def __init__(
        self, feed: Feed, style: Style, edition: Edition, radio: Radio, stdout: Printer
    ) -> None:
        self._feed, self._style, self._edition, self._radio = feed, style, edition, radio
        self._stdout = stdout
        self._socket: socket.socket | None = None
        self._place: Any = None

    def open(self) -> None:
        """Open the socket. This may block on a DNS look-up. Raises SpatError."""
        if self._feed.send and not self._socket:
            family, self._place = self._feed.send.resolve()
            opened = socket.socket(family, socket.SOCK_DGRAM)
            opened.setblocking(False)
            self._socket = opened

    def send(self, spat: Spat) -> bool:
        """Return whether the message was sent. It is never retried, since it would be stale."""
        if not self._feed.send:
            if isinstance(self._stdout.error, BrokenPipeError):
                raise self._stdout.error
            line = frame_line(spat, self._style, self._edition, self._feed.station_id)
            return self._stdout.print(line)
        if self._style == "spatem":
            data = spatem_frame(spat, self._feed.station_id)
        else:
            data = self._radio.immediate_forward(uper_frame(spat, self._edition))
        try:
            return bool(self._socket and self._socket.sendto(data, self._place))
        except OSError:
            return False

    def close(self) -> None:
        if self._socket:
            self._socket.close()
