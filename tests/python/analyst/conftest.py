from dataclasses import replace
from datetime import datetime

import pytest

from spat.simulate import SITE_2, Retiming, Scenario, write_log


@pytest.fixture(scope="session")
def markup_id():
    return """</script><img src=x onerror=alert(1)><b>'&amp;"$x %{y}"""


@pytest.fixture(scope="session")
def troubled(shared_build, markup_id):
    """Simulated signals from Wednesday 3 to Friday 12 January 2024. The last two days are held out.

    `learned-N` was retimed N days before those, and `retimed` on the Friday. `stale` stopped on the
    Sunday, and the one with markup in its id logged only two hours, running free.
    """

    def make(built):
        whole = Scenario(start=datetime(2024, 1, 3), days=10)
        scenarios = {
            "good": whole,
            "stale": replace(whole, days=5),
            "retimed": replace(whole, retiming=Retiming.longer(SITE_2, 9)),
            "learned-1": replace(whole, retiming=Retiming.longer(SITE_2, 7)),
            "learned-3": replace(whole, retiming=Retiming.longer(SITE_2, 5)),
            markup_id: Scenario(start=datetime(2024, 1, 12, 8), hours=2, free_hours=range(24)),
        }
        for number, (name, scenario) in enumerate(scenarios.items()):
            site = replace(SITE_2, intersection_id=name)
            write_log(built.logs / f"{number}.parquet", site, scenario)
        built.spat("ingest", built.logs)
        built.spat("build")

    return shared_build("troubled", make)
