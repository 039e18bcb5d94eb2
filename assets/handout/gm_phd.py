"""A GM-PHD filter for you to complete. task.md has the formulas.

Write the five functions in their order here. After each one, run this file and check its result:

    python gm_phd.py
    phdlab run . --estimates phases.csv
"""

from __future__ import annotations

import sys
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple, TextIO

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


class Gaussian(NamedTuple):
    """One term of the intensity. The state is (x, vx, y, vy), so m has the shape (4,) and P the shape (4, 4)."""

    w: float
    m: Array
    P: Array


SCANS = 100
F = np.kron(np.eye(2), [[1.0, 1.0], [0.0, 1.0]])
Q = 5.0**2 * np.kron(np.eye(2), [[0.25, 0.5], [0.5, 1.0]])
H = np.array([[1.0, 0.0, 0.0, 0.0], [0.0, 0.0, 1.0, 0.0]])
R = 10.0**2 * np.eye(2)
P_S = 0.99
P_D = 0.98
CLUTTER_PER_SCAN = 60.0
AREA = 2000.0 * 2000.0
BIRTH_POSITIONS = [(0.0, 0.0), (400.0, -600.0), (-800.0, -200.0), (-200.0, 800.0)]
BIRTH_WEIGHT = 0.03
BIRTH_COVARIANCE = 10.0**2 * np.eye(4)
PRUNE_BELOW = 1e-5
MERGE_WITHIN = 4.0
MAX_COMPONENTS = 100
REPORT_ABOVE = 0.5


def add_births(predicted: list[Gaussian]) -> list[Gaussian]:
    """Returns the predicted Gaussians together with the birth Gaussians."""
    raise NotImplementedError("add_births")


def update(predicted: list[Gaussian], detections: Array) -> list[Gaussian]:
    """Returns the Gaussians after the update. Each row of `detections` is one z = (x, y)."""
    raise NotImplementedError("update")


def reduce(updated: list[Gaussian]) -> list[Gaussian]:
    """Returns the Gaussians after pruning, merging and capping."""
    raise NotImplementedError("reduce")


def predict(reduced: list[Gaussian]) -> list[Gaussian]:
    """Returns the Gaussians of the last scan, predicted to this scan. Scan 1 has none, so it is first used in scan 2."""
    raise NotImplementedError("predict")


def estimate(reduced: list[Gaussian]) -> list[Gaussian]:
    """Returns one Gaussian for each estimate. A Gaussian with several estimates is repeated, with its whole weight."""
    raise NotImplementedError("estimate")


# The rest runs your functions and writes the files. You do not need to change it.

FOLDER = Path(__file__).parent
PHASES_HEADER = "scan,phase,weight,x,vx,y,vy,p_x_x,p_x_vx,p_x_y,p_x_vy,p_vx_vx,p_vx_y,p_vx_vy,p_y_y,p_y_vy,p_vy_vy\n"
# Most copies of the update have almost no weight, and would make the file several times as large.
LEAST_WRITTEN_WEIGHT = 1e-12
# Without a working reduction the list grows about 60 times in each scan, until the memory is full.
MOST_REDUCED = 10 * MAX_COMPONENTS


def rows_of(scan: int, phase: str, mixture: list[Gaussian]) -> Iterator[str]:
    for w, m, P in mixture:
        if np.shape(w) != () or np.shape(m) != (4,) or np.shape(P) != (4, 4):
            raise ValueError(f"after {phase} in scan {scan}, w must be a number, m have the shape (4,), and P (4, 4)")
        if abs(w) <= LEAST_WRITTEN_WEIGHT:
            continue
        numbers = [w, *m, *P[np.triu_indices(4)]]
        if w < 0 or not np.all(np.isfinite(numbers)):
            raise ValueError(f"after {phase} in scan {scan}, a weight is negative or a number is not finite")
        yield f"{scan},{phase}," + ",".join(f"{number:.12g}" for number in numbers) + "\n"


def run_scan(scan: int, mixture: list[Gaussian], detections: Array, file: TextIO) -> list[Gaussian]:
    rows: list[str] = []

    def record(phase: str, result: list[Gaussian]) -> list[Gaussian]:
        rows.extend(list(rows_of(scan, phase, result)))
        return result

    try:
        if mixture:
            mixture = record("predict", predict(mixture))
        mixture = record("birth", add_births(mixture))
        mixture = record("update", update(mixture, detections))
        mixture = record("reduce", reduce(mixture))
    except Exception:
        # In a later scan, phdlab would take the phases that are missing as empty lists.
        if scan == 1:
            file.writelines(rows)
        raise
    file.writelines(rows)
    return mixture


def run_filter(file: TextIO) -> list[list[Gaussian]]:
    """Returns the reduced Gaussians of each scan."""
    table = np.loadtxt(FOLDER / "detections.csv", delimiter=",", skiprows=1)
    mixture: list[Gaussian] = []
    history = []
    for scan in range(1, SCANS + 1):
        mixture = run_scan(scan, mixture, table[table[:, 0] == scan, 1:], file)
        if len(mixture) > MOST_REDUCED:
            raise ValueError(f"reduce leaves {len(mixture)} Gaussians in scan {scan}")
        # Copies keep the history right, even if your functions change an array in place.
        history.append([Gaussian(w, m.copy(), P.copy()) for w, m, P in mixture])
    return history


def write_estimates(history: list[list[Gaussian]]) -> None:
    rows = ["scan,x,y,weight\n"]
    for scan, reduced in enumerate(history, start=1):
        rows.extend(f"{scan},{m[0]:.6f},{m[2]:.6f},{w:.6f}\n" for w, m, _ in estimate(reduced))
    (FOLDER / "mine.csv").write_text("".join(rows), encoding="utf-8")


def main() -> None:
    # The estimates of an earlier run must not be taken for those of this code.
    (FOLDER / "mine.csv").write_text("scan,x,y,weight\n", encoding="utf-8")
    try:
        with open(FOLDER / "phases.csv", "w", encoding="utf-8") as file:
            file.write(PHASES_HEADER)
            history = run_filter(file)
        write_estimates(history)
    except NotImplementedError as function:
        print(f"The next function to write is {function}. phases.csv has the phases before it.")
    except Exception:
        print("Your filter stopped. Check phases.csv, because the cause may be in an earlier scan.", file=sys.stderr)
        raise
    else:
        print("phases.csv and mine.csv have all scans.")


if __name__ == "__main__":
    main()
