"""The command in a process of its own, and the temporary folders that it reads."""

import shutil
import sys
import tempfile
import weakref
from pathlib import Path

# With -P, a folder named phdlab in the working directory cannot hide the package.
PYTHON = [sys.executable, "-P"]


def flags(**options: object) -> list[str]:
    """Writes options as the command's flags. None is left out, and a list repeats its flag."""
    found = []
    for name, value in options.items():
        values = value if isinstance(value, list) else [value]
        found += [f"--{name}={one}" for one in values if one is not None]
    return found


def failure(status: int, stderr: str) -> Exception:
    """The exception for a command that has failed."""
    message = stderr.rpartition("error: ")[2].strip()
    return ValueError(message) if status == 2 else RuntimeError(message)


class Folder:
    """A result folder. Without a path it is temporary, and lasts as long as this object."""

    def __init__(self, path: Path | None) -> None:
        self.is_temporary = path is None
        self.path = path or Path(tempfile.mkdtemp(prefix="phdlab-"))
        if self.is_temporary:
            weakref.finalize(self, shutil.rmtree, self.path, ignore_errors=True)
