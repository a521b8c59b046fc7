"""The subprocess that runs dbt. It prints the events that matter as JSON, one a line."""

import atexit
import gc
import json
import os
import sys
from itertools import count
from threading import Event, Thread
from typing import Any

# dbt numbers its steps as they start, and on several threads they end in another order.
_N_DONE = count(1)


def report(kind: str, *values: object) -> None:
    sys.stdout.write(json.dumps({"spat": kind, "values": values}) + "\n")
    sys.stdout.flush()


def relay(event: Any) -> None:
    info, data = event.info, event.data
    if info.name in ("LogModelResult", "LogSeedResult", "LogTestResult"):
        n_all = data.num_models if info.name == "LogTestResult" else data.total
        report("step", data.node_info.node_name, next(_N_DONE), n_all)
    elif info.name == "NoNodesForSelectionCriteria":
        report("refusal", f"{info.msg}. Name a model, as in --select +fct_intervals.")
    elif info.name == "JinjaLogInfo" and info.msg.startswith("warning: "):
        report("warning", info.msg)  # From macros/incremental/warnings.sql.
    elif info.level == "error" and info.name not in ("MainStackTrace", "LogCancelLine"):
        report("error", info.msg.strip())


def follow_parent(is_prepared: Event) -> None:
    """The parent writes a byte when the database is ready. The pipe closes when it has gone."""
    while os.read(0, 1):
        is_prepared.set()
    os._exit(1)  # Left running after a kill, dbt would open the next build's database.


def main() -> None:
    is_prepared = Event()
    Thread(target=follow_parent, args=[is_prepared], daemon=True).start()
    # Loading and parsing make millions of small objects that all stay in use.
    gc.set_threshold(1_000_000)
    # Nor need they be freed one by one. This runs last, when dbt's own handlers have closed all.
    succeeded = Event()
    atexit.register(lambda: succeeded.is_set() and os._exit(0))
    from dbt.cli.main import dbtRunner

    is_prepared.wait()
    result = dbtRunner(callbacks=[relay]).invoke(sys.argv[1:])
    if result.exception:
        report("error", str(result.exception))
    if not result.success:
        sys.exit(1)
    succeeded.set()


if __name__ == "__main__":
    main()
