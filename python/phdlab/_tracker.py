"""One filter, scan by scan."""

from collections.abc import Mapping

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
        preset = Preset(preset)
        self._width = preset._width
        rule = None if births is None else RuleAdapter(start(require_rule(births), preset), self._width)
        self._native = _native.Tracker(preset._native, filter, rule)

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
