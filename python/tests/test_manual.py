"""The manual's code runs, and gives what the manual says."""

import json
import re
import subprocess
import sys
from pathlib import Path

import pytest
from helpers import ROOT, read

PAGE = (ROOT / "docs/python.md").read_text(encoding="utf-8")
# Another test opens the window.
NO_WINDOW = "import phdlab; phdlab.show = lambda *arguments, **options: None\n"
FINDINGS = "\nimport json; compared.summary.to_csv('compared.csv'); json.dump(two_sensors, open('two.json', 'w'))\n"


def test_the_manual():
    blocks = re.findall(r"```python\n(.*?)```", PAGE, flags=re.DOTALL)
    Path("manual.py").write_text(NO_WINDOW + "\n".join(blocks) + FINDINGS, encoding="utf-8")
    subprocess.run([sys.executable, "manual.py"], check=True)
    for figures in json.loads(Path("two.json").read_text()).values():
        assert "| {} | {} | {} |".format(*figures) in PAGE
    ospa = read("compared.csv").set_index("filter")["mean_ospa"]
    # Stone Soup has the continuous process noise, and a reduction of its own.
    assert ospa["Stone Soup"] == pytest.approx(ospa["GM-PHD"], rel=0.25)
    assert list(read("merged/summary.csv")["runs"]) == [10, 10]


def test_the_lines_that_hand_a_file_to_phdlab():
    lines = re.findall(r"```python\n(.*?)```", (ROOT / "docs/data.md").read_text(encoding="utf-8"), flags=re.DOTALL)[0]
    Path("mine.csv").write_text("scan;x;y\n1;0;0\n1;50;9\n3;4;1\n")
    check = "assert [len(posterior.detections) for posterior in posteriors] == [2, 1]"
    subprocess.run([sys.executable, "-c", f"import pandas, phdlab\n{lines}{check}"], check=True)


def test_the_example_ends_in_a_figure_and_a_table():
    example = ROOT / "examples/births_from_pairs.py"
    assert len(example.read_text(encoding="utf-8").splitlines()) < 60
    subprocess.run([sys.executable, example, "2"], check=True)
    assert Path("pairs.pdf").read_bytes().startswith(b"%PDF")
    assert len(re.findall(r"\d+\.\d", Path("pairs.tex").read_text())) == 8 * 4
    # A filter that finds no target has the cutoff of 100.
    assert read("pairs/summary.csv")["mean_ospa"].max() < 50
