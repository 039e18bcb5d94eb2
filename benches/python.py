"""What Python costs on four-sites: python benches/python.py PHDLAB [ROUNDS]

It needs the wheel of a release build. PHDLAB is the program of the same build. Each figure is the median of the rounds.
"""

import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable

import numpy as np

import phdlab

RUNS = 100
SITES = np.array([[0, 0, 0, 0], [400, 0, -600, 0], [-800, 0, -200, 0], [-200, 0, 800, 0]], dtype=float)
BIRTHS = (np.full(4, 0.03), SITES, np.tile(100 * np.eye(4), (4, 1, 1)))


def four_sites(last: phdlab.Posterior | None) -> tuple:
    """The preset's own births. So the filter does the same work, and the difference is the call."""
    return BIRTHS


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def one_pass(filter: str, rule: phdlab.BirthRule | None = None) -> tuple[float, float]:
    """The microseconds of a step as Python sees it, with its estimates, and the filter's own."""
    preset = phdlab.Preset("four-sites")
    scans = preset.scans()
    tracker = phdlab.Tracker(preset, filter, births=rule)
    own = 0.0
    start = time.perf_counter()
    for scan in scans:
        posterior = tracker.step(scan.detections)
        _ = posterior.estimates
        own += posterior.elapsed
    whole = time.perf_counter() - start
    return 1e6 * whole / len(scans), 1e6 * own / len(scans)


def study_and_command(program: str, with_folder: bool) -> tuple[float, float]:
    with tempfile.TemporaryDirectory() as desk:
        out = f"{desk}/python" if with_folder else None
        command = [program, "experiment", "four-sites", f"--runs={RUNS}"]
        command += [f"--out={desk}/command"] if with_folder else []
        return (
            seconds(lambda: phdlab.study("four-sites", runs=RUNS, out=out, progress=False)),
            seconds(lambda: subprocess.run(command, check=True, capture_output=True)),
        )


def medians(rounds: list[tuple[float, float]]) -> list[float]:
    return [statistics.median(column) for column in zip(*rounds, strict=True)]


def main(program: str, rounds: str = "5") -> None:
    # A pass is short, so it is repeated more often than a study.
    passes = range(10 * int(rounds))
    for filter in phdlab.Preset("four-sites").filter_names:
        whole, own = medians([one_pass(filter) for _ in passes])
        print(
            f"{filter}: a step takes {whole:.1f} µs, {whole / own:.2f} times the filter's own {own:.1f} µs", flush=True
        )
    ruled, plain = medians([(one_pass("GM-PHD", four_sites)[0], one_pass("GM-PHD")[0]) for _ in passes])
    print(f"A call of a rule that returns four Gaussians adds {ruled - plain:.1f} µs to a step", flush=True)
    for with_folder in [False, True]:
        python, command = medians([study_and_command(program, with_folder) for _ in range(int(rounds))])
        place = "with" if with_folder else "without"
        print(f"{RUNS} runs {place} a folder: {python:.2f} s in Python, {command:.2f} s by the command", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:]) if 2 <= len(sys.argv) <= 3 else sys.exit(__doc__)
