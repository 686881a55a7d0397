"""Readers of the formats in docs/files.md. A number that does not exist is NaN."""
import contextlib
import csv
import json
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

LARGEST = 1e100  # The last iterates of a divergence can overflow an axis, so anything beyond this is left out.


class BadInput(ValueError):
    """Its text is the one message that the user gets."""


@contextlib.contextmanager
def reading(path: Path, what: str) -> Iterator[None]:
    try:
        yield
    except BadInput:
        raise
    except OSError as error:
        raise BadInput(f"cannot read '{path}': {error.strerror}; check the path") from None
    except (ValueError, LookupError, OverflowError, RecursionError, csv.Error, ElementTree.ParseError):
        raise BadInput(f"'{path}' is damaged or is not {what}; see --help for the files that each kind takes") from None


def drawable(values: Array) -> Array:
    return np.where(np.abs(values) <= LARGEST, values, np.nan)


@dataclass
class Record:
    """A JSON object of a report, whose members are checked as they are asked for."""

    path: Path
    members: object

    def damaged(self, key: str) -> BadInput:
        return BadInput(f"the report '{self.path}' is damaged at \"{key}\"; write it again with -fb_report")

    def get(self, key: str) -> object:
        if not isinstance(self.members, dict):
            raise self.damaged(key)
        return self.members.get(key)

    def text(self, key: str) -> str:
        return str(self.get(key) or "")

    def items(self, key: str) -> list[object]:
        value = self.get(key) or []
        if not isinstance(value, list):
            raise self.damaged(key)
        return value

    def as_real(self, key: str, value: object) -> float:
        if value is not None and not isinstance(value, (int, float)):
            raise self.damaged(key)
        return float(value) if value is not None and abs(value) <= LARGEST else math.nan

    def real(self, key: str) -> float:
        return self.as_real(key, self.get(key))

    def reals(self, key: str) -> Array:
        return np.array([self.as_real(key, item) for item in self.items(key)])

    def records(self, key: str) -> list["Record"]:
        return [Record(self.path, item) for item in self.items(key)]

    def column(self, key: str, member: str) -> Array:
        return np.array([record.real(member) for record in self.records(key)])


def read_runs(path: Path) -> list[Record]:
    with reading(path, "a Freebound report"):
        report = json.loads(path.read_bytes())
        if not isinstance(report, dict):
            raise ValueError
        if report["format"] != 1:
            raise BadInput(f"the report '{path}' does not have format 1; use the Freebound that wrote it")
    return Record(path, report).records("runs")


def read_table(path: Path, needed: Sequence[str]) -> dict[str, Array]:
    what = f"a UTF-8 table of comma-separated numbers whose first line names {','.join(needed)}"
    with reading(path, what), path.open(encoding="utf-8-sig") as stream:
        rows = csv.reader(line for line in stream if line.strip())
        names = [name.strip().lower() for name in next(rows, [""])]
        values = drawable(np.array([[float(cell or "nan") for cell in row] for row in rows]))
        table = dict(zip(names, values.T))
        if values.shape[1] != len(names) or not all(np.isfinite(table[name]).any() for name in needed):
            raise ValueError
    return table


def read_plane_table(path: Path, needed: Sequence[str]) -> dict[str, Array]:
    table = read_table(path, needed)
    if "z" in table:
        raise BadInput(f"'{path}' has three dimensions; draw it as a surface, or open it in ParaView")
    return table
