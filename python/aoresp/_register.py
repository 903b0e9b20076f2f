"""Two whole scans."""

import ctypes
import dataclasses
from collections.abc import Callable
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arrays import as_number, as_points, as_vector, describe
from ._context import Context, context_for, fail
from ._errors import InputError
from ._native import library
from ._options import set_limits, whole
from ._progress import Progress
from ._reading import read_result
from ._result import Result


class HasPoints(Protocol):
    @property
    def points(self) -> ArrayLike: ...


def _scan(scan: ArrayLike | HasPoints, name: str) -> NDArray[Any]:
    values: Any = getattr(scan, "points", scan)
    points = as_points(values, name)
    if points.shape[1] != 3:
        raise InputError(f"{name} has the shape {points.shape}, but a scan must be N x 3")
    return points


def register(
    source: ArrayLike | HasPoints,
    target: ArrayLike | HasPoints,
    voxel: float | None = None,
    *,
    axis: ArrayLike | None = None,
    translation: ArrayLike | None = None,
    candidates: int = 0,
    seed: int = 0,
    threads: int | None = None,
    time_limit: float | None = None,
    profile: bool = False,
    progress: Callable[[float], object] | None = None,
    device: Context | str | int | None = None,
) -> Result:
    """Finds the rigid motion that lays the source scan on the target, with no first guess.

    Args:
        source, target: N x 3 and M x 3, or anything with such `.points`, as Open3D's clouds have.
        voxel: the size to thin them to. By default it leaves about 3,600 points of each.
        axis: the rotation is about this direction, as when both scans are level.
        translation: t, if it is known.

    The other arguments are those of `estimate`. The result has the `voxel` and the number of
    `matches` that were made, and no labels. Each model has its `overlap`.
    """
    options = _native.RegisterOptions(ctypes.sizeof(_native.RegisterOptions))
    if voxel is not None:
        options.voxel = as_number(voxel, "voxel")
        if options.voxel == 0:
            raise InputError("voxel is 0: give a positive size, or None")
    if axis is not None:
        options.axis[:] = as_vector(axis, "axis")
        options.flags |= _native.AXIS
    if translation is not None:
        options.translation[:] = as_vector(translation, "translation")
        options.flags |= _native.KNOWN_TRANSLATION
    options.flags |= _native.PROFILE * bool(profile)
    options.max_candidates = whole(candidates, "candidates", 0, 32)
    options.seed = whole(seed, "seed", 0, 64)
    set_limits(options, threads, time_limit)
    scans = _scan(source, "source"), _scan(target, "target")
    context = context_for(device)
    with context._lock:
        handle = context._claim()
        try:
            with Progress(progress, options):
                status = library.aoresp_register(
                    handle, *map(describe, scans), ctypes.addressof(options)
                )
        finally:
            context._busy = False
        if status < 0:
            fail(status, handle)
        return dataclasses.replace(
            read_result(handle, status, options, np.empty(0, np.int32), None),
            voxel=library.aoresp_voxel(handle),
            matches=library.aoresp_match_count(handle),
        )
