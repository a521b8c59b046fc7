"""The subprocess that runs dbt. It prints the events that matter as JSON, one a line."""

import gc
import json
import os
import pickle
import sys
from functools import cache
from itertools import pairwise
from pathlib import Path
from threading import Event, Thread
from typing import Any

sys.path.append(str(Path(__file__).parents[1]))  # For a spat that is run without being installed.

from spat.dbt_cache import Cache, project_key

# Of spat, what only people run. Of dbt and its adapters, the features that spat does not use.
UNUSED_FILES = (
    *("_unit_tests.yml", "_exposures.yml", "analyses/"),
    *("*snapshot*", "*incremental*", "*materialized_view*", "clone/", "functions/"),
    *("!macros/incremental/", "!macros/incremental/*"),
)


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


def shorten_parsing(kept: Cache) -> None:
    """Cut the time that dbt takes to read the project, which it does on one core."""
    from dbt.cli import requires
    from dbt.parser import read_files
    from dbt.parser.manifest import parse_manifest
    from dbt_common.behavior_flags import BehaviorFlagRendered
    from dbt_common.clients.jinja import MacroFuzzEnvironment, get_environment
    from dbt_common.dataclass_schema import dbtClassMixin
    from pathspec import GitIgnoreSpec

    # This checks spat's own YAML, which plain `dbt build` does in the tests. No log is involved.
    replace(dbtClassMixin, "validate", classmethod(lambda cls, data: None))
    # To name a module in a warning, this would read the source of the whole stack.
    replace(BehaviorFlagRendered, "_default_source", staticmethod(lambda: "dbt"))
    # dbt parses each macro three times, and compiles each model twice.
    parse, compile_ = cache(get_environment()._parse), MacroFuzzEnvironment.compile

    def compile_once(jinja: MacroFuzzEnvironment, source: str) -> object:
        if (key := (type(jinja).__name__, source)) not in kept.codes:
            kept.codes[key] = compile_(jinja, source)
        return kept.codes[key]

    def parse_and_keep(*arguments: Any) -> object:
        manifest = parse_manifest(*arguments)
        kept.manifest = pickle.dumps(manifest)
        return manifest

    replace(MacroFuzzEnvironment, "_parse", lambda self, *source: parse(*source))
    replace(MacroFuzzEnvironment, "compile", compile_once)
    if kept.key:
        replace(requires, "parse_manifest", parse_and_keep)
    if sys.argv[1] == "build":
        unused = GitIgnoreSpec.from_lines(UNUSED_FILES)
        replace(read_files, "generate_dbt_ignore_spec", lambda root: unused)


def cache_for(arguments: list[str]) -> Cache:
    """Builds on DuckDB with no variables parse alike, so they share one. Others get no key."""
    values = dict(pairwise(arguments))
    if arguments[0] != "build" or "--target" in values or values["--vars"] != "{}":
        return Cache("")
    return Cache.load(project_key(Path(values["--project-dir"])))


def replace(owner: object, name: str, value: object) -> None:
    setattr(owner, name, value)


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
    from mashumaro.config import BaseConfig

    BaseConfig.lazy_compilation = True  # Most of dbt's classes are never serialized here.
    from dbt.cli.main import dbtRunner

    kept = cache_for(sys.argv[1:])
    manifest = pickle.loads(kept.manifest) if kept.manifest else None
    shorten_parsing(kept)
    is_prepared.wait()
    result = dbtRunner(manifest, callbacks=[relay]).invoke(sys.argv[1:])
    # A user's build writes nothing outside its warehouse.
    if result.success and kept.key and "SPAT_PRECOMPILE" in os.environ:
        kept.save()
    if result.exception:
        report("error", str(result.exception))
    gc.freeze()  # Spares the search for cycles among them at exit.
    sys.exit(not result.success)


if __name__ == "__main__":
    main()
