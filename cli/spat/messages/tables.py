"""One intersection's bundle tables, with the extra parts that only messages need."""

from collections.abc import Mapping
from pathlib import Path

from spat.errors import SpatError
from spat.j2735 import IntersectionReferenceId
from spat.j2735.identity import Identity, reference_id, road_authority_id
from spat.messages.groups import Group
from spat.spat_reader import BundleError, Phase, Tables, number, table

_UNLEARNED = Phase(None, None, 0, 0)


class MessageTables(Tables):
    """Raises SpatError if the folder is damaged or has a number that J2735 cannot carry."""

    def __init__(
        self, folder: str | Path, reference: IntersectionReferenceId | None = None
    ) -> None:
        """`reference` is used if the folder has no J2735 id."""
        self._stand_in = reference
        try:
            super().__init__(folder)
        except BundleError as error:
            raise SpatError(str(error)) from None

    def load(self, files: Mapping[str, bytes]) -> None:
        super().load(files)
        self.identity = self._identity()
        self.reference = self.identity.reference
        heads = list(table(files, "heads"))
        self.dark_at_rest = {int(light) for light, is_dark, *_ in heads if is_dark == "1"}
        # For each turn whose flashing arrow is logged as an overlap's yellow: the overlap, the
        # opposing phase, and the time from that phase's green until the arrow flashes.
        self._yellow_arrows = {int(row[0]): [*map(int, row[2:5])] for row in heads if row[2]}
        # The overlaps that drive a flashing arrow. Their colours do not come in a fixed order.
        self.arrow_overlaps = {*self.arrows.values(), *(a[0] for a in self._yellow_arrows.values())}
        self.groups = self._groups(files)
        self.sent_lights = {
            light for g in self.groups.values() for light in (g.protected, g.permissive) if light
        }
        self.has_forecasts = next(table(files, "forecast_keys"), None) is not None
        # The shortest time from the end of one phase's green to the start of a conflicting one's.
        conflicts = table(files, "conflicts")
        self.intergreens = {(int(ends), int(starts)): int(ds) for starts, ends, ds, *_ in conflicts}
        self._median_reds = {
            (int(length), int(phase)): int(median)
            for length, phase, state, elapsed, _, _, median, *_ in table(files, "quantiles")
            if (state, elapsed) == ("red", "0")
        }

    def phase(self, phase: int) -> Phase:
        return self.phases.get(phase, _UNLEARNED)

    def clearance_ds(self, phase: int) -> int:
        """From the end of a phase's green until a conflicting one can begin."""
        learned = self.phase(phase)
        return (learned.yellow_ds or 0) + learned.red_clearance_ds

    def median_red_ds(self, cycle_length_s: int, phase: int) -> int | None:
        return self._median_reds.get((cycle_length_s, phase))

    def until_green_ds(self, cycle_length_s: int, phase: int, state: str) -> int | None:
        """From the end of a state until the next green should start: any yellow and red between.

        The median red stands in for a forecast, in the tables of an earlier release only.
        """
        if state == "red":
            return 0
        if self.has_forecasts:
            return None
        red_ds = self.median_red_ds(cycle_length_s, phase)
        yellow_ds = (self.phase(phase).yellow_ds or 0) if state == "green" else 0
        return None if red_ds is None else yellow_ds + red_ds

    def unfit_reason(self, now_ds: int) -> str | None:
        """Why no learned time may be sent, if so. The ids and signal groups are used anyway."""
        if self.is_expired(now_ds):
            return f"its tables expired on {self.expires_on}"
        # The manifest of an earlier release has only the verdict.
        if self.manifest.get("is_fit_to_broadcast", self.manifest.get("verdict") != "retimed"):
            return None
        reason = self.manifest.get("unfit_reason") or "the signal was retimed"
        return f"its tables are not fit to broadcast ({reason})"

    def _identity(self) -> Identity:
        j2735_id, region = (number(self.settings[name]) for name in ("j2735_id", "j2735_region"))
        try:
            stand_in = self._stand_in if j2735_id is None else None
            reference = stand_in or reference_id(j2735_id, region)
        except ValueError as error:
            raise self._refusal(str(error), "j2735_ids") from None
        authority = self.settings.get("road_authority_id")
        return Identity(
            reference,
            road_authority_id(authority) if authority else None,
            number(self.settings.get("map_revision", "")),
        )

    def _groups(self, files: Mapping[str, bytes]) -> dict[int, Group]:
        phases: dict[tuple[int, bool], int] = {}
        for row in table(files, "signal_groups"):
            group, phase, is_protected = int(row[0]), int(row[1]), row[2] == "1"
            if not 1 <= group <= 254:
                problem = f"J2735 cannot carry signal group {group}, only 1 to 254"
                raise self._refusal(problem, "signal_groups")
            if (other := phases.setdefault((group, is_protected), phase)) != phase:
                raise self._refusal(
                    f"signal group {group} has phases {other} and {phase}, and can follow only "
                    "one protected and one permissive phase",
                    "signal_groups",
                )
        if not phases:
            raise SpatError(
                f'No messages for intersection "{self.intersection_id}": no colours are learned '
                "for it. Ingest and build a log that has them."
            )
        groups = {}
        for group in sorted({group for group, _ in phases}):
            protected, permissive = phases.get((group, True)), phases.get((group, False))
            # If the head has a flashing yellow arrow, that replaces any permissive phase named.
            arrow = self.arrows.get(protected or 0)
            if protected in self._yellow_arrows:
                overlap, opposing, delay_ds = self._yellow_arrows[protected]
                groups[group] = Group(protected, opposing, False, overlap, delay_ds)
            else:
                groups[group] = Group(protected, arrow or permissive, bool(arrow))
        return groups

    def _refusal(self, problem: str, settings: str) -> SpatError:
        return SpatError(
            f'No messages for intersection "{self.intersection_id}": {problem}. '
            f"Set that in the warehouse's settings/{settings}.csv."
        )
