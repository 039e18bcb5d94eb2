import copy
import pickle
from pathlib import Path

import numpy as np
import pytest
from helpers import METHODS, ROOT, read, reuter

import phdlab


def one_gaussian(**fields):
    """A GM-PHD that starts with one Gaussian and has no births."""
    start = {"weight": 1, "position": (0, 0), "velocity": (2, 0), "position_std": 3, "velocity_std": 1}
    filter = {"name": "F", "birth": {"Gaussians": []}, "initial": [start], "mixture": {"merge_within": 0}}
    motion = {"ConstantVelocity": {"noise": {"Acceleration": {"std": 0}}}}
    return phdlab.Tracker({"motion": motion, "survival_probability": 0.9, "filters": [filter], **fields}, "F")


def test_the_steps_give_the_numbers_of_a_run():
    preset = phdlab.Preset(ROOT / "tests/cases/four-sites")
    run = phdlab.run(preset)
    for name in preset.filter_names:
        tracker = phdlab.Tracker(preset, name)
        posteriors = [tracker.step(scan.detections) for scan in preset.scans()]
        scans, estimates = (table[table["filter"] == name] for table in [run.scans, run.estimates])
        for column in ["scan", "time", "mass", "newborn_mass", "log_likelihood"]:
            assert [getattr(posterior, column) for posterior in posteriors] == list(scans[column])
        assert np.array_equal(np.vstack([one.estimates for one in posteriors]), estimates[["x", "vx", "y", "vy"]])
        assert np.array_equal(np.hstack([one.labels for one in posteriors]), estimates["label"])


def test_a_posterior_by_hand():
    tracker = one_gaussian(sensor={"measures": {"std": 4}, "detection_probability": 0.5, "clutter_per_scan": 400})
    posterior = tracker.step([[900, 900], [5, 0]])
    tracker.step([])
    # The prediction has the weight 0.9, the mean x = 2 and the variance 10, so S = 26.
    support = 0.5 * 0.9 * np.exp(-0.5 * 9 / 26) / (2 * np.pi * 26)
    share = support / (1e-4 + support)
    assert posterior.detections.tolist() == [[900, 900], [5, 0]]
    assert posterior.unexplained == pytest.approx([1, 1 - share])
    assert posterior.weights == pytest.approx([share, 0.45]) or posterior.weights == pytest.approx([0.45, share])
    detected = posterior.weights.argmax()
    assert posterior.means[detected] == pytest.approx([2 + 3 * 10 / 26, 2 + 3 / 26, 0, 0])
    assert posterior.covariances[detected, 0] == pytest.approx([10 - 100 / 26, 1 - 10 / 26, 0, 0])
    assert posterior.cardinality[0] == pytest.approx(np.exp(-share - 0.45))
    for other in [copy.deepcopy(posterior), pickle.loads(pickle.dumps(posterior))]:
        assert other.scan == 1 and np.array_equal(other.covariances, posterior.covariances)


def test_motion_and_deaths_follow_the_times():
    tracker = one_gaussian(sensor={"detection_probability": 0})
    for time, given, seconds in [(100, True, 1), (102.5, True, 3.5), (102.5, True, 3.5), (103.5, False, 4.5)]:
        posterior = tracker.step([], time=time if given else None)
        assert posterior.time == time
        assert (posterior.mass, posterior.means[0, 0]) == pytest.approx((0.9**seconds, 2 * seconds))
    for time in [103, np.nan, np.inf]:
        with pytest.raises(ValueError, match="time"):
            tracker.step([], time=time)


def test_the_sensor_of_a_step_is_for_that_step_alone():
    tracker = one_gaussian(sensor={"detection_probability": 0.5, "velocity": (10, 0)})
    own = tracker.step([], time=0, sensor={"detection_probability": 0.2, "position": (7, 8)})
    usual = tracker.step([], time=2.5)
    assert (own.mass, usual.mass) == pytest.approx((0.9 * 0.8, 0.9**3.5 * 0.8 * 0.5))
    assert (own.sensor_position.tolist(), usual.sensor_position.tolist()) == ([7, 8], [25, 0])
    for sensor in [{"detection_probability": 2}, {"colour": 1}, {"measures": "Line"}]:
        with pytest.raises(ValueError, match="sensor"):
            tracker.step([], sensor=sensor)


def test_a_bearing_from_another_place_corrects_the_position():
    tracker = one_gaussian(sensor={"clutter_per_scan": 1e-6, "detection_probability": 1})
    tracker.step([[2, 0]], time=0)
    sensor = {"measures": {"Bearing": {"bearing_std_deg": 1e-4}}, "position": (4, -1000)}
    posterior = tracker.step([0.0], time=0, sensor=sensor)
    assert posterior.estimates[0, [0, 2]] == pytest.approx([4, 0], abs=0.01)
    assert posterior.detections.shape == (1, 1)


@pytest.mark.parametrize("method", METHODS)
def test_a_sensor_given_in_every_step_is_that_sensor_in_the_preset(preset, method):
    preset.set("filters[0]", {"method": method, "particles": {"per_target": 100, "per_birth": 100}})
    sensor = {"measures": {"RangeBearing": {"range": (0, 4000)}}, "position": (0, -2000), "clutter_per_scan": 3}
    changing = phdlab.Tracker(preset, "GM-PHD")
    preset.set("sensor", sensor)
    fixed = phdlab.Tracker(preset, "GM-PHD")
    for scan in preset.scans()[:5]:
        found = changing.step(scan.detections, time=scan.time, sensor=sensor)
        expected = fixed.step(scan.detections)
        assert (found.mass, found.log_likelihood) == (expected.mass, expected.log_likelihood)


@pytest.mark.filterwarnings("ignore::phdlab.PhdlabWarning")
@pytest.mark.parametrize("birth", ["Gaussians([(position_std: 30)])", "MeasurementDriven", "PreviousDetections"])
@pytest.mark.parametrize("method", METHODS)
def test_every_method_follows_a_target_with_two_sensors_in_turn(method, birth):
    filter = {"name": "F", "method": method, "birth": birth}
    if birth == "MeasurementDriven" and method in ["MultiTargetParticle", "Lmb", "Mbm"]:
        pytest.skip("the method takes no birth density")
    sensor = {"clutter_per_scan": 0.1, "detection_probability": 0.99}
    tracker = phdlab.Tracker({"sensor": sensor, "filters": [filter]}, "F")
    for time in range(8):
        tracker.step([[time, 0]], time=time)
        posterior = tracker.step([[time, 1]], time=time, sensor={"measures.std": 20})
    assert posterior.mass == pytest.approx(1, abs=0.1)
    assert posterior.estimates[:, [0, 2]] == pytest.approx(np.array([[7, 0]]), abs=10)


def test_the_times_of_an_uneven_recording_give_the_numbers_of_its_run(preset):
    rows = (f"{time},{time},0\n" for time in [50, 50.5, 53, 53.25, 60])
    Path("mine.csv").write_text("time,x,y\n" + "".join(rows))
    plain = phdlab.Tracker(preset, "GM-PHD")
    preset.set("", {"targets": [], "scans": None, "recording": {"detections": "mine.csv", "timing": "EachTime"}})
    phdlab.run(preset, out="run")
    masses = [plain.step(scan.detections, time=50 + scan.time).mass for scan in preset.scans()]
    assert masses == list(read("run/scans.csv")["mass"])


def test_any_form_of_array_is_accepted(preset):
    detections = np.array([[1, 2], [400, -600], [7, 8]], dtype=float)
    wide = np.repeat(detections, 2, axis=1)
    forms = [detections.tolist(), detections.astype("f4"), detections.astype(">i4"), wide[:, ::2]]
    masses = {phdlab.Tracker(preset, "GM-PHD").step(form).mass for form in [detections, *forms, detections.T.copy().T]}
    assert len(masses) == 1
    assert phdlab.Tracker(preset, "GM-PHD").step([]).detections.shape == (0, 2)


@pytest.mark.parametrize(
    "detections",
    [
        [1, 2],
        [[1, 2, 3]],
        [[1, 2], [3]],
        [[]],
        [[1, np.nan]],
        [[1, None]],
        [[1e300, 0]],
        [[1j, 0]],
        np.ma.masked_equal([[1, 2]], 2),
        np.zeros((100_001, 2)),
        "1,2",
        None,
        5,
    ],
)
def test_bad_detections_are_named_and_leave_the_filter_as_it_was(preset, detections):
    tracker = phdlab.Tracker(preset, "GM-PHD")
    with pytest.raises(ValueError, match="detections"):
        tracker.step(detections)
    assert tracker.step([]).scan == 1


def test_a_warning_points_at_the_callers_line():
    with pytest.warns(phdlab.PhdlabWarning, match="a detection was ignored") as caught:
        one_gaussian(sensor={"clutter_per_scan": 0}).step([[900, 900]])
    assert caught[0].filename == __file__


class Holder:
    """It owns a tracker whose rule is its own method."""

    def __init__(self, preset):
        self.calls = 0
        self.tracker = phdlab.Tracker(preset, "GM-PHD", births=self.births)

    def births(self, last):
        self.calls += 1
        return reuter(last)

    def step(self, detections):
        return self.tracker.step(detections).estimates[:, [0, 2]]


def test_a_deep_copy_goes_on_alike_and_apart(preset):
    preset.set("sensor.clutter_per_scan", 5)
    first, scans = Holder(preset), preset.scans()
    for scan in scans[:5]:
        first.step(scan.detections)
    second = copy.deepcopy(first)
    ahead = [second.step(scan.detections) for scan in scans[5:]]
    assert (first.calls, second.calls) == (5, 15) and len(ahead[-1]) > 0
    for scan, estimates in zip(scans[5:], ahead, strict=True):
        assert np.array_equal(first.step(scan.detections), estimates)
    summary = phdlab.study(preset, runs=2, births={"GM-PHD": reuter}, trackers={"Held": Holder(preset)}).summary
    assert summary["mean_ospa"][0] == summary["mean_ospa"][1]
