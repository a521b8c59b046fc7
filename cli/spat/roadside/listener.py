"""A UDP port on which one or more controllers broadcast."""

import socket
from collections import defaultdict
from typing import Any

from spat.errors import SpatError
from spat.roadside.addresses import Address
from spat.roadside.datagram import LONG_FORM
from spat.roadside.station import Station

# At most this many datagrams are read in a row, so that a flooded port leaves time for the others.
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
        # Stations by their controller's IP address. The key None accepts any sender.
        self._stations: dict[str | None, Station] = {}
        # The first two senders that were accepted only because no controller was named.
        self._unnamed: list[str] = []

    def add(self, station: Station, controllers: set[str] | None) -> None:
        senders: list[str | None] = [*controllers] if controllers else [None]
        if taken := [self._stations[s] for s in senders if s in self._stations]:
            raise SpatError(
                f"its controller is also that of {taken[0].feed.intersection_id}. Correct one."
            )
        self._stations |= dict.fromkeys(senders, station)

    def arrivals(self) -> dict[Station, list[bytes]]:
        """The waiting datagrams of each station.

        One from an unknown sender is dropped, and counted as `foreign` by every station on the
        port.
        """
        found, ignored_senders = defaultdict(list), []
        for _ in range(_MOST_AT_ONCE):
            try:
                data, sender = self.socket.recvfrom(LONG_FORM + 1)
            except OSError:
                break
            host = sender[0].removeprefix("::ffff:")
            if station := self._stations.get(host):
                found[station].append(data)
            elif station := self._stations.get(None):
                self._note_sender(station, host)
                found[station].append(data)
            else:
                ignored_senders.append(host)
        for station in set(self._stations.values()) if ignored_senders else ():
            station.health.counts["foreign"] += len(ignored_senders)
            station.ignored_sender = ignored_senders[0]
        return found

    def _note_sender(self, station: Station, host: str) -> None:
        if len(self._unnamed) < 2 and host not in self._unnamed:
            self._unnamed.append(host)
            if len(self._unnamed) == 2:
                station.warn(
                    "senders",
                    f"both {' and '.join(self._unnamed)} send to its port, and both are accepted. "
                    "Give --controller.",
                )
