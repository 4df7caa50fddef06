"""Depth images and lidar scans, with poses, in; an exact signed distance field out.

>>> import numpy as np
>>> mapper = Mapper(voxel=0.1)
>>> mapper.integrate_cloud([[2.05, 0.05, 0.05]], np.eye(4))
>>> round(float(mapper.update().sample([1.05, 0.05, 0.05]).distance), 3)
1.0
"""

from . import query
from ._ages import SensorAge
from ._changes import ChangeSender, MapCopy
from ._check import Check, check
from ._field import Dense, Field, Samples, State
from ._frame import Frame
from ._mapper import Mapper
from ._mesh import Mesh, Mesher
from ._native import VERSION as _VERSION
from ._planning import PlanError, Trajectory, plan
from ._poses import Alignment, Corrected
from ._queries import Contact, Contacts
from ._recording import Recording
from ._tracks import Encounter, Encounters, Track
from ._warnings import MappingWarning

__version__: str = _VERSION
__all__ = [
    "Alignment",
    "ChangeSender",
    "Check",
    "Contact",
    "Contacts",
    "Corrected",
    "Dense",
    "Encounter",
    "Encounters",
    "Field",
    "Frame",
    "MapCopy",
    "Mapper",
    "MappingWarning",
    "Mesh",
    "Mesher",
    "PlanError",
    "Recording",
    "Samples",
    "SensorAge",
    "State",
    "Track",
    "Trajectory",
    "check",
    "plan",
    "query",
]
