"""One estimate."""

import ctypes
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arrays import address, as_sigmas, as_weights, is_planar, take_points
from ._context import Context, context_for, fail
from ._native import library
from ._options import Bound, Method, make_options, set_limits, set_noise
from ._progress import Progress
from ._reading import read_result
from ._result import Result

# Up to here even a search in vain is so short that Ctrl-C can wait for its end.
_BRIEF_ROWS = 4096


def estimate(
    source: ArrayLike,
    target: ArrayLike,
    noise_bound: Bound = "auto",
    *,
    models: int = 1,
    rigid: bool = False,
    scale: bool = False,
    axis: ArrayLike | None = None,
    translation: ArrayLike | None = None,
    directions: bool = False,
    weights: ArrayLike | None = None,
    sigmas: ArrayLike | None = None,
    keep_all: bool = False,
    candidates: int = 0,
    residuals: bool = False,
    method: Method = "auto",
    vote_all: bool = False,
    min_inlier_share: float | None = None,
    seed: int = 0,
    threads: int | None = None,
    time_limit: float | None = None,
    keep_votes: bool = False,
    profile: bool = False,
    progress: Callable[[float], object] | None = None,
    device: Context | str | int | None = None,
) -> Result:
    """Finds the models with |target - (scale * R @ source + t)| <= noise_bound for many rows.

    Args:
        source, target: N x 3, row i matched to row i. Float32 and float64 are passed as they lie.
            N x 2 are points in a plane: z is 0, and the turn is about z.
        noise_bound: the largest distance of an inlier, about 3.5 standard deviations. By
            default it is found from the data: see `Result.noise_bound`.
        models: at most this many, strongest first.
        rigid: estimate t too. Otherwise it is `translation`, or zero.
        scale: estimate the scale too, and t.
        axis: the rotation is about this direction, so only its angle is free.
        directions: normalise the points. The bound is then an angle in radians.
        weights: one for each match. Zero removes it.
        sigmas: each match's standard deviation in one coordinate, in place of a bound and weights.
        keep_all: plain least squares on every usable row, in place of a bound.
        candidates: fill in `Result.candidates` with up to this many poses.
        residuals: fill in `Result.residuals`.
        method: which vote to cast.
        vote_all: let every match vote, in place of a sample that grows as needed.
        min_inlier_share: the weakest model worth searching for; by default 0.0005.
        seed: chooses the samples.
        threads: at most this many; by default the cores that the process may use.
        time_limit: seconds after which the search ends with the best so far, and the warning
            "time_limit".
        keep_votes: fill in `Result.votes`.
        profile: fill in `Result.stage_seconds`.
        progress: called with a fraction from 0 to 1. What it raises ends the estimate.
        device: "inline", an index, "gpu", "cpu", part of a name, or a Context.

    Finding no model is a result, not an exception: see `Result.status` and `Result.warnings`.
    """
    source, described_source = take_points(source, "source")
    target, described_target = take_points(target, "target")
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
        is_planar(source.shape[1], target.shape[1]),
    )
    if threads is not None or time_limit is not None:
        set_limits(options, threads, time_limit)
    if keep_votes or profile:
        options.flags |= _native.KEEP_VOTES * bool(keep_votes) | _native.PROFILE * bool(profile)
    count = len(source)
    if sigmas is not None or keep_all:
        set_noise(options, sigmas, weights, keep_all)
    scaled = None if weights is None else as_weights(weights, count)
    if sigmas is not None:
        scaled = as_sigmas(sigmas, count)
    labels, distances = np.empty(count, np.int32), None
    if residuals:
        distances = np.empty(count, np.float32)
        options.residuals = address(distances)
    arguments = (
        described_source,
        described_target,
        None if scaled is None else address(scaled),
        ctypes.addressof(options),
        address(labels),
    )
    context = context_for(device)
    with context._lock:
        handle = context._claim()
        try:
            if progress is None and count <= _BRIEF_ROWS:
                status = library.aoresp_estimate(handle, *arguments)
            else:
                with Progress(progress, options):
                    status = library.aoresp_estimate(handle, *arguments)
        finally:
            context._busy = False
        if status < 0:
            fail(status, handle)
        result = read_result(handle, status, options, labels, distances)
    context.device = result.device
    return result
