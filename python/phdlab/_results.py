"""The results of a run, a study and a birth map. Each table is a result file, read by pandas."""

from __future__ import annotations

import html
import io
from collections.abc import Callable, Sequence
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from . import _native
from ._command import Folder, flags
from ._picture import Picture, draw
from ._warnings import warn

if TYPE_CHECKING:
    from pandas import DataFrame


def _frame(csv: bytes) -> DataFrame:
    # pandas takes longer to import than most runs take, and the command does not need it.
    import pandas

    # Before 3.1, pandas misreads the last digit unless it is asked not to. Later versions deprecate the question.
    is_old = [int(part) for part in pandas.__version__.split(".")[:2]] < [3, 1]
    exact: dict[str, Any] = {"float_precision": "round_trip"} if is_old else {}
    # A filter may be named 1 or NA, and only an empty cell is a missing value.
    frame: DataFrame = pandas.read_csv(
        io.BytesIO(csv), dtype={"filter": str}, keep_default_na=False, na_values=[""], **exact
    )
    return frame


def _names(filters: Sequence[str]) -> list[str]:
    return [filters] if isinstance(filters, str) else list(filters)


class _Result:
    notes: list[str]
    """How each data file was taken."""

    def __init__(self, outcome: _native.Outcome) -> None:
        self.notes = outcome.notes
        self._printed = outcome.summary
        self._files: dict[str, bytes] = {}
        warn(outcome.warnings)

    def _read(self, folder: Path, *names: str) -> None:
        """Reads the files now, since a later result may replace them."""
        self._files.update({name: (folder / name).read_bytes() for name in names})

    def __repr__(self) -> str:
        return "\n".join([*(f"note: {note}" for note in self.notes), self._printed.rstrip()])

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(repr(self))}</pre>"


class Run(_Result):
    """What `phdlab.run` returns."""

    def __init__(self, outcome: _native.Outcome, folder: Folder) -> None:
        super().__init__(outcome)
        self._folder = folder
        self._read(folder.path, "scans.csv", "estimates.csv", "summary.csv")

    @property
    def folder(self) -> Path:
        """The result folder. Without `out=`, it is deleted with this object."""
        return self._folder.path

    @cached_property
    def scans(self) -> DataFrame:
        """scans.csv: a row for each filter and scan."""
        return _frame(self._files["scans.csv"])

    @cached_property
    def estimates(self) -> DataFrame:
        """estimates.csv: a row for each reported target."""
        return _frame(self._files["estimates.csv"])

    @cached_property
    def summary(self) -> DataFrame:
        """summary.csv: a row for each filter."""
        return _frame(self._files["summary.csv"])

    def scene(self, scan: int | None = None, *, phase: str | None = None, filters: Sequence[str] = ()) -> Picture:
        """The scene at a scan, after a phase such as "birth". What is left out is as the window would open."""
        return draw(self.folder, flags(scan=scan, phase=phase, filter=_names(filters)))

    def plot(self, quantity: str = "ospa", *, filters: Sequence[str] = ()) -> Picture:
        """A column of `scans`, against the scan."""
        return draw(self.folder, flags(plot=quantity, filter=_names(filters or list(self.summary["filter"]))))


class BirthMap(_Result):
    """What `phdlab.birth_map` returns."""

    picture: Picture
    """The map of each filter."""

    def __init__(self, outcome: _native.Outcome, folder: Folder) -> None:
        super().__init__(outcome)
        self._folder = folder
        self._read(folder.path, "birth-map.csv", "summary.csv")
        self.picture = Picture((folder.path / "birth-map.svg").read_text(encoding="utf-8"))

    @property
    def folder(self) -> Path:
        """The result folder. Without `out=`, it is deleted with this object."""
        return self._folder.path

    @cached_property
    def cells(self) -> DataFrame:
        """birth-map.csv: a row for each filter and cell."""
        return _frame(self._files["birth-map.csv"])

    @cached_property
    def summary(self) -> DataFrame:
        """summary.csv: a row for each filter."""
        return _frame(self._files["summary.csv"])

    def _repr_html_(self) -> str:
        return super()._repr_html_() + self.picture.svg


class Study(_Result):
    """What `phdlab.study` and `phdlab.merge` return. Each table has a column for each swept field."""

    def __init__(self, native: _native.Study, out: Path | None) -> None:
        super().__init__(native.outcome())
        self._native = native
        self._source = out
        if out is not None:
            self._folder = self._with_tables(Folder(out))

    @classmethod
    def open(cls, folder: str | PathLike[str]) -> Self:
        """The runs that a study's folder holds, whether Python, the command or the window computed them."""
        path = Path(folder).absolute()
        native = _native.Study.open(path)
        if native.done() < native.total():
            warn([f"{folder} holds only {native.done()} of the study's {native.total()} runs"])
        study = cls(native, None)
        study._source = path
        return study

    def _with_tables(self, folder: Folder) -> Folder:
        self._read(folder.path, "curves.csv", "runs.csv")
        return folder

    @cached_property
    def _folder(self) -> Folder:
        """A folder whose tables are of exactly these runs. Writing it takes time, so it is written on first use."""
        folder = Folder(None)
        self._native.save(folder.path)
        return self._with_tables(folder)

    def _table(self, name: str) -> DataFrame:
        _ = self._folder
        return _frame(self._files[name])

    @property
    def folder(self) -> Path:
        """The result folder. Without `out=`, it is deleted with this object."""
        return self._source or self._folder.path

    @cached_property
    def summary(self) -> DataFrame:
        """summary.csv: a row for each filter and point of the sweep."""
        return _frame(self._native.summary_csv().encode())

    @cached_property
    def curves(self) -> DataFrame:
        """curves.csv: the mean and the spread over the runs, for each filter, scan and quantity."""
        return self._table("curves.csv")

    @cached_property
    def runs(self) -> DataFrame:
        """runs.csv: the means over the scans, for each filter and run."""
        return self._table("runs.csv")

    def plot(self, name: str = "ospa", *, filters: Sequence[str] = ()) -> Picture:
        """The study's figure of a quantity, or any of its figures by name, such as "ospa-sweep-2"."""
        return draw(self.folder, flags(plot=name, filter=_names(filters)))

    def __reduce__(self) -> tuple[Callable[[Path], Self], tuple[Path]]:
        """A process that has computed a shard can return it."""
        if self._source is None:
            raise TypeError("only a study with a folder can be copied or pickled. Give it one with out=")
        return type(self).open, (self._source,)
