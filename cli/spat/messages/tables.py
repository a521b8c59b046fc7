"""One intersection's bundle tables, with the extra parts that only messages need."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from spat.errors import SpatError
from spat.j2735 import IntersectionReferenceId
from spat.messages.groups import Group
from spat.spat_reader import BundleError, Phase, Tables, number, table

_UNLEARNED = Phase(None, None, 0, 0)


def sure_rivals(rivals: Mapping[int, Sequence[int]]) -> dict[int, list[int]]:
    """Each phase's conflicting phases, without those that may only seem to conflict.

    Phases are taken to conflict if the log never shows them green together. That can be chance:
    left turns 1 and 5 may not run together for hours. But 1 runs with 6, 5 runs with 2, and 6 runs
    with 2, which puts all four on one side of the barrier. If 1 and 5 were in the same ring there,
    they would share a companion, a phase that runs with both. They share none, so their conflict is
    not sure.
    """
    phases = {phase for phase, others in rivals.items() if others}
    companions = {phase: phases - {phase, *rivals[phase]} for phase in phases}

    def is_sure(one: int, other: int) -> bool:
        ours, theirs = companions[one], companions.get(other, set())
        return bool(ours & theirs) or not any(companions[phase] & theirs for phase in ours)

    return {phase: [other for other in rivals[phase] if is_sure(phase, other)] for phase in phases}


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
        self.reference = self._reference()
        self.groups = self._groups(files)
        self.sure_rivals = sure_rivals(self.rivals)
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

    def _reference(self) -> IntersectionReferenceId:
        j2735_id, region = number(self.settings["j2735_id"]), int(self.settings["j2735_region"])
        if j2735_id is None:
            if self._stand_in:
                return self._stand_in
            raise self._refusal(
                "J2735 needs a number from 0 to 65535 that no other signal uses", "j2735_ids"
            )
        for name, value in (("id", j2735_id), ("region", region)):
            if not 0 <= value <= 65_535:
                problem = f"J2735 cannot carry the {name} {value}, only 0 to 65535"
                raise self._refusal(problem, "j2735_ids")
        return {"region": region, "id": j2735_id}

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
            groups[group] = Group(protected, arrow or permissive, has_flashing_arrow=bool(arrow))
        return groups

    def _refusal(self, problem: str, settings: str) -> SpatError:
        return SpatError(
            f'No messages for intersection "{self.intersection_id}": {problem}. '
            f"Set that in the warehouse's settings/{settings}.csv."
        )
