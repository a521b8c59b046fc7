"""SAE J2735 SPaT messages from a signal's log or live feed. docs/messages.md states the rules.

There are two inputs, and each says what the signal shows as a `scene`. `log_input` takes the rows
that `logs` and `stream` read, at the times that `pacing` chooses. `feed_input` takes the readings
of `spat.roadside`. From there on there is one `pipeline`:

1. The reader answers for each light. `recent_accuracy` weakens the answers if the last were wrong.
2. `likely_ends` picks a likely end from each answer.
3. `ordering` puts off each red until the conflicting phases have cleared.
4. `bounds` keeps the learned minimum and maximum narrowing. The controller's own pass as they are.
5. `next_greens` keeps a forecast for each light. `coming_states` joins it to the present state.
6. `groups` combines lights into signal groups, and `composer` writes the SPAT.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from spat.messages.broadcast import Broadcast
from spat.messages.likely_ends import Costs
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
