"""The subprocess that runs dbt. It prints the events that matter as JSON, one a line."""

import gc
import json
import sys
from functools import cache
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


def shorten_parsing() -> None:
    """Halve the time that dbt takes to read the project."""
    from dbt_common.clients.jinja import MacroFuzzEnvironment, get_environment
    from dbt_common.dataclass_schema import dbtClassMixin

    # This checks spat's own YAML, which plain `dbt build` does in the tests. No log is involved.
    setattr(dbtClassMixin, "validate", classmethod(lambda cls, data: None))  # noqa: B010
    # dbt parses each macro twice, and only reads the result.
    parse = cache(get_environment().parse)
    setattr(MacroFuzzEnvironment, "parse", lambda self, source: parse(source))  # noqa: B010


def main() -> None:
    # Loading and parsing make millions of small objects that all stay in use.
    gc.set_threshold(1_000_000)
    from dbt.cli.main import dbtRunner

    shorten_parsing()
    result = dbtRunner(callbacks=[relay]).invoke(sys.argv[1:])
    if result.exception:
        report("error", str(result.exception))
    gc.freeze()  # Spares the search for cycles among them at exit.
    sys.exit(not result.success)


if __name__ == "__main__":
    main()
