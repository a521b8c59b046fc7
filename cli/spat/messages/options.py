"""The choices that shape every message."""

from typing import NamedTuple

from spat.j2735 import Edition, last_readable_ds
from spat.j2735.times import last_spatem_ds
from spat.messages.likely_ends import Costs


class MessageOptions(NamedTuple):
    edition: Edition = Edition.Y2024
    green_costs: Costs = Costs()
    red_costs: Costs = Costs()
    # Whether to follow the European profile. That needs the 2016 edition.
    is_spatem: bool = False
    # Whether to send each group's present state alone, without its coming states.
    is_first_event_only: bool = False

    def last_readable_ds(self, now_ds: int) -> int:
        """The latest end that receivers of a message sent now will not mistake for a past one."""
        return last_spatem_ds(now_ds) if self.is_spatem else last_readable_ds(now_ds, self.edition)
