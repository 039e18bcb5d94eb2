"""What a filter believes after a scan."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._arrays import Floats, unpack


class Posterior:
    """What a filter believes after a scan. It does not change when the filter steps on.

    Its arrays are your own copies. On a line, y and vy are 0.
    """

    def __init__(self, native: _native.Posterior, usual_width: int) -> None:
        self._native = native
        self._usual_width = usual_width

    @cached_property
    def scan(self) -> int:
        """The number of the scan, from 1."""
        return self._native.scan()

    @cached_property
    def time(self) -> float:
        """In seconds: as the step gave it, or else since the first scan."""
        return self._native.time()

    @cached_property
    def mass(self) -> float:
        """The expected number of targets, after the update and before reduction."""
        return self._native.mass()

    @cached_property
    def newborn_mass(self) -> float:
        """The part of the mass that comes from this scan's births."""
        return self._native.newborn_mass()

    @cached_property
    def cardinality(self) -> Floats:
        """The probability of 0, 1, 2, … targets."""
        return unpack(self._native.cardinality())

    @cached_property
    def log_likelihood(self) -> float:
        """ln p(this scan's detections | the earlier ones), in metres and radians."""
        return self._native.log_likelihood()

    @cached_property
    def estimates(self) -> Floats:
        """(k, 4). The [x, vx, y, vy] of each target that the filter reports."""
        return unpack(self._native.estimates(), 4)

    @cached_property
    def labels(self) -> NDArray[np.int64]:
        """(k,). An estimate keeps its label while the filter takes it for the same target."""
        return np.array(self._native.labels(), dtype=np.int64)

    @cached_property
    def weights(self) -> Floats:
        """(n,). Of the Gaussians or particles after reduction. A track's weight is its probability of existence."""
        return unpack(self._native.weights())

    @cached_property
    def means(self) -> Floats:
        """(n, 4). The [x, vx, y, vy] of each Gaussian or particle."""
        return unpack(self._native.means(), 4)

    @cached_property
    def covariances(self) -> Floats:
        """(n, 4, 4). That of a particle is zero."""
        return unpack(self._native.covariances(), 4, 4)

    @cached_property
    def detections(self) -> Floats:
        """(m, d). This scan's detections, in the order in which they were given."""
        numbers = unpack(self._native.detections())
        count = len(self.unexplained)
        return numbers.reshape(count, -1 if count else self._usual_width)

    @cached_property
    def unexplained(self) -> Floats:
        """(m,). The clutter's share of each detection, from 0 to 1."""
        return unpack(self._native.unexplained())

    @cached_property
    def sensor_position(self) -> Floats:
        """(2,). Where the sensor was in this scan."""
        return np.array(self._native.sensor_position())

    @cached_property
    def elapsed(self) -> float:
        """The seconds that the filter took for this scan, without a birth rule and without Python."""
        return self._native.elapsed()

    def __getstate__(self) -> dict[str, object]:
        """A copy holds all the values, and so needs no compiled object."""
        names = [name for name, member in vars(Posterior).items() if isinstance(member, cached_property)]
        return {name: getattr(self, name) for name in names}

    def __repr__(self) -> str:
        return f"<Posterior of scan {self.scan}: mass {self.mass:.4g}, {len(self.labels)} estimate(s)>"
