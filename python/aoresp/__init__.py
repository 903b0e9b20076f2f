"""Rotations and rigid motions between scans, or matched points of which most are wrong."""

from ._align import Alignment, Link, align
from ._context import Context, Device, devices
from ._errors import DeviceError, Error, ForkError, InputError, NoModelError
from ._estimate import estimate
from ._many import Results, estimate_many
from ._native import library
from ._register import register
from ._result import Model, Notice, Quaternion, Result, Votes
from ._scan import Scan

__version__: str = library.aoresp_version().decode()

__all__ = [
    "Alignment",
    "Context",
    "Device",
    "DeviceError",
    "Error",
    "ForkError",
    "InputError",
    "Link",
    "Model",
    "NoModelError",
    "Notice",
    "Quaternion",
    "Result",
    "Results",
    "Scan",
    "Votes",
    "align",
    "devices",
    "estimate",
    "estimate_many",
    "register",
]
