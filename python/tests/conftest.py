"""The tests run against the installed package."""

from pathlib import Path

import pytest

import phdlab


@pytest.fixture(autouse=True)
def desk(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    """Each test has an empty working directory, which also takes its temporary files and the window's settings."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path / "state"))


@pytest.fixture
def preset() -> phdlab.Preset:
    """A short four-sites, with its GM-PHD alone."""
    preset = phdlab.Preset("four-sites")
    preset.set("scans", 15)
    preset.set("filters", preset.get("filters")[:1])
    return preset
