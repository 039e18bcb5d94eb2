"""A user's birth rules and trackers, and the adapters through which the compiled part calls them."""

from collections.abc import Callable, Hashable, Iterable, Mapping
from copy import deepcopy
from dataclasses import dataclass
from functools import partial
from typing import Any, Protocol, TypeAlias, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arrays import Floats, floats, rows, unpack
from ._digest import digest
from ._posterior import Posterior
from ._preset import Preset

BirthRule: TypeAlias = Callable[[Posterior | None], tuple[ArrayLike, ArrayLike, ArrayLike]]
"""Takes the posterior of the scan before, or None, and returns weights (n,), means (n, 4) and covariances (n, 4, 4)."""

_Own = TypeVar("_Own")
# A label has 32 bits in the compiled part.
_LABELS = 2**32


class OwnTracker(Protocol):
    """A tracker of your own."""

    def step(self, detections: Floats, /) -> ArrayLike | tuple[ArrayLike, Iterable[Hashable]]:
        """Takes the next scan's detections (n, d), and returns positions (k, 2), or positions and their labels."""
        ...


def start(code: _Own, preset: Preset) -> _Own:
    """Tells a rule or a tracker the preset of its run, if it wants to know."""
    if hasattr(code, "start_run"):
        code.start_run(Preset(preset))
    return code


def _describe(given: object) -> str:
    return f"a class. Write {given.__name__}()" if isinstance(given, type) else repr(given)


def require_rule(rule: BirthRule) -> BirthRule:
    if isinstance(rule, type) or not callable(rule):
        raise TypeError(f"a birth rule must be a function, or an object with __call__, not {_describe(rule)}")
    return rule


def _require_tracker(tracker: OwnTracker) -> OwnTracker:
    if isinstance(tracker, type) or not hasattr(tracker, "step"):
        raise TypeError(f"a tracker must be an object with a method step, not {_describe(tracker)}")
    return tracker


@dataclass
class RuleAdapter:
    rule: BirthRule
    width: int
    # The next duplicate, where the caller has already made it.
    prepared: "RuleAdapter | None" = None

    def births(self, last: _native.Posterior | None) -> tuple[bytes, ...]:
        given = self.rule(None if last is None else Posterior(last, self.width))
        try:
            return tuple(array.tobytes() for array in _gaussians(given))
        except ValueError as fault:
            raise _native.BadOutput(fault) from None

    def duplicate(self) -> "RuleAdapter":
        prepared, self.prepared = self.prepared, None
        return prepared or RuleAdapter(deepcopy(self.rule), self.width)


def _gaussians(given: object) -> tuple[Floats, Floats, Floats]:
    if not isinstance(given, tuple | list) or len(given) != 3:
        raise ValueError(f"it must return (weights, means, covariances), not {given!r:.60}. For no births: [], [], []")
    weights = rows("weights", given[0])
    means = rows("means", given[1], 4)
    covariances = rows("covariances", given[2], 4, 4)
    if not len(weights) == len(means) == len(covariances):
        raise ValueError(
            f"weights, means and covariances must have the same length, but their shapes are {weights.shape}, "
            f"{means.shape} and {covariances.shape}"
        )
    return weights, means, covariances


class TrackerAdapter:
    def __init__(self, tracker: OwnTracker, width: int) -> None:
        self._tracker = tracker
        self._width = width
        self._numbers: dict[Hashable, int] = {}
        self._taken: set[int] = set()

    def step(self, detections: bytearray) -> tuple[bytes, list[int] | None]:
        reported: Any = self._tracker.step(unpack(detections, self._width))
        try:
            if not _has_labels(reported):
                return rows("positions", reported, 2).tobytes(), None
            return rows("positions", reported[0], 2).tobytes(), [self._number(label) for label in reported[1]]
        except ValueError as fault:
            raise _native.BadOutput(fault) from None
        except TypeError as fault:
            raise _native.BadOutput(f"labels must be a list of numbers or names: {fault}") from None

    def _number(self, label: Hashable) -> int:
        """A whole number stays as it is. Any other label is counted from 1."""
        if label not in self._numbers:
            number = len(self._numbers) + 1
            if isinstance(label, int | np.integer) and 0 <= label < _LABELS:
                number = int(label)
            while number in self._taken:
                number = (number + 1) % _LABELS
            self._taken.add(number)
            self._numbers[label] = number
        return self._numbers[label]


def _has_labels(reported: Any) -> bool:
    """Two positions are a pair too, but their first item is a row of numbers."""
    if not isinstance(reported, tuple | list) or len(reported) != 2:
        return False
    first = floats("positions", reported[0])
    return first.ndim > 1 or first.size == 0


@dataclass(frozen=True)
class Piece:
    """A rule or a tracker, as the compiled part takes it."""

    filter: str
    name: str
    digest: str
    start: Callable[[_native.Preset], RuleAdapter | TrackerAdapter]


def _piece(filter: str, code: _Own, adapter: Callable[[_Own, int], RuleAdapter | TrackerAdapter]) -> Piece:
    def start_run(native: _native.Preset) -> RuleAdapter | TrackerAdapter:
        preset = Preset._of(native)
        return adapter(start(deepcopy(code), preset), preset._width)

    named = code.func if isinstance(code, partial) else code
    return Piece(filter, getattr(named, "__name__", type(named).__name__), digest(code), start_run)


class Code:
    """All rules and trackers of a run, a study or a birth map."""

    def __init__(self, births: Mapping[str, BirthRule] | None, trackers: Mapping[str, OwnTracker] | None) -> None:
        for name, given in [("births", births), ("trackers", trackers)]:
            if not isinstance(given, Mapping | None):
                raise TypeError(f"{name} must be a dict, whose keys are the names of filters")
        self.rules = [_piece(name, require_rule(rule), RuleAdapter) for name, rule in (births or {}).items()]
        self.trackers = [
            _piece(name, _require_tracker(tracker), TrackerAdapter) for name, tracker in (trackers or {}).items()
        ]
