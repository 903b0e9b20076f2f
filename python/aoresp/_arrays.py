"""The caller's arrays, as the C library takes them."""

import ctypes
import struct
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._errors import InputError

FLOAT, DOUBLE = np.dtype(np.float32), np.dtype(np.float64)
_POINTS = struct.Struct("NPNnniI")
_first_byte: Callable[[Any], ctypes.c_char] = ctypes.c_char.from_buffer


def _plain(values: Any) -> object:  # noqa: ANN401
    """What NumPy cannot take as it is: torch's tensors, laspy's data, pandas' nullables."""
    if hasattr(values, "point_format"):
        return np.column_stack([values.x, values.y, values.z])
    if hasattr(values, "detach"):
        values = values.detach().cpu()
        return (
            values.float() if values.is_floating_point() and values.element_size() < 4 else values
        )
    if hasattr(values, "to_numpy") and hasattr(values, "dtypes"):
        types = list(values.dtypes) if values.ndim == 2 else [values.dtypes]
        is_nullable = not all(isinstance(each, np.dtype) for each in types)
        if is_nullable and all(getattr(each, "kind", "O") in "biuf" for each in types):
            return values.to_numpy(dtype=float, na_value=np.nan)
    return values


def real(values: ArrayLike, name: str) -> NDArray[Any]:
    try:
        array = np.asarray(values if isinstance(values, np.ndarray) else _plain(values))
    except (ValueError, TypeError, RuntimeError) as error:
        raise InputError(f"{name} is not an array of numbers: {error}") from error
    if array.dtype.kind not in "biuf":
        raise InputError(f"{name} holds {array.dtype}: pass real numbers")
    if array is not values and np.ma.is_masked(values):
        return np.where(np.ma.getmaskarray(values), np.nan, array)
    return array


def as_points(values: ArrayLike, name: str, stacked: bool = False) -> NDArray[Any]:
    """Float32 and float64 arrays come back as they are, whatever their strides."""
    array, depth = real(values, name), 2 + stacked
    if array.ndim == depth + 1 and array.shape[-2] == 1:  # as OpenCV gives them
        array = array[..., 0, :]
    if array.ndim != depth or array.shape[-1] not in (2, 3):
        hint = ": pass its transpose" if array.ndim == 2 and len(array) in (2, 3) else ""
        hint = ": for many problems use estimate_many" if array.shape[2:] in ((2,), (3,)) else hint
        wanted = "B x N x 3, or a list of N x 3" if stacked else f"N x 3, or N x 2{hint}"
        raise InputError(f"{name} has the shape {np.shape(values)}, but must be {wanted}")
    if array.dtype is not DOUBLE and array.dtype != FLOAT:
        array = array.astype(DOUBLE, copy=False)
    # To the library a stride of 0 means "packed", so a broadcast array is written out.
    return np.ascontiguousarray(array) if 0 in array.strides[-2:] else array


def address(array: NDArray[Any]) -> int:
    try:
        return ctypes.addressof(_first_byte(array))  # the quickest way
    except (TypeError, ValueError):  # read-only, strided or empty
        return array.ctypes.data


def describe(points: NDArray[Any]) -> bytes:
    """An aoresp_points, which is valid as long as the array lives."""
    is_double = points.itemsize == 8
    return _POINTS.pack(_POINTS.size, address(points), len(points), *points.strides, is_double, 0)


def take_points(values: ArrayLike, name: str) -> tuple[NDArray[Any], bytes]:
    """The array to keep alive, and its description. Packed doubles skip most of the checks."""
    if type(values) is np.ndarray and values.dtype is DOUBLE and values.strides == (24, 8):
        count, width = values.shape
        if width == 3:
            return values, _POINTS.pack(_POINTS.size, address(values), count, 24, 8, True, 0)
    points = as_points(values, name)
    return points, describe(points)


def is_planar(source_width: int, target_width: int) -> bool:
    if source_width != target_width:
        raise InputError(
            f"the source has {source_width} coordinates and the target {target_width}: "
            "give both three, or both two"
        )
    return source_width == 2


def _column(values: ArrayLike, count: int, name: str) -> NDArray[Any]:
    array = real(values, name)
    if array.shape != (count,):
        raise InputError(f"{name} has the shape {array.shape}: give one for each of {count} rows")
    return array


def as_sigmas(values: ArrayLike | None, count: int) -> NDArray[np.float32]:
    """One number serves for all rows. The library refuses what is out of range, with its row."""
    if values is None:
        raise InputError("sigmas is None: give them for every problem, or for none")
    array = real(values, "sigmas")
    array = _column(np.full(count, array) if array.ndim == 0 else array, count, "sigmas")
    with np.errstate(over="ignore"):
        return np.require(array, np.float32, ["C", "A"])


def as_weights(values: ArrayLike, count: int) -> NDArray[np.float32]:
    array = _column(values, count, "weights")
    if array.dtype != np.float32:
        # Only ratios matter. Scaled like this no weight overflows, and none rounds to zero.
        array = array.astype(np.result_type(array, float))
        array /= np.abs(array[np.isfinite(array)]).max(initial=0) or 1
        array = np.sign(array) * np.maximum(np.abs(array), np.finfo(np.float32).tiny)
    return np.require(array, np.float32, ["C", "A"])


def as_vector(values: ArrayLike, name: str, may_be_flat: bool = False) -> list[float]:
    array = real(values, name)
    if may_be_flat and array.size == 2:
        array = np.append(array, 0)
    if array.size != 3:
        raise InputError(f"{name} has the shape {array.shape}: give three numbers")
    return [float(value) for value in array.ravel()]


def as_number(value: ArrayLike, name: str) -> float:
    if type(value) is float:
        return value
    array = real(value, name)
    if array.size != 1:
        raise InputError(f"{name} has the shape {array.shape}: give one number for all matches")
    return float(array.item())
