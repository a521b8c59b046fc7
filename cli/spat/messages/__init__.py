"""SAE J2735 SPaT messages from a signal's events. docs/messages.md states the rules.

`logs` and `stream` read rows, and `pacing` says when a message is due. For each message,
`broadcast` asks the reader, keeps the `colours` that can be believed, makes `promises` of their
ends that agree with each other and with earlier ones, and joins phases into signal `groups`.
"""

from spat.messages.broadcast import Broadcast
from spat.messages.logs import log_messages
from spat.messages.pacing import Message, Sending
from spat.messages.promises import Costs
from spat.messages.sources import BundleSource, WarehouseSource
from spat.messages.stream import stream_messages
from spat.messages.tables import MessageTables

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
