"""The caller's arrays, as the C library takes them."""

import ctypes
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._errors import InputError


def _real(values: ArrayLike, name: str) -> NDArray[Any]:
    try:
        array = np.asarray(values)
    except ValueError as error:
        raise InputError(f"{name} is not an array of numbers: {error}") from error
    if array.dtype.kind not in "biuf":
        raise InputError(f"{name} holds {array.dtype}: pass real numbers")
    if np.ma.is_masked(values):
        return np.where(np.ma.getmaskarray(values), np.nan, array)
    return array


def as_points(values: ArrayLike, name: str) -> NDArray[Any]:
    """Float32 and float64 arrays come back as they are, whatever their strides."""
    array = _real(values, name)
    if array.ndim != 2 or array.shape[1] != 3:
        hint = ": pass its transpose" if array.ndim == 2 and len(array) == 3 else ""
        raise InputError(f"{name} has the shape {array.shape}, but must be N x 3{hint}")
    if array.dtype not in (np.float32, np.float64):
        array = array.astype(np.float64)
    # To the library a stride of 0 means "packed", so a broadcast array is written out.
    return np.ascontiguousarray(array) if 0 in array.strides else array


def describe(points: NDArray[Any]) -> _native.Points:
    """Valid as long as the array lives."""
    size = ctypes.sizeof(_native.Points)
    is_double = points.dtype == np.float64
    return _native.Points(size, points.ctypes.data, len(points), *points.strides, is_double)


def as_weights(values: ArrayLike, count: int) -> NDArray[np.float32]:
    array = _real(values, "weights")
    if array.shape != (count,):
        raise InputError(f"weights has the shape {array.shape}: give one for each of {count} rows")
    if array.dtype != np.float32:
        # Only ratios matter. Scaled like this no weight overflows, and none rounds to zero.
        array = array / (np.abs(array[np.isfinite(array)], dtype=float).max(initial=0) or 1)
        array = np.sign(array) * np.maximum(np.abs(array), np.finfo(np.float32).tiny)
    return np.require(array, np.float32, ["C", "A"])


def as_translation(values: ArrayLike) -> list[float]:
    array = _real(values, "translation")
    if array.size != 3:
        raise InputError(f"translation has the shape {array.shape}: give three numbers")
    return [float(value) for value in array.ravel()]
