import numpy as np
import pytest
from helpers import Wrapped, assert_same, command, read, succeed

import phdlab


class Reports:
    def __init__(self, *scans):
        self.scans = list(scans)

    def step(self, detections):
        return self.scans.pop(0) if self.scans else []


def test_a_copy_of_our_filter_gets_its_scores_in_every_run(preset):
    study = phdlab.study(preset, runs=3, sweep={"sensor.clutter_per_scan": [5, 40]}, trackers={"Mine": Wrapped()})
    ours, mine = (study.runs[study.runs["filter"] == name] for name in ["GM-PHD", "Mine"])
    for column in ["mean_ospa", "mean_gospa", "mean_ospa2", "mean_count_error"]:
        assert list(mine[column]) == list(ours[column])
    assert ours["mean_ospa"].nunique() == 6
    mine = study.summary[study.summary["filter"] == "Mine"]
    assert list(mine["mean_ospa_change_percent"]) == [0, 0] and (mine["ms_per_scan"] > 0).all()


def test_a_runs_folder_keeps_the_estimates(preset):
    run = phdlab.run(preset, trackers={"Mine": Wrapped()}, out="first")
    succeed("run", "first", "--out", "second")
    assert_same(read("second/scans.csv"), run.scans)
    assert_same(phdlab.run("first", trackers={"Mine": Wrapped()}).estimates, run.estimates)


def test_only_python_can_add_to_its_study(preset):
    phdlab.study(preset, runs=1, trackers={"Mine": Wrapped()}, out="study")
    ended = command("experiment", "study", "--runs", 2, "--out", "study")
    assert ended.returncode == 2 and "Mine is a tracker in Python" in ended.stderr
    with pytest.raises(ValueError, match="the tracker of Mine"):
        phdlab.study(preset, runs=2, trackers={"Mine": Reports()}, out="study")


def test_labels_may_be_names_or_left_out(preset):
    preset.set("filters", [])
    two = ((1, 2), (3, 4))
    trackers = {"Names": Reports((two, "ab"), ([], []), (two, ["c", "a"])), "NA": Reports(two)}
    run = phdlab.run(preset, trackers=trackers)
    assert list(run.estimates["filter"]) == ["Names"] * 4 + ["NA"] * 2
    assert list(run.estimates["label"][:4]) == [1, 2, 3, 1]
    assert list(run.estimates["y"]) == [2, 4] * 3
    assert list(run.summary["mean_ospa2"].isna()) == [False, True]


@pytest.mark.parametrize(
    ("second", "words"),
    [
        (None, "positions must be an array"),
        (np.zeros((1, 4)), r"shape \(n, 2\), not \(1, 4\)"),
        ([[0, np.nan]], r"positions\[0\]"),
        (([[0, 0]], [1, 2]), "2 labels for 1 positions"),
        (([[0, 0]], 1), "labels must be a list"),
        (([[0, 0]], [1]), "only some scans have labels"),
    ],
)
def test_bad_estimates_are_named(preset, second, words):
    with pytest.raises(ValueError, match=f"the tracker Mine, run 1, scan 2: .*{words}"):
        phdlab.run(preset, trackers={"Mine": Reports([[0, 0]], second)})


def test_a_tracker_cannot_take_a_filters_name(preset):
    with pytest.raises(ValueError, match="is taken"):
        phdlab.run(preset, trackers={"GM-PHD": Reports()})
