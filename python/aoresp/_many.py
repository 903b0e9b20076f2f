"""Many estimates in one call."""

from __future__ import annotations

import ctypes
import dataclasses
from collections.abc import Callable, Sequence
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._batch import Batch, Stack
from ._context import Context, context_for, fail
from ._native import library, text
from ._options import Bound, Method, make_options, set_limits, set_noise
from ._progress import Progress
from ._reading import STATUSES, model_of, read_result
from ._result import Doubles, Result

_SUMMARY = np.dtype(_native.Summary)

# No problem up to this size goes to another device than its fellows.
_ONE_DEVICE_ROWS = 1 << 15


class Results(Sequence[Result]):
    """A Result for each problem. Those that are plain successes are only made when asked for."""

    def __init__(self, batch: Batch, summaries: NDArray[Any]) -> None:
        self._summaries, self._starts = summaries, batch.starts
        self._labels, self._residuals = batch.labels, batch.residuals
        self._made: dict[int, Result] = {}
        self._device = ""

    def _rows_of(self, index: int) -> tuple[NDArray[np.int32], NDArray[np.float32] | None]:
        rows = slice(*self._starts[index : index + 2])
        return self._labels[rows], None if self._residuals is None else self._residuals[rows]

    def _read(self, handle: ctypes.c_void_p, batch: Batch, options: _native.Options) -> None:
        """Takes from the context all that the summaries lack."""
        summaries = self._summaries
        plain = (summaries["model_count"] == 1) & (summaries["warning"] == 0)
        plain &= (batch.rows <= _ONE_DEVICE_ROWS) & (options.max_candidates == 0)
        if plain.any():
            library.aoresp_select_problem(handle, int(plain.argmax()))
            self._device = text(library.aoresp_device_name(handle))
        for index in np.flatnonzero(~plain).tolist():
            status = library.aoresp_select_problem(handle, index)
            labels, residuals = self._rows_of(index)
            if status < 0:
                labels[:] = -1
            if status < 0 and residuals is not None:
                residuals[:] = np.nan
            self._made[index] = read_result(handle, status, options, labels, residuals)
        for index, message in batch.refusals.items():
            self._made[index] = dataclasses.replace(self._made[index], message=message)

    def __len__(self) -> int:
        return len(self._summaries)

    @overload
    def __getitem__(self, index: int) -> Result: ...
    @overload
    def __getitem__(self, index: slice) -> list[Result]: ...
    def __getitem__(self, index: int | slice) -> Result | list[Result]:
        if isinstance(index, slice):
            return [self[k] for k in range(len(self))[index]]
        index = range(len(self))[index]
        if index not in self._made:
            summary = self._summaries[index]
            labels, residuals = self._rows_of(index)
            self._made[index] = Result(
                status="ok",
                message="",
                models=(model_of(bytearray(summary["model"])),),
                best_guess=None,
                labels=labels,
                skipped=int(summary["skipped"]),
                device=self._device,
                votes=None,
                stage_seconds={},
                noise_bound=float(summary["noise_bound"]),
                residuals=residuals,
            )
        return self._made[index]

    @property
    def ok(self) -> NDArray[np.bool_]:
        """Which problems have a model."""
        return np.asarray(self._summaries["status"] == 0)

    @property
    def statuses(self) -> NDArray[np.str_]:
        return np.array([STATUSES[code] for code in self._summaries["status"].tolist()], np.str_)

    @property
    def rotations(self) -> Doubles:
        """B x 3 x 3, of the strongest models. NaN where there is none, as for `transforms`."""
        rotations = self._summaries["model"][:, :9].reshape(-1, 3, 3)
        return np.where(self.ok[:, None, None], rotations, np.nan)

    @property
    def transforms(self) -> Doubles:
        """B x 4 x 4."""
        models = self._summaries["model"]
        matrices = np.tile(np.eye(4), (len(self), 1, 1))
        matrices[:, :3, :3] = (
            self.rotations * models[:, _native.Model.scale.offset // 8, None, None]
        )
        matrices[:, :3, 3] = models[:, 9:12]
        matrices[~self.ok] = np.nan
        return matrices


def estimate_many(
    sources: Stack,
    targets: Stack,
    noise_bound: Bound = "auto",
    *,
    models: int = 1,
    rigid: bool = False,
    scale: bool = False,
    axis: ArrayLike | None = None,
    translation: ArrayLike | None = None,
    directions: bool = False,
    weights: Stack | None = None,
    sigmas: Stack | None = None,
    keep_all: bool = False,
    candidates: int = 0,
    residuals: bool = False,
    method: Method = "auto",
    vote_all: bool = False,
    min_inlier_share: float | None = None,
    seed: int = 0,
    threads: int | None = None,
    time_limit: float | None = None,
    progress: Callable[[float], object] | None = None,
    device: Context | str | int | None = None,
) -> Results:
    """Solves many problems with the same options, each as `estimate` would.

    Args:
        sources, targets: B x N x 3, or lists of arrays of any lengths. In a plane, all have
            two coordinates.
        weights, sigmas: B x N, or a list.
        threads: at most this many in all.
        time_limit: for each problem.

    A problem with bad input raises nothing, and stops no other. Its result has the status
    "bad_argument", and the cause as its message.
    """
    batch = Batch(sources, targets, weights, sigmas, residuals)
    options = make_options(
        noise_bound,
        models,
        rigid,
        scale,
        axis,
        translation,
        directions,
        candidates,
        method,
        vote_all,
        min_inlier_share,
        seed,
        batch.width == 2,
    )
    set_limits(options, threads, time_limit)
    set_noise(options, sigmas, weights, keep_all)
    summaries: NDArray[Any] = np.zeros(len(batch.problems), _SUMMARY)
    summaries["size"][:1] = _SUMMARY.itemsize
    results, context = Results(batch, summaries), context_for(device)
    with context._lock:
        handle = context._claim()
        try:
            with Progress(progress, options):
                status = library.aoresp_estimate_many(
                    handle,
                    batch.problems.ctypes.data,
                    len(summaries),
                    ctypes.addressof(options),
                    0,
                    summaries.ctypes.data,
                )
        finally:
            context._busy = False
        if status < 0:
            fail(status, handle)
        results._read(handle, batch, options)
    return results
