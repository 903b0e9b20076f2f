"""The arrays of many problems, as the C library takes them."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arrays import address, as_points, as_sigmas, as_weights, describe
from ._errors import InputError

Stack = NDArray[Any] | Sequence[ArrayLike]

_POINTS, _PROBLEM = np.dtype(_native.Points), np.dtype(_native.Problem)


def _is_flat(points: ArrayLike) -> bool:
    try:
        return np.shape(points)[-1:] == (2,)
    except (ValueError, TypeError, RuntimeError):  # which its own problem will report
        return False


def _commonest_width(sources: Stack) -> int:
    if isinstance(sources, np.ndarray) and sources.dtype != object:
        return 2 if _is_flat(sources) else 3
    return 2 if 2 * sum(map(_is_flat, sources)) > len(sources) else 3


class Batch:
    """Holds all the memory that `problems` points to. A problem with a misshapen array is passed on
    without points, and `refusals` has the cause."""

    def __init__(
        self,
        sources: Stack,
        targets: Stack,
        weights: Stack | None,
        sigmas: Stack | None,
        residuals: bool,
    ) -> None:
        count = len(sources)
        for name, others in (("targets", targets), ("weights", weights), ("sigmas", sigmas)):
            if others is not None and len(others) != count:
                raise InputError(f"there are {count} sources, but {len(others)} {name}")
        self.refusals: dict[int, str] = {}
        self.problems: NDArray[Any] = np.zeros(count, _PROBLEM)
        self.problems["size"] = _PROBLEM.itemsize
        self._held: list[NDArray[Any]] = []
        self.width = _commonest_width(sources)
        self.rows = self._take_side(sources, "source")
        self._take_side(targets, "target")
        for k, own in enumerate(() if weights is None else weights):
            if own is not None:
                self._take_column(k, as_weights, own)
        for k, own in enumerate(() if sigmas is None else sigmas):
            self._take_column(k, as_sigmas, own)
        self.problems["source"][list(self.refusals)] = 0

        self.starts = np.r_[0, np.cumsum(self.rows)].astype(np.intp)
        self.labels = np.empty(self.starts[-1], np.int32)
        self.problems["labels"] = address(self.labels) + 4 * self.starts[:-1]
        self.residuals = np.empty(self.starts[-1], np.float32) if residuals else None
        if self.residuals is not None:
            self.problems["residuals"] = address(self.residuals) + 4 * self.starts[:-1]

    def _take_side(self, arrays: Stack, side: str) -> NDArray[np.intp]:
        if isinstance(arrays, np.ndarray) and arrays.dtype != object:
            stack = as_points(arrays, f"{side}s", stacked=True)
            points = self._describe_stack(self._checked(stack, side))
        else:
            each = (self._describe(array, side, k) for k, array in enumerate(arrays))
            points = np.frombuffer(bytearray().join(each), _POINTS)
        self._held.append(points)
        self.problems[side] = points.ctypes.data + _POINTS.itemsize * np.arange(len(points))
        return points["count"].astype(np.intp)

    def _checked(self, points: NDArray[Any], side: str) -> NDArray[Any]:
        if points.shape[-1] != self.width:
            raise InputError(
                f"{side} has the shape {points.shape}, but most sources are N x {self.width}"
            )
        return points

    def _describe_stack(self, stack: NDArray[Any]) -> NDArray[Any]:
        self._held.append(stack)
        points: NDArray[Any] = np.zeros(len(stack), _POINTS)
        if len(stack):
            points[:] = np.frombuffer(describe(stack[0]), _POINTS)
            points["data"] = stack.ctypes.data + stack.strides[0] * np.arange(len(stack))
        return points

    def _describe(self, array: ArrayLike, side: str, index: int) -> bytes:
        try:
            self._held.append(self._checked(as_points(array, side), side))
        except InputError as error:
            self.refusals.setdefault(index, str(error))
            return bytes(_POINTS.itemsize)
        return describe(self._held[-1])

    def _take_column(
        self, index: int, convert: Callable[[ArrayLike, int], NDArray[Any]], values: ArrayLike
    ) -> None:
        try:
            self._held.append(convert(values, self.rows[index]))
            self.problems["weights"][index] = address(self._held[-1])
        except InputError as error:
            self.refusals.setdefault(index, str(error))
