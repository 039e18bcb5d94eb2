import os
import pickle
import re
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
from helpers import assert_same, four_sites, read, reuter, succeed

import phdlab


@pytest.mark.parametrize("out", [None, "python"])
def test_the_tables_are_those_of_the_command(preset, out):
    Path("preset.ron").write_text(preset.to_ron())
    succeed("experiment", "preset.ron", "--runs", 3, "--sweep", "sensor.clutter_per_scan=5,9", "--out", "command")
    study = phdlab.study(preset, runs=3, sweep={"sensor.clutter_per_scan": np.array([5, 9])}, out=out)
    for one in [study, phdlab.Study.open("command")]:
        for name in ["summary", "curves", "runs"]:
            assert_same(getattr(one, name), read(f"command/{name}.csv"))
    assert preset == phdlab.Preset("preset.ron")


def test_shards_merge_into_the_whole_study(preset):
    code = {"runs": 3, "births": {"GM-PHD": four_sites}, "trackers": {"Mine": Reports()}}
    shards = [phdlab.study(preset, shard=(index, 2), out=f"shard-{index}", **code) for index in [1, 2]]
    assert_same(pickle.loads(pickle.dumps(shards[0])).runs, shards[0].runs)
    assert_same(phdlab.merge(["shard-1", "shard-2"]).runs, phdlab.study(preset, **code).runs)
    phdlab.study(preset, shard=(2, 2), out="other", **code | {"births": {"GM-PHD": reuter}})
    with pytest.raises(ValueError, match="the birth rule of GM-PHD"):
        phdlab.merge(["shard-1", "other"])


class Reports:
    def step(self, detections):
        return detections[:1]


SCRIPT = """
import dataclasses, functools, numpy as np, phdlab, mine
SPREAD = np.array([100.0, 100.0, 100.0, 100.0])
def mean(shift=0):
    return [[shift, 0, 0, 0]]
def scaled(factor):
    return lambda weight: factor * weight if "a" in {"a", "b", "c"} else 0
@dataclasses.dataclass
class Rule:
    weight: float
    scale: object
    def __call__(self, last):
        return [mine.extra() + self.scale(self.weight) + 0.01], mean(), [np.diag(SPREAD)]
rule = functools.partial(Rule(0.1, scaled(2)))
phdlab.study({"scans": 2, "filters": [{"name": "F"}]}, runs=2, births={"F": rule}, out="study")
"""


def run_script(script, extra="0"):
    Path("mine.py").write_text(f"def extra():\n    return {extra}\n")
    Path("script.py").write_text(script)
    return subprocess.run([sys.executable, "-B", "script.py"], capture_output=True, text=True)


def test_a_study_resumes_only_with_the_same_rule():
    assert run_script(SCRIPT).returncode == 0
    first = Path("study/runs/point-001-run-000001.csv.gz")
    written = first.stat().st_mtime_ns
    assert (
        run_script(
            "diag = 1  # It moves every line, and has the name of an attribute.\n" + SCRIPT.replace("runs=2", "runs=3")
        ).returncode
        == 0
    )
    assert first.stat().st_mtime_ns == written and len(read("study/runs.csv")) == 3
    edits = [("+ 0.01", "+ 0.02"), ("+ 0.01", "* 0.01"), ("[100.0", "[99.0"), ("shift=0", "shift=1")]
    edits += [("scaled(2)", "scaled(3)"), ("Rule(0.1", "Rule(0.2"), (', births={"F": rule}', "")]
    for ended in [*(run_script(SCRIPT.replace(*edit)) for edit in edits), run_script(SCRIPT, extra="0.1")]:
        assert "differs in the birth rule of F" in ended.stderr


@pytest.mark.parametrize("lines", ["import mine; extra = mine.extra", "from mine import extra"])
def test_what_a_rule_imports_inside_itself_counts_too(lines):
    script = f"""
import numpy as np, phdlab
def rule(last):
    {lines}
    return [extra() + 0.1], [[0, 0, 0, 0]], [np.eye(4)]
phdlab.study({{"scans": 2, "filters": [{{"name": "F"}}]}}, runs=2, births={{"F": rule}}, out="study")
"""
    assert [run_script(script).returncode for _ in range(2)] == [0, 0]
    assert "differs in the birth rule of F" in run_script(script, extra="0.1").stderr


def test_a_rule_resumes_in_the_process_that_has_used_it(preset):
    code = {"births": {"GM-PHD": reuter}, "trackers": {"Mine": Reports()}, "out": "study"}
    phdlab.study(preset, runs=1, **code)
    assert len(phdlab.study(preset, runs=2, **code).runs) == 4


def test_a_resume_key_stands_for_state_that_differs_at_each_start(preset):
    class Noisy:
        def __init__(self):
            self.random = np.random.default_rng()

        def __call__(self, last):
            return four_sites(last)

    phdlab.study(preset, runs=1, births={"GM-PHD": Noisy()}, out="plain")
    with pytest.raises(ValueError, match="the birth rule"):
        phdlab.study(preset, runs=2, births={"GM-PHD": Noisy()}, out="plain")
    Noisy.resume_key = "1"
    for runs in [1, 2]:
        assert len(phdlab.study(preset, runs=runs, births={"GM-PHD": Noisy()}, out="keyed").runs) == runs


@pytest.mark.filterwarnings("ignore:.*capping dropped")
@pytest.mark.skipif(os.name != "posix", reason="it sends a signal")
@pytest.mark.parametrize("more", [", out='study'", ", out='study', births={'F': lambda last: ([], [], [])}", ""])
def test_ctrl_c_stops_a_study_and_keeps_its_runs(more):
    # A test runner in the background may hand down a Ctrl-C that is ignored.
    script = f"""
import signal, phdlab
signal.signal(signal.SIGINT, signal.default_int_handler)
preset = {{"sensor": {{"clutter_per_scan": 500}}, "filters": [{{"name": "F"}}, {{"name": "G"}}]}}
phdlab.study(preset, runs=20000{more})
"""
    with open("stderr", "w") as stderr:
        process = subprocess.Popen([sys.executable, "-c", script], stderr=stderr)
    try:
        deadline = time.monotonic() + 120
        while not re.search(r"[1-9]\d*/20000", Path("stderr").read_text()):
            assert time.monotonic() < deadline and process.poll() is None, "no progress bar came"
            time.sleep(0.05)
        process.send_signal(signal.SIGINT)
        process.wait(120)
    finally:
        process.kill()
    said = re.search(r"KeyboardInterrupt\n(?:.*\n)?(\d+) of 20000 runs .* out='(.*)'", Path("stderr").read_text())
    with pytest.warns(phdlab.PhdlabWarning, match=f"holds only {said[1]} of"):
        assert phdlab.Study.open(said[2]).runs["run"].nunique() == int(said[1])


def test_a_sweep_that_cannot_reach_a_rule_says_so():
    preset = {"scans": 2, "filters": [{"name": "Own"}, {"name": "Ruled"}]}
    with pytest.warns(phdlab.PhdlabWarning, match="does not change Ruled"):
        phdlab.study(preset, runs=1, sweep={"filters.*.birth_rate": [0.1, 0.2]}, births={"Ruled": four_sites})


@pytest.mark.parametrize(
    "options",
    [{"runs": 0}, {"runs": -1}, {"shard": (3, 2)}, {"shard": "1/2"}, {"threads": 0}, {"sweep": {"scans": 5}}],
)
def test_bad_options_are_refused(preset, options):
    with pytest.raises(ValueError, match=next(iter(options))):
        phdlab.study(preset, **options)
