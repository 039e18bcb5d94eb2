import traceback
from pathlib import Path

import numpy as np
import pytest
from helpers import GAUSSIAN_METHODS, METHODS, REUTER, assert_same, command, four_sites, read, reuter, succeed

import phdlab

pytestmark = pytest.mark.filterwarnings("ignore::phdlab.PhdlabWarning")
FEW_PARTICLES = {"per_target": 100, "per_birth": 20}


@pytest.mark.parametrize("method", GAUSSIAN_METHODS)
def test_reuters_rule_gives_the_numbers_of_the_formula(preset, method):
    preset.set("sensor.clutter_per_scan", 20)
    preset.set("filters[0].method", method)
    found = phdlab.run(preset, births={"GM-PHD": reuter}).scans
    preset.set("filters[0].birth", REUTER)
    expected = phdlab.run(preset).scans
    assert expected["mass"].iloc[-1] > 2
    for column in ["mass", "ospa", "log_likelihood"]:
        assert list(found[column]) == pytest.approx(list(expected[column]), rel=1e-9)


def test_a_full_covariance_reaches_the_filter():
    root = np.random.default_rng(1).normal(size=(4, 4))
    preset = {"sensor": {"detection_probability": 0}, "filters": [{"name": "F"}]}
    tracker = phdlab.Tracker(preset, "F", births=lambda last: ([0.3], [[1, 2, 3, 4]], [root @ root.T]))
    posterior = tracker.step([])
    assert (posterior.weights.tolist(), posterior.means.tolist()) == ([0.3], [[1, 2, 3, 4]])
    assert posterior.covariances[0] == pytest.approx(root @ root.T)

    preset["filters"][0] |= {"method": "SmcPhd", "particles": {"per_birth": 50_000, "total": 50_000}}
    tracker = phdlab.Tracker(preset, "F", births=lambda last: ([0.3], [[1, 2, 3, 4]], [root @ root.T]))
    assert np.cov(tracker.step([]).means.T) == pytest.approx(root @ root.T, abs=0.1)


@pytest.mark.parametrize("method", METHODS)
def test_a_singular_covariance_in_single_precision_is_a_covariance(preset, method):
    preset.set("filters[0]", {"method": method, "particles": FEW_PARTICLES})
    line = np.float32([0.1, 0.7, 0.3, 0.9])
    births = [0.1, 0.1], np.zeros((2, 4)), [np.outer(line, line), np.zeros((4, 4))]
    assert np.isfinite(phdlab.run(preset, births={"GM-PHD": lambda last: births}).scans["mass"]).all()


@pytest.mark.parametrize("method", METHODS)
def test_a_folder_runs_again_without_python(preset, method):
    preset.set("sensor.clutter_per_scan", 5)
    preset.set("filters[0]", {"method": method, "particles": FEW_PARTICLES})
    run = phdlab.run(preset, births={"GM-PHD": reuter}, out="first")
    succeed("run", "first", "--out", "second", "--components=3")
    assert_same(read("second/scans.csv"), run.scans)
    assert Path("second/births-1.csv").read_bytes() == Path("first/births-1.csv").read_bytes()
    tracker = phdlab.Tracker("second", "GM-PHD")
    assert [tracker.step(scan.detections).mass for scan in preset.scans()] == list(run.scans["mass"])


def test_a_folder_with_an_uneven_radar_recording_runs_again(preset):
    rows = (f"{time},{500 + time},{10 + time / 7}\n" for time in [0, 0.5, 3, 3.25, 6, 7])
    Path("mine.csv").write_text("time,range,bearing_deg\n" + "".join(rows))
    recording = {"detections": "mine.csv", "timing": "EachTime"}
    preset.set("", {"targets": [], "scans": None, "recording": recording, "sensor.measures": "RangeBearing"})
    run = phdlab.run(preset, births={"GM-PHD": lambda last: ([0.1], [[90, 0, 490, 0]], [100 * np.eye(4)])}, out="run")
    assert run.scans["mass"].iloc[-1] > 0.9
    assert_same(phdlab.run("run").scans, run.scans)


def test_the_command_says_what_it_cannot_compute_without_the_rule(preset):
    phdlab.run(preset, births={"GM-PHD": reuter}, out="run")
    phdlab.study(preset, runs=2, births={"GM-PHD": reuter}, out="study")
    for arguments in [["experiment", "run"], ["birth-map", "run"], ["run", "study"], ["experiment", "study"]]:
        ended = command(*arguments)
        assert ended.returncode == 2 and "the rule reuter, so only Python" in ended.stderr
    assert "stopped at scan 2: its births come from a rule" in command("run", "run", "--seed", 2).stderr
    Path("run/births-1.csv").write_text(Path("run/births-1.csv").read_text().replace("\n2,", "\n2,x", 1))
    assert "births-1.csv:3" in command("run", "run").stderr


class Counting:
    """It fails unless it has seen every scan of its own run, and no other."""

    calls = 0

    def __call__(self, last):
        assert self.calls == (0 if last is None else last.scan)
        self.calls += 1
        self.last = last
        return four_sites(last)


def test_each_run_and_each_probe_has_its_own_copy(preset):
    rule = Counting()
    assert_same(phdlab.study(preset, runs=3, births={"GM-PHD": rule}).runs, phdlab.study(preset, runs=3).runs)
    preset.set("birth_map", {"cells": 16, "wait": 3, "scan": 4})
    found = phdlab.birth_map(preset, runs=2, births={"GM-PHD": rule})
    assert_same(found.cells, phdlab.birth_map(preset, runs=2).cells)
    assert rule.calls == 0 and found.cells["found"].max() > 0


def test_a_birth_map_shows_the_rule_the_probes_own_detections(preset):
    preset.set("", {"sensor.clutter_per_scan": 2, "birth_map": {"cells": 16, "wait": 4, "scan": 3}})
    found = phdlab.birth_map(preset, runs=1, births={"GM-PHD": reuter})
    preset.set("filters[0].birth", REUTER)
    Path("formula.ron").write_text(preset.to_ron())
    succeed("birth-map", "formula.ron", "--runs", 1, "--out", "formula")
    assert_same(found.cells, read("formula/birth-map.csv"))
    assert found.summary["found"][0] > 0.5


def test_an_exception_keeps_its_traceback_and_gets_the_run_and_the_scan(preset):
    class Faulty:
        def start_run(self, preset):
            self.run = preset.get("run")

        def __call__(self, last):
            if self.run == 2 and last is not None and last.scan == 4:
                raise KeyError("mine")
            return [], [], []

    with pytest.raises(KeyError, match="mine") as caught:
        phdlab.study(preset, runs=3, births={"GM-PHD": Faulty()}, out="study")
    text = "".join(traceback.format_exception(caught.value))
    assert 'raise KeyError("mine")' in text and "the birth rule of GM-PHD, run 2, scan 5" in text
    assert len(list(Path("study/runs").iterdir())) == 1


EYE = np.eye(4)
ORIGIN = np.zeros(4)


@pytest.mark.parametrize(
    ("births", "words"),
    [
        (None, r"must return \(weights, means, covariances\)"),
        ((0.1, [ORIGIN], [EYE]), r"weights must have the shape \(n,\)"),
        (([0.1], [[0, 0]], [EYE]), r"means must have the shape \(n, 4\), not \(1, 2\)"),
        (([0.1], [ORIGIN], EYE), "covariances must have the shape"),
        (([0.1, 0.1], [ORIGIN], [EYE]), "same length"),
        (([0.1, -0.1], [ORIGIN] * 2, [EYE] * 2), r"weights\[1\] is -0.1"),
        (([np.nan], [ORIGIN], [EYE]), r"weights\[0\] is NaN"),
        (([1e30], [ORIGIN], [EYE]), "weights sum to 1e30"),
        (([0.1], [[0, np.inf, 0, 0]], [EYE]), r"means\[0\] has inf"),
        (([0.1], [ORIGIN], [EYE * np.nan]), r"covariances\[0\] has NaN"),
        (([0.1], [ORIGIN], [np.triu(np.ones((4, 4)))]), "not symmetric"),
        (([0.1], [ORIGIN], [-EYE]), "not positive semi-definite"),
        (([0.1], [ORIGIN], [2 - EYE]), "not positive semi-definite"),
        (([0.1], [ORIGIN], [1 - EYE]), "not positive semi-definite"),
    ],
)
def test_bad_births_are_named(preset, births, words):
    with pytest.raises(ValueError, match=f"GM-PHD, run 1, scan 1: .*{words}"):
        phdlab.run(preset, births={"GM-PHD": lambda last: births})
    with pytest.raises(ValueError, match=words):
        phdlab.Tracker(preset, "GM-PHD", births=lambda last: births).step([])


def test_a_rule_in_the_wrong_place_is_refused(preset):
    with pytest.raises(ValueError, match="Did you mean `GM-PHD`"):
        phdlab.run(preset, births={"GMPHD": reuter})
    for births in [reuter, {"GM-PHD": Counting}, {"GM-PHD": 5}]:
        with pytest.raises(TypeError):
            phdlab.run(preset, births=births)


def test_a_rule_that_steps_its_own_tracker_gets_an_exception(preset):
    tracker = phdlab.Tracker(preset, "GM-PHD", births=lambda last: tracker.step([]))
    with pytest.raises(RuntimeError):
        tracker.step([])
