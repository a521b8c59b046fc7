"""Puts the page together, and writes it whole or not at all."""

import base64
import gzip
import json
from collections.abc import Callable
from importlib.resources import files
from pathlib import Path
from string import Template
from tempfile import TemporaryDirectory

from plotly.offline import get_plotlyjs

from spat.answers.status import fleet_status
from spat.errors import SpatError
from spat.report.series import intersection_series
from spat.warehouse import Warehouse

_ASSETS = files("spat.report")
_SCRIPTS = ("charts.js", "plots.js", "page.js")


def write_report(
    warehouse: Warehouse,
    out: Path,
    *,
    notice: str = "",
    progress: Callable[[str], None] = lambda line: None,
) -> None:
    """Write the report of the last build to `out`. A `notice` is shown at the top of the page."""
    if out.is_dir() or out.suffix.lower() not in (".html", ".htm"):
        raise SpatError(f"{out}: give --out a file whose name ends in .html.")
    with warehouse.connect() as db:
        fleet = fleet_status(db)
        packed = []
        for number, row in enumerate(fleet, 1):
            progress(f"[{number}/{len(fleet)}] {row['intersection_id']!r}")
            packed.append(_packed(intersection_series(db, row["intersection_id"])))
    data = json.dumps({"notice": notice, "fleet": fleet, "packed": packed}, default=str)
    page = Template(_asset("page.html")).substitute(
        style=_asset("page.css"),
        # Escape `<`, so that no intersection id can close the script element that holds the data.
        data=data.replace("<", "\\u003c"),
        plotly=get_plotlyjs(),
        script="\n".join(map(_asset, _SCRIPTS)),
    )
    out.parent.mkdir(parents=True, exist_ok=True)
    with TemporaryDirectory(prefix=".reporting-", dir=out.parent) as folder:
        draft = Path(folder, out.name)
        draft.write_text(page, encoding="utf-8")
        draft.replace(out)


def _asset(name: str) -> str:
    return _ASSETS.joinpath(name).read_text(encoding="utf-8")


def _packed(series: object) -> str:
    """Compressed, so that the browser unpacks only the intersection that it shows."""
    text = json.dumps(series, separators=(",", ":"))
    return base64.b64encode(gzip.compress(text.encode(), compresslevel=6, mtime=0)).decode()
