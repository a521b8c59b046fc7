"""A seeded simulator of a semi-actuated, coordinated controller. Its logs are not field data."""

from spat.simulate.log import write_log
from spat.simulate.paper_sites import SITE_1, SITE_2
from spat.simulate.scenario import Retiming, Scenario
from spat.simulate.site import Phase, Plan, Ring, Site

__all__ = [
    "SITE_1",
    "SITE_2",
    "Phase",
    "Plan",
    "Retiming",
    "Ring",
    "Scenario",
    "Site",
    "write_log",
]
