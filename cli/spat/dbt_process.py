"""The subprocess that runs dbt. It prints the events that matter as JSON, one a line."""

import gc
import json
import sys
from typing import Any


def report(kind: str, text: str) -> None:
    sys.stdout.write(json.dumps({"spat": kind, "text": text}) + "\n")
    sys.stdout.flush()


def relay(event: Any) -> None:
    info, data = event.info, event.data
    if info.name == "LogModelResult":
        name = data.node_info.node_name
        report("progress", f"[{data.index}/{data.total}] {name} {data.execution_time:.1f} s")
    elif info.name == "NoNodesForSelectionCriteria":
        report("refusal", f"{info.msg}. Name a model, as in --select +fct_intervals.")
    elif info.name == "RunResultWarningMessage":
        report("progress", f"warning: {data.node_info.node_name}: {info.msg}")
    elif info.level == "error" and info.name not in ("MainStackTrace", "LogCancelLine"):
        report("error", info.msg.strip())


def main() -> None:
    # Loading and parsing make millions of small objects that all stay in use.
    gc.set_threshold(1_000_000)
    from dbt.cli.main import dbtRunner

    result = dbtRunner(callbacks=[relay]).invoke(sys.argv[1:])
    if result.exception:
        report("error", str(result.exception))
    sys.exit(not result.success)


if __name__ == "__main__":
    main()
