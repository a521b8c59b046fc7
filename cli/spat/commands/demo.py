import shlex
from pathlib import Path
from typing import Annotated

import typer

from spat.commands.progress import Meter


def demo(
    out: Annotated[
        Path, typer.Option(help="Folder for the demo. An earlier demo there is replaced.")
    ] = Path("spat-demo"),
) -> None:
    """Simulate two signals like those in the paper, then build, look up, export and report.

    It takes about a minute, and touches no other warehouse.

    \b
    Example:
      spat demo
      spat status --warehouse spat-demo/warehouse
    """
    from spat.demo import findings, run

    with Meter("Building") as meter:
        warehouse = run.run_demo(out, meter.tell, meter.steps)
    typer.echo("\n\n".join(findings.paragraphs(warehouse)))
    typer.echo(
        f"\nOpen {out / run.REPORT} in a browser. Controllers would load {out / run.BUNDLE}. Try:\n"
        f"  spat lookup --warehouse {shlex.quote(str(out / warehouse.folder.name))} \\\n"
        f"    --intersection {findings.SITE} --phase {findings.PHASE} "
        f"--cycle-length {findings.CYCLE_LENGTH_S} --elapsed 40"
    )
