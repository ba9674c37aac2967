"""Reading a table takes time and memory in proportion to its rows, and one past the limit is refused at once.

Each file is read in a process of its own; memory is that process's growth at its peak.
"""

import multiprocessing
import resource
import sys
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import xlsxwriter

from wearbook import InputError
from wearbook._evidence.kinds import LAYOUTS, TableKeys
from wearbook._studies.inputs.reading import read_table
from wearbook._tables.files.grid import MOST_MB, MOST_ROWS

SIZES = (100_000, 1_000_000)
MOST_GROWTH = 20  # for ten times the rows: linear is 10, quadratic 100
KIND_AND_COLUMN = {
    "plain.csv": ("lives", "lower"),
    "russian.csv": ("lives", "lower"),
    "dates.csv": ("lives", "lower"),
    "readings.csv": ("readings", "reading"),
    "lives.xlsx": ("lives", "lower"),
}


def lines(name: str, values: list[int]) -> Iterator[str]:
    start = date(1950, 1, 1)
    header, line = {
        "plain.csv": ("time,event", lambda row, value: f"{value}.0,{row % 2}"),
        "russian.csv": (
            "Наработка, ч;Отказ",
            lambda row, value: f"{value:_},0;{('нет', 'да')[row % 2]}".replace("_", " "),
        ),
        "dates.csv": ("installed,removed", lambda row, value: f"{start:%d/%m/%Y},{start + timedelta(value):%d/%m/%Y}"),
        "readings.csv": ("unit,time,reading", lambda row, value: f"P-{row // 20},{row % 20},{value}"),
    }[name]
    yield header
    yield from (line(row, value) for row, value in enumerate(values))


def write(path: Path, values: list[int]) -> None:
    if path.suffix == ".csv":
        path.write_text("\n".join(lines(path.name, values)), "cp1251")
        return
    with xlsxwriter.Workbook(path, {"constant_memory": True}) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["time", "event"])
        for row, value in enumerate(values, 1):
            sheet.write_row(row, 0, [value, row % 2])


def peak_mb() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def measure(path: Path) -> tuple[float, float, float]:
    """CPU seconds, megabytes, and the sum of the column that was read."""
    kind, column = KIND_AND_COLUMN[path.name]
    memory, start = peak_mb(), time.process_time()
    table = read_table(LAYOUTS[kind], path, TableKeys())
    return time.process_time() - start, peak_mb() - memory, table.columns[column].sum()


def seconds_to_refuse(path: Path) -> float:
    start = time.process_time()
    try:
        read_table(LAYOUTS["lives"], path, TableKeys())
    except InputError as error:
        assert "limit" in str(error), error
        return time.process_time() - start
    raise AssertionError("a table past the limit was read")


def main(folder: Path) -> None:
    # A process started from this one would inherit its peak.
    context = multiprocessing.get_context("forkserver")
    with ProcessPoolExecutor(1, context, max_tasks_per_child=1) as pool:
        print(f"{'Table':<14}{'100,000 rows':>20}{'1,000,000 rows':>20}   Growth in time, memory")
        for name in KIND_AND_COLUMN:
            costs = []
            for size in SIZES:
                values = np.random.default_rng(0).integers(1, 25_000, size).tolist()
                write(folder / name, values)
                *cost, total = pool.submit(measure, folder / name).result()
                assert total == sum(values), name
                costs.append(cost)
            growth = np.divide(costs[1], costs[0])
            figures = "".join(f"{seconds:>10.2f} s{mb:>5.0f} MB" for seconds, mb in costs)
            print(f"{name:<14}{figures}   {growth[0]:.1f}×, {growth[1]:.1f}×")
            assert growth.max() < MOST_GROWTH, name
    path = folder / "over.csv"
    path.write_bytes(b"time,event\n" + b"1250.5,1\n" * (MOST_ROWS + 1))
    print(f"Over {MOST_ROWS:,} rows: refused in {seconds_to_refuse(path):.3f} s")
    with path.open("wb") as stream:
        stream.truncate(MOST_MB * 10**6 + 1)
    print(f"Over {MOST_MB} MB: refused in {seconds_to_refuse(path):.3f} s")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
