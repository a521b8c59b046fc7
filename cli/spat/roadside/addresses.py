"""Network addresses as users write them."""

import re
import socket
from typing import Any, NamedTuple

from spat.errors import SpatError

_HOST = r"\[(?P<v6>[0-9a-f:.]+(?:%\w+)?)\]|(?P<name>\w[\w.-]*)"
_ADDRESS = re.compile(rf"(?P<scheme>\w+)://(?:{_HOST}):(?P<port>\d{{1,5}})/?", re.I | re.A)


class Address(NamedTuple):
    host: str
    port: int

    def __str__(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"

    def resolve(self) -> tuple[socket.AddressFamily, Any]:
        """The address family and socket address. IPv4 is preferred: few controllers have IPv6."""
        family, _, _, _, place = min(_look_up(self.host, self.port), key=lambda found: found[0])
        return family, place


def parse_address(text: str, scheme: str) -> Address:
    """Parse SCHEME://HOST:PORT, or raise ValueError with the form to use.

    The error never quotes the text, which may hold a secret such as an SNMP community.
    """
    found = _ADDRESS.fullmatch(text.strip())
    if not (found and found["scheme"].lower() == scheme and 0 < int(found["port"]) < 65_536):
        raise ValueError(f"{scheme}://HOST:PORT, with a port from 1 to 65535 and nothing more")
    return Address((found["v6"] or found["name"]).lower(), int(found["port"]))


def parse_host(text: str) -> str:
    host = text.strip().strip("[]").lower()
    if not re.fullmatch(r"\w[\w.-]*|[0-9a-f.]*:[0-9a-f.]*:[0-9a-f:.]*", host, re.A):
        raise ValueError("a host name or an IP address, with no port")
    return host


def addresses_of(host: str) -> set[str]:
    return {str(found[4][0]) for found in _look_up(host, 0)}


def _look_up(host: str, port: int) -> list[Any]:
    try:
        return socket.getaddrinfo(host, port, type=socket.SOCK_DGRAM)
    except (OSError, UnicodeError):
        raise SpatError(
            f"the host {host} is not known. Check it, or give its IP address."
        ) from None
