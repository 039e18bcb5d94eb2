import os
import shutil
import subprocess
from xml.etree import ElementTree

import pytest
from helpers import command, reuter, succeed

import phdlab


def words(picture):
    return " ".join(ElementTree.fromstring(picture._repr_svg_()).itertext())


def test_a_notebook_shows_summaries_and_pictures(preset):
    preset.set("filters[0].name", "<b>")
    run = phdlab.run(preset, births={"<b>": reuter})
    study = phdlab.study(preset, runs=2, sweep={"sensor.clutter_per_scan": [5, 9]})
    for result in [run, study]:
        assert "&lt;b&gt;" in result._repr_html_() and "OSPA" in repr(result)
    assert "births from the rule reuter" in words(run.scene(5, phase="birth"))
    assert "OSPA" in words(run.plot()) and "Clutter" in words(study.plot())
    with pytest.raises(ValueError, match="no scan 99"):
        run.scene(99)
    with pytest.raises(ValueError, match="no quantity `nothing`"):
        study.plot("nothing")


def test_a_temporary_folder_goes_with_its_result(preset):
    run = phdlab.run(preset)
    folder = run.folder
    assert folder.is_dir()
    del run
    assert not folder.exists()


def test_the_command_is_installed():
    assert succeed("--version").split() == ["phdlab", phdlab.__version__]
    assert "Usage: phdlab run" in succeed("run", "--help")
    assert command("--nothing").returncode == command("run", "nothing").returncode == 2


def test_without_a_display_show_says_so(preset, monkeypatch):
    for name in ["DISPLAY", "WAYLAND_DISPLAY"]:
        monkeypatch.delenv(name, raising=False)
    with pytest.raises(RuntimeError, match="no display"):
        phdlab.show(preset)


@pytest.mark.skipif(not (os.environ.get("DISPLAY") and shutil.which("xdotool")), reason="it needs X and xdotool")
def test_show_returns_while_the_window_is_open(preset):
    preset.set("title", "Shown from Python")
    window = phdlab.show(phdlab.run(preset, births={"GM-PHD": reuter}), scan=5)
    try:
        subprocess.run(
            ["xdotool", "search", "--sync", "--name", "Shown from Python|preset.ron"], check=True, timeout=120
        )
        assert window.poll() is None
    finally:
        window.kill()
        window.wait()
