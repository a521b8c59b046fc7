"""SAE J2735 SPaT messages from a signal's events. docs/messages.md states the rules.

`logs` and `stream` read the rows of a log, and `pacing` decides when a message is due. For each
message, `broadcast` asks the reader about every light and passes the answers through these steps:

1. `recent_accuracy` lowers the confidence, or drops the bounds, if recent answers were wrong.
2. `colours` drops a colour that a lost event has left wrong.
3. `end_times` makes the end times agree with each other and with earlier messages.
4. `groups` combines lights into signal groups.
5. `composer` writes the SPAT.

`live` does the same for a controller's live feed, which gives colours instead of events.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from spat.messages.broadcast import Broadcast
from spat.messages.end_times import Costs
from spat.messages.pacing import Message, Sending
from spat.messages.sources import BundleSource, WarehouseSource
from spat.messages.tables import MessageTables

if TYPE_CHECKING:
    from spat.messages.logs import log_messages
    from spat.messages.stream import stream_messages

__all__ = [
    "Broadcast",
    "BundleSource",
    "Costs",
    "Message",
    "MessageTables",
    "Sending",
    "WarehouseSource",
    "log_messages",
    "stream_messages",
]


def __getattr__(name: str) -> object:
    """Import these two only when they are used: they load DuckDB, and `spat serve` must not."""
    if module := {"log_messages": "logs", "stream_messages": "stream"}.get(name):
        return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
