"""Rules and trackers with known answers, and the command."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd

import phdlab

ROOT = Path(__file__).resolve().parents[2]
SITES = np.array([[0, 0, 0, 0], [400, 0, -600, 0], [-800, 0, -200, 0], [-200, 0, 800, 0]], dtype=float)
F = np.kron(np.eye(2), [[1, 1], [0, 1]])
Q = 5**2 * np.kron(np.eye(2), [[0.25, 0.5], [0.5, 1]])
REUTER = 'PreviousDetections(births_per_scan: 0.12, weight: "min(0.05, births * unexplained / total_unexplained)")'
GAUSSIAN_METHODS = ["GmPhd", "GmCphd", "MopPhd", "Pmb"]
METHODS = [*GAUSSIAN_METHODS, "SmcPhd", "SmcCphd", "AuxiliaryPhd", "MultiTargetParticle"]


def four_sites(last):
    """The births of the preset."""
    return np.full(4, 0.03), SITES, np.tile(100 * np.eye(4), (4, 1, 1))


def reuter(last):
    if last is None:
        return [], [], []
    weights = np.minimum(0.05, 0.12 * last.unexplained / last.unexplained.sum())
    means = np.zeros((len(weights), 4))
    means[:, [0, 2]] = last.detections
    return weights, means, np.tile(F @ (100 * np.eye(4)) @ F.T + Q, (len(weights), 1, 1))


class Wrapped:
    """phdlab's GM-PHD as a tracker of one's own."""

    def start_run(self, preset):
        self.tracker = phdlab.Tracker(preset, "GM-PHD")

    def step(self, detections):
        posterior = self.tracker.step(detections)
        return posterior.estimates[:, [0, 2]], posterior.labels


def command(*arguments):
    program = Path(sys.executable).with_name("phdlab")
    return subprocess.run([program, *map(str, arguments)], capture_output=True, text=True, timeout=300)


def succeed(*arguments):
    ended = command(*arguments)
    assert ended.returncode == 0, ended.stderr
    return ended.stdout


def read(path):
    """Each number is read again by Python itself, which is exact."""
    table = pd.read_csv(path)
    texts = pd.read_csv(path, dtype=str)
    for column in table.select_dtypes(float):
        table[column] = [float(text) for text in texts[column]]
    return table


def assert_same(found, expected):
    """To the last digit, but for the times."""
    found, expected = (table.drop(columns="ms_per_scan", errors="ignore") for table in [found, expected])
    pd.testing.assert_frame_equal(found, expected, check_exact=True)
