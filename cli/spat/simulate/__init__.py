"""A seeded simulator of a semi-actuated, coordinated controller. Its logs are not field data."""

from spat.simulate.log import write_log
from spat.simulate.paper_sites import SITE_1, SITE_2
from spat.simulate.scenario import Retiming, Scenario
from spat.simulate.site import FlashingArrow, Overlap, Phase, Plan, Ring, Site, Walk

__all__ = [
    "SITE_1",
    "SITE_2",
    "FlashingArrow",
    "Overlap",
    "Phase",
    "Plan",
    "Retiming",
    "Ring",
    "Scenario",
    "Site",
    "Walk",
    "write_log",
]
