"""Scans in all their forms: points, meshes, and those that are prepared once."""

from __future__ import annotations

import ctypes
import weakref
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arrays import address, as_points, describe, real
from ._context import Context, context_for, fail
from ._errors import InputError
from ._native import library


class HasPoints(Protocol):
    @property
    def points(self) -> ArrayLike: ...


class HasVertices(Protocol):
    """A mesh, which also has `.faces` or `.triangles`."""

    @property
    def vertices(self) -> ArrayLike: ...


def _as_triangles(values: ArrayLike, name: str) -> NDArray[np.uint32] | None:
    """Faces with more corners become fans."""
    faces = real(values, f"{name}'s faces")
    if faces.size == 0:
        return None
    if faces.ndim != 2 or faces.shape[1] < 3 or faces.dtype.kind not in "iu":
        raise InputError(
            f"{name}'s faces are {faces.dtype} of the shape {faces.shape}: give F x 3 indices"
        )
    if faces.min() < 0 or faces.max() >= 1 << 32:
        row = np.flatnonzero(((faces < 0) | (faces >= 1 << 32)).any(axis=1))[0]
        raise InputError(f"face {row} of the {name} has the indices {faces[row]}: count from 0")
    fans = [[0, k, k + 1] for k in range(1, faces.shape[1] - 1)]
    return np.ascontiguousarray(faces[:, fans].reshape(-1, 3), np.uint32)


class Surface:
    """An aoresp_surface, with all that it points to."""

    def __init__(self, scan: AnyScan, name: str) -> None:
        self.native = _native.Surface(ctypes.sizeof(_native.Surface))
        self.triangles = None
        if isinstance(scan, Scan):
            self._scan, self.native.prepared = scan, scan._handle.value
            return
        values: Any = getattr(scan, "vertices", None)
        if values is None:
            values = getattr(scan, "points", scan)
        elif (faces := getattr(scan, "faces", getattr(scan, "triangles", None))) is not None:
            self.triangles = _as_triangles(faces, name)
        self.points = as_points(values, name)
        if self.points.shape[1] != 3:
            raise InputError(
                f"{name} has the shape {self.points.shape}, but a scan must be N x 3: flat scans "
                "are not supported"
            )
        self._described = _native.Points.from_buffer_copy(describe(self.points))
        self.native.points = ctypes.addressof(self._described)
        if self.triangles is not None:
            self.native.triangles = address(self.triangles)
            self.native.triangle_count = len(self.triangles)


class _Mesh:
    def __init__(self, vertices: NDArray[Any], faces: NDArray[np.uint32]) -> None:
        self.vertices, self.faces = vertices, faces


class Scan:
    """A scan or a mesh that is prepared once, and stands in for either side of `register`.

    It holds a copy of the points, and keeps each thinned level that a call makes of them. Threads
    may share one, and a forked child may use it. A pickle holds the points and not the levels.

    Args:
        scan: whatever `register` takes.
        device: the one that surveys it. The scan then serves every device.
    """

    def __init__(self, scan: AnyScan, *, device: Context | str | int | None = None) -> None:
        surface = Surface(scan, "scan")
        self._handle = ctypes.c_void_p()
        with context_for(device)._calling() as handle:
            status = library.aoresp_prepare_scan(handle, surface.native, self._handle)
            if status < 0:
                fail(status, handle)
        finalizer = weakref.finalize(self, library.aoresp_destroy_scan, self._handle)
        finalizer.atexit = False  # a daemon thread may still be using it
        self._mesh = None
        if surface.triangles is not None:
            self._mesh = _Mesh(surface.points.copy(), surface.triangles.copy())

    def __reduce__(self) -> tuple[type[Scan], tuple[AnyScan]]:
        if self._mesh:
            return Scan, (self._mesh,)
        points = library.aoresp_scan_points(self._handle)[0]
        number = ctypes.c_double if points.type else ctypes.c_float
        return Scan, (np.array((number * 3 * points.count).from_address(points.data)),)


AnyScan = ArrayLike | HasPoints | HasVertices | Scan
