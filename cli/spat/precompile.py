"""`python -m spat.precompile` parses the dbt project once, so that builds start sooner."""

from pathlib import Path
from tempfile import TemporaryDirectory

from spat.dbt_runner import run_dbt

if __name__ == "__main__":
    with TemporaryDirectory() as folder:
        # Building an empty warehouse also compiles the macros.
        run_dbt(
            ["build", "--exclude-resource-type", "unit_test"],
            variables={},
            environment={
                "SPAT_WAREHOUSE": folder,
                "SPAT_DATABASE": Path(folder, "spat.duckdb"),
                "SPAT_PRECOMPILE": 1,
            },
            work=Path(folder),
            progress=lambda line: None,
        )
