"""The window, in a process of its own."""

import shutil
import subprocess
import sys
import tempfile
from os import PathLike, fspath
from pathlib import Path

from . import _native
from ._command import PYTHON, failure, flags
from ._preset import Preset, PresetSource
from ._results import BirthMap, Run, Study

# In seconds. A window that cannot open has said so by then.
_PATIENCE = 1.0
# Python warns of a process that is forgotten while it runs.
_windows: list[subprocess.Popen[bytes]] = []


def show(
    what: "Run | Study | BirthMap | PresetSource", *, scan: int | None = None, phase: str | None = None
) -> subprocess.Popen[bytes]:
    """Opens the window on a result or a preset, at a scan and after a phase such as "birth".

    It returns while the window is open, and the window outlasts Python. To wait until it is closed, call `wait()` on the
    process that is returned.

    Raises:
        RuntimeError: The window cannot be opened, as when there is no display.
    """
    scratch = Path(tempfile.mkdtemp(prefix="phdlab-window-"))
    try:
        arguments = [*flags(scan=scan, phase=phase), "--", _lasting_path(what, scratch)]
    except BaseException:
        shutil.rmtree(scratch)
        raise
    command = [*PYTHON, "-c", f"from {__name__} import serve; serve()", str(scratch), *arguments]
    with tempfile.TemporaryFile() as stderr:
        # In a session of its own, the window does not get the Ctrl-C that is meant for a study.
        window = subprocess.Popen(
            command, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL, stderr=stderr, start_new_session=True
        )
        try:
            if window.wait(_PATIENCE) != 0:
                stderr.seek(0)
                raise failure(window.returncode, stderr.read().decode(errors="replace"))
        except subprocess.TimeoutExpired:
            _windows[:] = [other for other in _windows if other.poll() is None] + [window]
    return window


def _lasting_path(what: "Run | Study | BirthMap | PresetSource", scratch: Path) -> str:
    """What has no files of its own, or only temporary ones, is copied to `scratch`."""
    if isinstance(what, str | PathLike):
        return fspath(what)
    if isinstance(what, Run | Study | BirthMap):
        is_temporary = what._source is None if isinstance(what, Study) else what._folder.is_temporary
        return str(shutil.copytree(what.folder, scratch / "results") if is_temporary else what.folder)
    file = scratch / "preset.ron"
    file.write_text(Preset(what).to_ron(), encoding="utf-8")
    return str(file)


def serve() -> None:
    """The window's process. Its first argument is a folder to delete at the end."""
    scratch, *arguments = sys.argv[1:]
    try:
        sys.exit(_native.main(arguments))
    finally:
        shutil.rmtree(scratch, ignore_errors=True)
