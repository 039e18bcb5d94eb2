"""A scene or a plot, as phdlab draws it."""

import subprocess
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path

from ._command import PYTHON, Folder, failure
from ._warnings import warn


@dataclass(frozen=True)
class Picture:
    """A notebook shows it."""

    svg: str = field(repr=False)

    def save(self, path: str | PathLike[str]) -> None:
        """Writes an SVG file. The command `phdlab figure` also draws a scene or a plot as PDF or PNG."""
        if Path(path).suffix.lower() != ".svg":
            raise ValueError(f"{path} must end in .svg. `phdlab figure` also draws a scene or a plot as PDF or PNG")
        Path(path).write_text(self.svg, encoding="utf-8")

    def _repr_svg_(self) -> str:
        return self.svg


def draw(folder: Path, flags: list[str]) -> Picture:
    """Draws a picture of a result folder with the command `phdlab figure`."""
    scratch = Folder(None)
    file = scratch.path / "figure.svg"
    command = [*PYTHON, "-m", "phdlab", "figure", str(folder), *flags, f"--out={file}"]
    ended = subprocess.run(command, capture_output=True, encoding="utf-8", errors="replace")
    if ended.returncode != 0:
        raise failure(ended.returncode, ended.stderr)
    warn(line.removeprefix("warning: ") for line in ended.stderr.splitlines() if line.startswith("warning: "))
    return Picture(file.read_text(encoding="utf-8"))
