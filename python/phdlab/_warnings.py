"""phdlab's warnings, as Python's."""

import inspect
import warnings
from collections.abc import Iterable


class PhdlabWarning(UserWarning):
    """Something is doubtful about the input, or a scan has exceeded a filter's model. The work goes on."""


def warn(messages: Iterable[str]) -> None:
    """Each warning points at the line that called into the package."""
    for message in messages:
        level = 1
        frame = inspect.currentframe()
        while frame is not None and frame.f_globals.get("__package__") == __package__:
            level += 1
            frame = frame.f_back
        warnings.warn(message, PhdlabWarning, stacklevel=level)
