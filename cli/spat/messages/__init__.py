"""SAE J2735 SPaT messages from a signal's events. docs/messages.md states the rules.

`logs` and `stream` read rows, and `pacing` says when a message is due. For each message,
`broadcast` asks the reader, keeps the `colours` that can be believed, makes `promises` of their
ends that agree with each other and with earlier ones, and joins phases into signal `groups`.
`composer` writes the result. `live` does the same for a feed that shows the colours themselves.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from spat.messages.broadcast import Broadcast
from spat.messages.pacing import Message, Sending
from spat.messages.promises import Costs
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
    """These load DuckDB, which the roadside service does without."""
    if module := {"log_messages": "logs", "stream_messages": "stream"}.get(name):
        return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
