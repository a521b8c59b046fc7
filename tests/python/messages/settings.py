"""Other settings for a shared warehouse."""

import shutil


def with_settings(built, folder, **files):
    """A warehouse with the same tables and other settings."""
    (folder / "settings").mkdir(parents=True)
    for name in ("spat.duckdb", "format_version"):
        shutil.copyfile(built.warehouse / name, folder / name)
    for name, lines in files.items():
        (folder / "settings" / f"{name}.csv").write_text("\n".join(lines))
    return folder
