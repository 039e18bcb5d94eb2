"""A run, a study and a birth map."""

import tempfile
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from os import PathLike
from pathlib import Path
from typing import TypeAlias

from numpy.typing import ArrayLike

from . import _native
from ._arrays import rows
from ._code import BirthRule, Code, OwnTracker
from ._command import Folder
from ._preset import Preset, PresetSource
from ._results import BirthMap, Run, Study

_Out: TypeAlias = str | PathLike[str] | None
# The command has the same limit.
_MOST_THREADS = 1024


def _path(out: _Out) -> Path | None:
    return None if out is None else Path(out).absolute()


@contextmanager
def _progress_bar(unit: str, is_shown: bool) -> Iterator[Callable[[int, int], None]]:
    """It appears once the work has said how much there is to do, so short work has none."""
    from tqdm import tqdm

    bar = None

    def report(done: int, total: int) -> None:
        nonlocal bar
        if bar is None and total > 0:
            bar = tqdm(initial=done, total=total, unit=unit, leave=False, delay=0.5, disable=not is_shown)
        if bar is not None:
            bar.update(done - bar.n)

    try:
        yield report
    finally:
        if bar is not None:
            bar.close()


def run(
    preset: PresetSource,
    *,
    births: Mapping[str, BirthRule] | None = None,
    trackers: Mapping[str, OwnTracker] | None = None,
    out: _Out = None,
    progress: bool = True,
) -> Run:
    """Runs all filters of the preset once, as `phdlab run` does.

    Args:
        preset: Its field "run" says which run of a study this is.
        births: A rule for each named filter, in place of its birth model.
        trackers: Trackers of your own, by the names that the results give them.
        out: The result folder. It keeps what the rules and trackers gave, so it runs again without them.
        progress: Whether to show a progress bar.

    Raises:
        ValueError: An argument, or what a rule or a tracker returned, is not valid.
        RuntimeError: A filter has stopped, or a file cannot be written.
    """
    folder = Folder(_path(out))
    with _progress_bar("filter", progress) as report:
        outcome = _native.run(Preset(preset)._native, Code(births, trackers), folder.path, report)
    return Run(outcome, folder)


def study(
    preset: PresetSource,
    *,
    runs: int | None = None,
    sweep: Mapping[str, ArrayLike] | None = None,
    births: Mapping[str, BirthRule] | None = None,
    trackers: Mapping[str, OwnTracker] | None = None,
    out: _Out = None,
    shard: tuple[int, int] | None = None,
    threads: int | None = None,
    progress: bool = True,
) -> Study:
    """A Monte Carlo study, as `phdlab experiment` makes it. Ctrl-C stops it, and keeps the finished runs.

    Args:
        preset: The scenario and the filters.
        runs: In place of the preset's number of runs.
        sweep: The values of each numeric field, by its path. Every combination is run. It replaces the preset's sweeps.
        births: A rule for each named filter, in place of its birth model. Each run gets a deep copy.
        trackers: Trackers of your own, by the names that the results give them. Each run gets a deep copy.
        out: The result folder. If it holds runs of the same study, with the same rules and trackers, they are resumed.
        shard: (i, n) computes only part i of n, counted from 1, for `merge` to join.
        threads: Left out: one for each core. A study with a rule or a tracker always has one thread.
        progress: Whether to show a progress bar.

    Raises:
        ValueError: An argument, or what a rule or a tracker returned, is not valid. Or `out` holds another study.
    """
    preset = Preset(preset)
    if runs is not None:
        preset.set("study.runs", runs)
    if sweep is not None:
        sweeps = [{"path": path, "values": rows(f"the sweep of {path}", values)} for path, values in sweep.items()]
        preset.set("study.sweeps", sweeps)
    if threads is not None and not 1 <= threads <= _MOST_THREADS:
        raise ValueError(f"threads is {threads}. Give a number from 1 to {_MOST_THREADS}")
    if shard is not None and (not isinstance(shard, tuple | list) or len(shard) != 2):
        raise ValueError(f"shard is {shard!r}. Give a pair such as (2, 8), for part 2 of 8")
    native = _native.Study(preset._native, Code(births, trackers), None if shard is None else "{}/{}".format(*shard))
    path = _path(out)
    try:
        with _progress_bar("run", progress) as report:
            native.compute(path, threads or 0, report)
    except KeyboardInterrupt as interruption:
        if native.done() > 0:
            interruption.add_note(_keep(native, path))
        raise
    except ValueError as refusal:
        if "differs in the birth rule" in str(refusal) or "differs in the tracker" in str(refusal):
            refusal.add_note("If only its state differs, such as a counter, give it an attribute resume_key")
        raise
    return Study(native, path)


def _keep(native: _native.Study, out: Path | None) -> str:
    """Makes sure that a folder holds the finished runs, and says where it is."""
    if out is None:
        out = Path(tempfile.mkdtemp(prefix="phdlab-study-"))
        native.save(out)
    return f"{native.done()} of {native.total()} runs are finished and kept. To resume, give out={str(out)!r}"


def merge(folders: Iterable[str | PathLike[str]], *, out: _Out = None) -> Study:
    """Joins the folders of all shards of one study, as `phdlab merge` does."""
    if isinstance(folders, str):
        raise TypeError("folders must be a list of the shards' folders")
    native = _native.Study.merge([Path(folder) for folder in folders])
    path = _path(out)
    if path is not None:
        native.save(path)
    return Study(native, path)


def birth_map(
    preset: PresetSource,
    *,
    runs: int | None = None,
    births: Mapping[str, BirthRule] | None = None,
    out: _Out = None,
    progress: bool = True,
) -> BirthMap:
    """Measures where and how soon each filter finds a new target, as `phdlab birth-map` does.

    Args:
        preset: Its section "birth_map" has the settings.
        runs: In place of the preset's number of trials for each cell.
        births: A rule for each named filter. Each probe gets a deep copy of the rule as it is before the probe's birth.
        out: The result folder.
        progress: Whether to show a progress bar.
    """
    preset = Preset(preset)
    if runs is not None:
        preset.set("birth_map.runs", runs)
    folder = Folder(_path(out))
    with _progress_bar("probe", progress) as report:
        outcome = _native.birth_map(preset._native, Code(births, None), folder.path, report)
    return BirthMap(outcome, folder)
