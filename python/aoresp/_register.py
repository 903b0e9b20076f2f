"""Two whole scans."""

import ctypes
import dataclasses
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arrays import address, as_number, as_vector, real
from ._context import Context, context_for, fail
from ._errors import InputError
from ._native import library
from ._options import set_limits, whole
from ._progress import Progress
from ._reading import read_result
from ._result import Result
from ._scan import AnyScan, Surface


def scan_options(
    voxel: float | None, axis: ArrayLike | None, coarse: bool, seed: int
) -> _native.RegisterOptions:
    options = _native.RegisterOptions(ctypes.sizeof(_native.RegisterOptions))
    if voxel is not None:
        options.voxel = as_number(voxel, "voxel")
        if options.voxel == 0:
            raise InputError("voxel is 0: give a positive size, or None")
    if axis is not None:
        options.axis[:] = as_vector(axis, "axis")
        options.flags |= _native.AXIS
    options.flags |= _native.COARSE * bool(coarse)
    options.seed = whole(seed, "seed", 0, 64)
    return options


def register(
    source: AnyScan,
    target: AnyScan,
    voxel: float | None = None,
    *,
    axis: ArrayLike | None = None,
    translation: ArrayLike | None = None,
    scale: bool = False,
    guess: ArrayLike | None = None,
    coarse: bool = False,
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
        source, target: N x 3 and M x 3; anything with such `.points`, as Open3D's clouds and
            laspy's data have; a mesh, with `.vertices` and `.faces` or `.triangles`; or a `Scan`.
        voxel: the size that the search thins them to. By default it tries a few, coarse first.
        axis: the rotation is about this direction, as when both scans are level.
        translation: t, if it is known.
        scale: estimate the scale too, as for photogrammetry or other units.
        guess: a 4 x 4 pose to refine and judge, in place of a search.
        coarse: leave out the last step, which refines the pose on all the points.

    The other arguments are those of `estimate`. The result has the `voxel` and the number of
    `matches` that were made, and no labels. Each model has its `overlap` and its `surface_rms`.
    """
    options = scan_options(voxel, axis, coarse, seed)
    if translation is not None:
        options.translation[:] = as_vector(translation, "translation")
        options.flags |= _native.KNOWN_TRANSLATION
    if guess is not None:
        matrix = np.require(real(guess, "guess"), np.float64, ["C", "A"])
        if matrix.shape != (4, 4):
            raise InputError(f"guess has the shape {matrix.shape}: give a 4 x 4 matrix")
        options.guess = address(matrix)
    options.flags |= _native.PROFILE * bool(profile) | _native.SCALE * bool(scale)
    options.max_candidates = whole(candidates, "candidates", 0, 32)
    set_limits(options, threads, time_limit)
    sides = Surface(source, "source"), Surface(target, "target")
    with context_for(device)._calling() as handle:
        with Progress(progress, options):
            status = library.aoresp_register_surfaces(
                handle, sides[0].native, sides[1].native, ctypes.addressof(options)
            )
        if status < 0:
            fail(status, handle)
        return dataclasses.replace(
            read_result(handle, status, options, np.empty(0, np.int32), None),
            voxel=library.aoresp_voxel(handle),
            matches=library.aoresp_match_count(handle),
        )
