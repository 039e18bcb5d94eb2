"""A preset, and the scans that follow from it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from os import PathLike, fspath
from typing import Any, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._arrays import Floats, plain, unpack
from ._warnings import warn

PresetSource: TypeAlias = "Preset | str | PathLike[str] | Mapping[str, object]"


@dataclass(frozen=True, eq=False)
class Scan:
    """What the sensor saw in one scan, and what was there."""

    detections: Floats
    """(n, d). Each row is [x, y], [range, bearing_deg], [bearing_deg] or [x], as the sensor measures."""
    truth: Floats | None
    """(k, 2). The position of each true target, or None if the truth is not known."""
    time: float
    """Seconds since the first scan."""
    sensor_position: Floats
    """(2,). Where the sensor is."""
    from_target: NDArray[np.bool_] | None
    """(n,). Whether each detection comes from a target. None if any was recorded, or added by a what-if edit."""


class Preset:
    """A scenario and its filters. It is always valid.

    `source` is the name of a built-in preset, a RON file, a result folder, a dict of fields, or a preset to copy.
    """

    def __init__(self, source: PresetSource) -> None:
        if isinstance(source, Preset):
            self._native: _native.Preset = source._native
            return
        if isinstance(source, Mapping):
            self._native = _native.Preset.from_ron("()").with_value("", plain(source))
        else:
            self._native = _native.Preset.open(fspath(source))
        warn(self._native.warnings())

    @classmethod
    def _of(cls, native: _native.Preset) -> Self:
        preset = cls.__new__(cls)
        preset._native = native
        return preset

    @classmethod
    def from_ron(cls, text: str) -> Self:
        """Reads RON text. The paths of data files are relative to the working directory."""
        return cls._of(_native.Preset.from_ron(text))

    def to_ron(self) -> str:
        """The text of a preset file."""
        return self._native.to_ron()

    def set(self, path: str, value: object) -> None:
        """Changes a field, such as "sensor.clutter_per_scan" or "filters[GM-PHD].method".

        A dict changes the fields that it names, and keeps the others. A choice is its name, such as "GmPhd", or a dict
        such as {"GmCphd": {"max_targets": 50}}. Text for a field that is no text is read as RON.
        After a ValueError the preset is as it was.
        """
        known = self._native.warnings()
        self._native = self._native.with_value(path, plain(value))
        warn(warning for warning in self._native.warnings() if warning not in known)

    def get(self, path: str = "") -> Any:
        """The value of a field, in the form that `set` takes. Without a path, the whole preset as a dict."""
        return self._native.value(path)

    @property
    def filter_names(self) -> list[str]:
        """The names that `Tracker` and `births=` take."""
        return self._native.filter_names()

    @property
    def fit_report(self) -> str | None:
        """What a fit to the preset's recording chose, if there was one."""
        return self._native.fit_report()

    @property
    def _width(self) -> int:
        """The numbers in a detection."""
        return 1 if self.get("sensor.measures").keys() & {"Line", "Bearing"} else 2

    def scans(self) -> list[Scan]:
        """Simulates the run that the field "run" names, or reads the recording."""
        scans, warnings = self._native.scans_and_warnings()
        warn(warnings)
        width = self._width
        return [_scan(scan, width) for scan in scans]

    def __eq__(self, other: object) -> bool:
        return self._native == other._native if isinstance(other, Preset) else NotImplemented

    def __reduce__(self) -> tuple[Callable[[str], Self], tuple[str]]:
        return type(self).from_ron, (self.to_ron(),)

    def __repr__(self) -> str:
        return f"<Preset {self.get('title')!r} with the filters {self.filter_names}>"


def _scan(scan: _native.Scan, width: int) -> Scan:
    truth = scan.truth()
    from_target = scan.origins()
    return Scan(
        detections=unpack(scan.detections(), width),
        truth=None if truth is None else unpack(truth, 2),
        time=scan.time(),
        sensor_position=np.array(scan.sensor_position()),
        from_target=None if from_target is None else np.array(from_target, dtype=np.bool_),
    )
