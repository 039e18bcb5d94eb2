import copy
import pickle
from pathlib import Path

import numpy as np
import pytest
from helpers import assert_same, read, succeed

import phdlab


@pytest.mark.parametrize(
    ("path", "value", "ron"),
    [
        ("sensor.field_of_view", True, "true"),
        ("sensor.field_of_view", np.bool_(True), "true"),
        ("sensor.position", [1, -2], "(1, -2)"),
        ("sensor.position", np.array([1, 2], dtype=np.float32), "(1, 2)"),
        ("scans", np.int64(7), "7"),
        ("scans", 7.0, "7"),
        ("scans", None, "None"),
        ("seed", 2**64 - 1, str(2**64 - 1)),
        ("title", 'a "b" \\ 1', r'"a \"b\" \\ 1"'),
        ("study.metrics", ("Ospa", "Mass"), "[Ospa, Mass]"),
        ("spawning", {"per_target": 0.01}, "(per_target: 0.01)"),
        ("filters[GM-PHD].method", "Pmb", "Pmb"),
        ("filters[GM-PHD].method", {"Pmb": {}}, "Pmb"),
        ("filters[GM-PHD].method", {"GmCphd": {"max_targets": 9}}, "GmCphd(max_targets: 9)"),
        ("filters[GM-PHD].method", "GmCphd(max_targets: 9)", "GmCphd(max_targets: 9)"),
        ("filters.*.birth", {"Gaussians": [{"position": (1, 2)}]}, "Gaussians([(position: (1, 2))])"),
        ("filters.*.birth_rate", np.float64(0.5), "0.5"),
    ],
)
def test_a_value_sets_what_its_ron_sets_in_the_command(preset, path, value, ron):
    Path("before.ron").write_text(preset.to_ron())
    succeed("run", "before.ron", "--set", f"{path}={ron}", "--out", "after")
    preset.set(path, value)
    assert preset == phdlab.Preset("after")


def test_a_dict_keeps_the_fields_that_it_does_not_name(preset):
    preset.set("sensor", {"clutter_per_scan": 5, "measures": {"std": 3}})
    assert preset.get("sensor.detection_probability") == 0.98
    assert preset.get("sensor.measures") == {"Position": {"std": 3, "x": [-1000, 1000], "y": [-1000, 1000]}}
    assert preset.get("filters.*.name") == ["GM-PHD"]
    assert preset.get("spawning.per_target") is None


@pytest.mark.parametrize(
    ("path", "value", "words"),
    [
        ("sensor.clutter", 1, "clutter_per_scan"),
        ("sensor", {"clutter": 1}, "clutter_per_scan"),
        ("sensor.clutter_per_scan", float("nan"), "NaN is not allowed"),
        ("sensor.clutter_per_scan", [1], "one number"),
        ("sensor.position", [1, 2, 3], "two numbers"),
        ("scans", 1.5, "whole number"),
        ("filters[0].method", {"GmCpdh": {}}, "GmCphd"),
    ],
)
def test_a_bad_value_is_named_and_changes_nothing(preset, path, value, words):
    before = copy.copy(preset)
    with pytest.raises(ValueError, match=words):
        preset.set(path, value)
    assert preset == before


def test_a_value_that_holds_itself_is_an_exception(preset):
    endless = []
    endless.append(endless)
    with pytest.raises(RecursionError):
        preset.set("targets", endless)


def test_a_preset_survives_as_a_dict_a_copy_and_a_pickle():
    for line in succeed("presets").splitlines():
        preset = phdlab.Preset(line.split()[0])
        assert phdlab.Preset(preset.get()) == copy.deepcopy(preset) == pickle.loads(pickle.dumps(preset)) == preset


def test_the_scans_are_those_of_the_files(preset):
    folder = phdlab.run(preset, out="run").folder
    scans = preset.scans()
    assert np.array_equal(np.vstack([scan.detections for scan in scans]), read(folder / "detections.csv")[["x", "y"]])
    assert np.array_equal(np.vstack([scan.truth for scan in scans]), read(folder / "truth.csv")[["x", "y"]])
    assert [scan.time for scan in scans] == list(range(15))
    for scan in scans:
        misses = np.linalg.norm(scan.detections[scan.from_target, None] - scan.truth, axis=2).min(axis=1)
        assert 0 < len(misses) <= len(scan.truth) and misses.max() < 50


def test_a_recording_is_fitted_as_the_command_fits_it():
    noise = np.random.default_rng(1).normal(size=(30, 2))
    rows = (f"{scan},{3 * scan + x},{scan + y}\n" for scan, (x, y) in enumerate(noise, 1))
    Path("mine.csv").write_text("scan,x,y\n" + "".join(rows))
    succeed("run", "own-data", "--detections", "mine.csv", "--set", "survival_probability=0.9", "--out", "command")
    preset = phdlab.Preset("own-data")
    preset.set("survival_probability", 0.9)
    preset.set("recording", {"detections": Path("mine.csv")})
    run = phdlab.run(preset)
    assert_same(run.scans, read("command/scans.csv"))
    assert preset.fit_report and "mine.csv" in run.notes[0]
    assert preset.scans()[0].truth is None and preset.scans()[0].from_target is None


def test_the_distances_by_hand():
    assert phdlab.ospa([], []) == 0
    assert phdlab.ospa([[0, 0]], [], cutoff=7) == 7
    assert phdlab.ospa([[0, 0], [50, 0]], np.float32([[1, 0]]), cutoff=100, order=1) == 50.5
    assert phdlab.gospa([[0, 0]], [[500, 0]], cutoff=100, order=2) == 100
    for a, options, words in [
        ([[0, 0, 0, 0]], {}, "shape"),
        ([[0, np.nan]], {}, r"a\[0\]"),
        ([[0, 0]], {"cutoff": 0}, "cutoff"),
        (np.zeros((100_000, 2)), {}, "limit"),
    ]:
        with pytest.raises(ValueError, match=words):
            phdlab.ospa(a, a, **options)
