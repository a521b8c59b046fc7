"""Writes docs/tables.md from the models' YAML and docs/commands.md from the commands' help."""

import textwrap
from pathlib import Path

import typer
import yaml

from spat.main import make_app

ROOT = Path(__file__).parents[2]
# Their meaning is the same in every table, so the reference gives it once.
COMMON_COLUMNS = ("intersection_id", "log_date", "phase", "cycle_length_s")
COMMON_OPTIONS = ("--warehouse", "--help")


def _cell(text):
    return " ".join(str(text).split()).replace("|", "\\|")


def _column_rows(columns):
    rows = [f"| `{c['name']}` | {c['data_type']} | {_cell(c['description'])} |" for c in columns]
    return ["| Column | Type | Meaning |", "|---|---|---|", *rows, ""]


def tables():
    topics = {
        folder.name: [
            model
            for path in sorted(folder.glob("*.yml"))
            for model in yaml.safe_load(path.read_text("utf-8")).get("models", [])
        ]
        for folder in sorted((ROOT / "models" / "marts").iterdir(), reverse=True)
        if folder.is_dir()
    }
    common = {}
    for models in topics.values():
        for column in (column for model in models for column in model["columns"]):
            common.setdefault(column["name"], column)
    common = [common[name] for name in COMMON_COLUMNS]
    lines = [
        "# Tables",
        "",
        "The public tables. `make docs` writes this page from the descriptions that the database",
        "also holds. `_s` is seconds since the state began, unless the name says `residual`; `_ds`",
        "is whole tenths. `analyses/` has queries to start from. Tables named `stg_` or `int_` may",
        "change in any release. These columns recur:",
        "",
        *_column_rows(common),
    ]
    for topic, models in topics.items():
        lines += [f"## {topic.capitalize()}", ""]
        for model in models:
            shared = ", ".join(f"`{c['name']}`" for c in model["columns"] if c in common)
            about = " ".join(model["description"].split()) + (f" Has {shared}, and:" * bool(shared))
            lines += [f"### {model['name']}", "", textwrap.fill(about, 100), ""]
            lines += _column_rows([c for c in model["columns"] if c not in common])
    return "\n".join(lines)


def commands():
    lines = [
        "# Commands",
        "",
        "`make docs` writes this page from `spat COMMAND --help`. Results go to stdout, progress",
        "and warnings to stderr. Every command but `demo`, `serve` and `play` takes",
        "`--warehouse DIR`.",
        "",
    ]
    seen = {}
    for name, command in typer.main.get_command(make_app()).commands.items():
        about, _, examples = command.help.partition("\b\n")
        lines += [f"## {name}", "", about.strip(), ""]
        lines += ["```sh", textwrap.dedent(examples.partition("\n")[2]).strip(), "```", ""]
        rows, repeated = [], []
        for option in command.params:
            flag = option.opts[0] if option.opts[0].startswith("-") else option.name.upper()
            if flag in COMMON_OPTIONS:
                continue
            usage = option.get_help_record(typer.Context(command))[0].replace("|", "\\|")
            default = "required" if option.required else option.default or ""
            row = f"| `{usage if flag[0] == '-' else flag}` | {_cell(option.help)} | {default} |"
            if name != "ingest" and seen.get(row) == "ingest" and flag != "--format":
                repeated.append(f"`{flag}`")
            else:
                rows.append(row)
            seen.setdefault(row, name)
        lines += ["| Option | Meaning | Default |", "|---|---|---|", *rows, ""]
        if repeated:
            lines += [textwrap.fill(f"As in `ingest`: {', '.join(repeated)}.", 100), ""]
    return "\n".join(lines)


PAGES = {ROOT / "docs" / "tables.md": tables, ROOT / "docs" / "commands.md": commands}

if __name__ == "__main__":
    for page, write in PAGES.items():
        page.write_text(write(), "utf-8")
