"""Rotations and rigid motions between matched 3D points, when most matches are wrong."""

from ._context import Context, Device, devices, estimate
from ._errors import DeviceError, Error, ForkError, InputError, NoModelError
from ._native import library
from ._result import Model, Quaternion, Result, Votes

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
    "Quaternion",
    "Result",
    "Votes",
    "devices",
    "estimate",
]
