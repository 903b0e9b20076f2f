"""The keywords of an estimate, as the C library takes them."""

import ctypes
import operator
from typing import Literal

from numpy.typing import ArrayLike

from . import _arrays, _native
from ._errors import InputError

Bound = float | Literal["auto"] | None
Method = Literal["auto", "axis-angle", "joint"]

_SIZE = ctypes.sizeof(_native.Options)


def whole(value: int, name: str, low: int, bits: int) -> int:
    """ctypes would wrap a number that is out of range round without a word."""
    try:
        if low <= operator.index(value) < 1 << bits:
            return value
    except TypeError:
        pass
    raise InputError(f"{name} is {value}: give a whole number from {low}, below 2**{bits}")


def set_limits(options: _native.AnyOptions, threads: int | None, time_limit: float | None) -> None:
    if threads is not None:
        options.threads = whole(threads, "threads", 1, 32)
    if time_limit is not None:
        options.time_limit = _arrays.as_number(time_limit, "time_limit")
        if options.time_limit == 0:
            raise InputError("time_limit is 0: give a number of seconds, or None")


def set_noise(options: _native.Options, sigmas: object, weights: object, keep_all: bool) -> None:
    if sigmas is not None and weights is not None:
        raise InputError("the sigmas give each match its own weight: leave out the weights")
    options.flags |= _native.SIGMAS * (sigmas is not None) | _native.KEEP_ALL * bool(keep_all)


def make_options(
    noise_bound: Bound,
    models: int,
    rigid: bool,
    scale: bool,
    axis: ArrayLike | None,
    translation: ArrayLike | None,
    directions: bool,
    candidates: int,
    method: Method,
    vote_all: bool,
    min_inlier_share: float | None,
    seed: int,
    planar: bool,
) -> _native.Options:
    options, flags = _native.Options(), 0
    options.size = _SIZE
    if noise_bound is None or (isinstance(noise_bound, str) and noise_bound == "auto"):
        flags |= _native.AUTO_BOUND
    else:
        options.noise_bound = _arrays.as_number(noise_bound, "noise_bound")
    if method != "auto":
        if method not in _native.METHODS:
            raise InputError(f"method is {method!r}: choose from {', '.join(_native.METHODS)}")
        options.method = _native.METHODS[method]
    if min_inlier_share is not None:
        options.min_inlier_share = _arrays.as_number(min_inlier_share, "min_inlier_share")
        if options.min_inlier_share == 0:
            raise InputError("min_inlier_share is 0: give a fraction from 0.0001 to 1")
    if translation is not None:
        if rigid or scale:
            raise InputError("rigid mode estimates the translation: leave out one or the other")
        options.translation[:] = _arrays.as_vector(translation, "translation", may_be_flat=planar)
    if axis is not None:
        options.axis[:] = _arrays.as_vector(axis, "axis")
        flags |= _native.AXIS
    options.max_models = whole(models, "models", 1, 32)
    options.max_candidates = whole(candidates, "candidates", 0, 32)
    options.seed = whole(seed, "seed", 0, 64)
    options.flags = (
        flags
        | (_native.RIGID if rigid else 0)
        | (_native.SCALE if scale else 0)
        | (_native.DIRECTIONS if directions else 0)
        | (_native.VOTE_ALL if vote_all else 0)
        | (_native.PLANAR if planar else 0)
    )
    return options
