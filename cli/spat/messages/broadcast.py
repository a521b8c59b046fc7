"""One intersection's messages from its log."""

from spat.j2735 import Edition, Spat
from spat.messages.likely_ends import Costs
from spat.messages.log_input import LogInput
from spat.messages.options import MessageOptions
from spat.messages.pipeline import Pipeline, Revision
from spat.messages.tables import MessageTables
from spat.messages.timing import Timing

_EQUAL_COSTS = Costs()


class Broadcast:
    """Takes one intersection's events in order of time, and gives a SPAT for any instant.

    Times are tenths of a second since 1970, as in the reader.
    """

    def __init__(
        self,
        tables: MessageTables,
        edition: Edition = Edition.Y2024,
        *,
        green_costs: Costs = _EQUAL_COSTS,
        red_costs: Costs = _EQUAL_COSTS,
        is_spatem: bool = False,
        is_first_event_only: bool = False,
    ) -> None:
        """With `is_spatem` the messages follow the European profile, whatever the edition.

        With `is_first_event_only` they have each group's present state, and no coming states.
        """
        edition = Edition.Y2016 if is_spatem else edition
        self._pipeline = Pipeline(
            MessageOptions(edition, green_costs, red_costs, is_spatem, is_first_event_only)
        )
        self.tables = tables
        self.restart()

    def restart(self) -> None:
        """Forget all events, as after a jump of the clock. The revision number keeps counting."""
        self._input = LogInput(self.tables)

    def take_up(self, tables: MessageTables) -> None:
        """Switch to other tables. The events seen and the bounds sent are kept."""
        self.tables = tables
        self._input.take_up(tables)

    def event(self, at_ds: int, code: int, parameter: int) -> None:
        self._input.event(at_ds, code, parameter)

    def sample(self, at_ds: int, phase: int, colour: str) -> None:
        """Take a phase sample: green, yellow, red, dark, or another state that ingest lands."""
        self._input.sample(at_ds, phase, colour)

    def show(self, at_ds: int, light: int, colour: str) -> None:
        """Set a light's colour, as if that colour began at `at_ds`."""
        self._input.signal.show(at_ds, light, colour)

    def message(self, now_ds: int, is_waiting: bool = False) -> Spat:
        """The SPAT at `now_ds`. Pass in every event up to that time first.

        Give `is_waiting` on a live stream whose latest event is before `now_ds`. It may have died,
        so its minimums are not extended, and after a while its colours are unknown.
        """
        scene, tables = self._input.scene(now_ds, is_waiting), self.tables
        return self._pipeline.message(
            scene, self._input.signal, tables.identity, tables.groups, 100 * now_ds
        )

    def timings(self, now_ds: int, revise: Revision | None = None) -> dict[int, Timing]:
        """The timing of each light. `revise` may change the reader's answers first."""
        return self._pipeline.timings(self._input.scene(now_ds), self._input.signal, now_ds, revise)
