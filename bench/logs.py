"""The logs that the benchmark runs on: a base fleet, and larger ones made of copies of it."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date, timedelta
from pathlib import Path

import duckdb

from spat.ingest import land_logs
from spat.simulate import SITE_1, SITE_2, Scenario, write_log
from spat.warehouse import Warehouse, sql_text

# With these a simulated signal logs about 0.75 million events a day, as a busy real one does.
N_COUNT_DETECTORS = 46


def simulate(folder: Path, n_signals: int = 10, n_days: int = 14) -> Path:
    """Write simulated signals, each with its own traffic, as one Parquet file a day."""
    signals = folder.with_name("signals")
    for number in range(n_signals):
        site = replace([SITE_1, SITE_2][number % 2], intersection_id=str(1000 + number))
        run = Scenario(
            days=n_days, seed=number, is_detection_logged=True, n_count_detectors=N_COUNT_DETECTORS
        )
        write_log(signals / f"{number}.parquet", site, run)
    rows = f"select * replace (SignalID::integer as SignalID) from {_files(signals)}"
    folder.mkdir()
    for (day,) in duckdb.sql(f"select distinct Timestamp::date from ({rows})").fetchall():
        _write(f"{rows} where Timestamp::date = '{day}'", folder / f"{day}.parquet")
    return folder


@dataclass(frozen=True)
class Fleet:
    """A folder of daily Parquet files: SignalID (a number), Timestamp, EventCode, EventParam."""

    folder: Path
    signals: list[int]
    first_day: date
    n_days: int
    n_events: int

    @classmethod
    def of(cls, folder: Path) -> "Fleet":
        facts = """list(distinct SignalID order by SignalID), min(Timestamp)::date,
            max(Timestamp)::date - min(Timestamp)::date + 1, count(*)"""
        return cls(folder, *duckdb.sql(f"select {facts} from {_files(folder)}").fetchall()[0])

    @property
    def days(self) -> list[Path]:
        return sorted(self.folder.glob("*.parquet"))

    def wider(self, out: Path, times: int) -> Path:
        """The same days, with each signal there so many times under new ids."""
        out.mkdir()
        step = self.signals[-1] - self.signals[0] + 1
        for day in self.days:
            copies = (
                f"select * replace (SignalID + {step * n} as SignalID) from {_file(day)}"
                for n in range(times)
            )
            _write(" union all ".join(copies), out / day.name)
        return out

    def narrower(self, out: Path, n_signals: int) -> "Fleet":
        """The same days of the first few signals."""
        out.mkdir()
        last = self.signals[:n_signals][-1]
        for day in self.days:
            _write(f"from {_file(day)} where SignalID <= {last}", out / day.name)
        return Fleet.of(out)

    def moved(self, out: Path, numbers: Iterable[int]) -> Path:
        """The same signals on other days, counted from the first. The fleet's days repeat."""
        out.mkdir()
        for number in numbers:
            place = number % self.n_days
            later = f"Timestamp + interval ({number - place}) day"
            rows = f"select * replace ({later} as Timestamp) from {_file(self.days[place])}"
            _write(rows, out / f"{self.first_day + timedelta(days=number)}.parquet")
        return out

    def small_files(self, out: Path, n_files: int) -> tuple[Path, Path]:
        """The first rows as CSV files of a signal and minute each, and as one file."""
        parts, whole = out / "parts", out / "whole.csv"
        out.mkdir()
        with duckdb.connect() as db:
            db.execute(f"""create table numbered as
                select *,
                    dense_rank() over (order by date_trunc('minute', Timestamp), SignalID) as n
                from {_file(self.days[0])} qualify n <= {n_files}""")
            db.execute(f"copy (select * exclude (n) from numbered) to {sql_text(whole)}")
            parts.mkdir()
            line = "concat_ws(',', SignalID, Timestamp, EventCode, EventParam)"
            texts = f"select n, string_agg({line}, chr(10)) from numbered group by n"
            for n, text in db.execute(texts).fetchall():
                (parts / f"{n}.csv").write_text(
                    f"SignalID,Timestamp,EventCode,EventParam\n{text}\n"
                )
        return parts, whole


def land_daily(folder: Path, warehouse: Path) -> None:
    """Land each file as a load of its own."""
    for day in sorted(folder.glob("*.parquet")):
        if errors := land_logs([day], Warehouse(warehouse)).errors:
            raise SystemExit(errors[0])


def _file(path: Path) -> str:
    return f"read_parquet({sql_text(path)})"


def _files(folder: Path) -> str:
    return _file(folder / "*.parquet")


def _write(rows: str, path: Path) -> None:
    duckdb.execute("set enable_progress_bar = false")
    duckdb.execute(f"copy ({rows}) to {sql_text(path)} (compression zstd)")
