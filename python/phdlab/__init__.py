"""PHD, CPHD and multi-Bernoulli filters, with birth rules and trackers of your own.

>>> import phdlab
>>> preset = phdlab.Preset("four-sites")
>>> tracker = phdlab.Tracker(preset, "GM-PHD")
>>> for scan in preset.scans():
...     posterior = tracker.step(scan.detections)
>>> posterior.scan
100

A state is [x, vx, y, vy], in metres and seconds. A bearing is in degrees, clockwise from north.
"""

from ._code import BirthRule, OwnTracker
from ._distance import gospa, ospa
from ._native import VERSION as __version__
from ._picture import Picture
from ._posterior import Posterior
from ._preset import Preset, Scan
from ._results import BirthMap, Run, Study
from ._tracker import Tracker
from ._warnings import PhdlabWarning
from ._window import show
from ._work import birth_map, merge, run, study

__all__ = [
    "BirthMap",
    "BirthRule",
    "OwnTracker",
    "PhdlabWarning",
    "Picture",
    "Posterior",
    "Preset",
    "Run",
    "Scan",
    "Study",
    "Tracker",
    "__version__",
    "birth_map",
    "gospa",
    "merge",
    "ospa",
    "run",
    "show",
    "study",
]
