"""One filter, scan by scan."""

from collections.abc import Mapping
from copy import deepcopy
from typing import Any, Self

from numpy.typing import ArrayLike

from . import _native
from ._arrays import floats, plain, rows
from ._code import BirthRule, RuleAdapter, require_rule, start
from ._posterior import Posterior
from ._preset import Preset, PresetSource
from ._warnings import warn


class Tracker:
    """The preset's filter of this name, before its first scan.

    `births` is a rule that takes the place of the filter's birth model. The tracker calls this very object, not a copy.
    """

    def __init__(self, preset: PresetSource, filter: str, *, births: BirthRule | None = None) -> None:
        # The digest of an object that holds this tracker reads these two.
        self._preset = Preset(preset)
        self._filter = filter
        self._width = self._preset._width
        self._rule = None if births is None else RuleAdapter(start(require_rule(births), self._preset), self._width)
        self._native = _native.Tracker(self._preset._native, filter, self._rule)

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        """A copy that goes on as this tracker would, with a copy of its rule."""
        twin = memo[id(self)] = object.__new__(type(self))
        vars(twin).update({name: deepcopy(value, memo) for name, value in vars(self).items() if name != "_native"})
        if self._rule is not None:
            self._rule.prepared = twin._rule
        twin._native = self._native.duplicate()
        return twin

    def step(
        self, detections: ArrayLike, *, time: float | None = None, sensor: Mapping[str, object] | None = None
    ) -> Posterior:
        """Processes the next scan.

        Args:
            detections: (n, d). Each row is [x, y], [range, bearing_deg], [bearing_deg] or [x], as the sensor measures.
            time: In seconds, on any clock. Left out, the step comes one scan period after the last. A step at the time
                of the last one has no motion, deaths or births.
            sensor: Fields of the preset's sensor, for this step only. "position" is where the sensor is now.

        Raises:
            ValueError: An argument, or what the birth rule returned, is not valid. The filter is then as it was.
            RuntimeError: The filter has stopped, as when its numbers overflow.
        """
        array = floats("detections", detections)
        # The step's own sensor may measure another number of values, and the filter checks those.
        width = self._width if sensor is None else max(1, array.shape[1] if array.ndim > 1 else 1)
        if array.ndim == 1 and width == 1:
            array = array[:, None]
        if array.shape[1:] != (width,):
            array = rows("detections", array, width)
        posterior = self._native.step(array.tobytes(), width, time, None if sensor is None else plain(sensor))
        if warnings := posterior.warnings():
            warn(warnings)
        return Posterior(posterior, self._width)
