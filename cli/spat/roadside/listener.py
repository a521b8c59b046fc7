"""A UDP port on which one or more controllers broadcast."""

import socket
from collections.abc import Iterator
from typing import Any

from spat.errors import SpatError
from spat.roadside.addresses import Address
from spat.roadside.datagram import LONG_FORM
from spat.roadside.station import Station

# Read at one go, so that a flooded port leaves time for the others.
_MOST_AT_ONCE = 32


class Listener:
    def __init__(self, address: Address, family: socket.AddressFamily, place: Any) -> None:
        self.socket = socket.socket(family, socket.SOCK_DGRAM)
        self.socket.setblocking(False)
        try:
            self.socket.bind(place)
        except OSError as error:
            self.socket.close()
            raise SpatError(
                f"cannot listen on {address}: {error.strerror}. Give an address of this machine "
                "and a port that nothing else uses."
            ) from None
        # By the controller's IP address. None takes any.
        self._stations: dict[str | None, Station] = {}

    def add(self, station: Station, controllers: set[str] | None) -> None:
        senders: list[str | None] = [*controllers] if controllers else [None]
        if taken := [self._stations[s] for s in senders if s in self._stations]:
            raise SpatError(
                f"its controller is also that of {taken[0].feed.intersection_id}. Correct one."
            )
        self._stations |= dict.fromkeys(senders, station)

    def arrivals(self) -> Iterator[tuple[Station, bytes]]:
        """The datagrams that wait. A stranger's count against every station of the port."""
        n_foreign = 0
        for _ in range(_MOST_AT_ONCE):
            try:
                data, sender = self.socket.recvfrom(LONG_FORM + 1)
            except OSError:
                break
            host = sender[0].removeprefix("::ffff:")
            if station := self._stations.get(host) or self._stations.get(None):
                yield station, data
            else:
                n_foreign += 1
        for station in set(self._stations.values()) if n_foreign else ():
            station.health.counts["foreign"] += n_foreign
