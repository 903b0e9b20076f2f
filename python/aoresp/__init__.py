"""Rotations and rigid motions between matched 3D points, when most matches are wrong."""

from ._context import Context, Device, devices
from ._errors import DeviceError, Error, ForkError, InputError, NoModelError
from ._estimate import estimate
from ._many import Results, estimate_many
from ._native import library
from ._result import Model, Notice, Quaternion, Result, Votes

__version__: str = library.aoresp_version().decode()

__all__ = [
    "Context",
    "Device",
    "DeviceError",
    "Error",
    "ForkError",
    "InputError",
    "Model",
    "NoModelError",
    "Notice",
    "Quaternion",
    "Result",
    "Results",
    "Votes",
    "devices",
    "estimate",
    "estimate_many",
]
