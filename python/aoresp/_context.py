"""Devices, contexts and the estimate."""

from __future__ import annotations

import ctypes
import itertools
import operator
import os
import threading
import weakref
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, NoReturn

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arrays, _native
from ._errors import DeviceError, ForkError, InputError
from ._native import library
from ._progress import Progress
from ._result import Result, copy_model, copy_votes

_opencl_process: int | None = None
_thread_state = threading.local()


def _claim_opencl() -> None:
    """A driver's threads do not survive a fork, so a call in the child would wait for ever."""
    global _opencl_process
    if _opencl_process not in (None, os.getpid()):
        raise ForkError(
            "OpenCL was started before this process was forked, and cannot work in it: "
            "start workers with the 'spawn' or 'forkserver' method, or fork before using aoresp"
        )
    _opencl_process = os.getpid()


def _text(raw: bytes) -> str:
    return raw.decode(errors="replace")


def _raise(status: int, message: str) -> NoReturn:
    kinds = {_native.ERROR_ARGUMENT: InputError, _native.ERROR_MEMORY: MemoryError}
    raise kinds.get(status, DeviceError)(message)


def _destroy(handle: ctypes.c_void_p) -> None:
    if _opencl_process == os.getpid():
        library.aoresp_destroy(handle)


@dataclass(frozen=True)
class Device:
    index: int
    name: str
    kind: str
    platform: str
    compute_units: int
    memory: int


def devices() -> list[Device]:
    """The machine's OpenCL devices."""
    _claim_opencl()
    found: list[Device] = []
    info = _native.DeviceInfo(ctypes.sizeof(_native.DeviceInfo))
    while (status := library.aoresp_describe_device(len(found), info)) == 0:
        name, kind = _text(info.name), _native.DEVICE_KINDS[info.kind]
        found.append(
            Device(len(found), name, kind, _text(info.platform), info.compute_units, info.memory)
        )
    if status != _native.ERROR_NO_DEVICE:
        _raise(status, "the OpenCL driver failed to list its devices")
    return found


class Context:
    """A device with its compiled kernels and buffers. Threads that share one take turns.

    `estimate` keeps one for each thread and device by itself. Make your own to choose when its
    memory is freed.
    """

    def __init__(self, device: str | int | None = None) -> None:
        _claim_opencl()
        self._lock = threading.RLock()
        self._busy = False
        self._handle = ctypes.c_void_p()
        request = None if device is None else str(device).encode()
        status = library.aoresp_create(self._handle, request)
        self._finalizer = weakref.finalize(self, _destroy, self._handle)
        self._finalizer.atexit = False  # a daemon thread may still be using it
        if status < 0:
            _raise(status, _text(library.aoresp_message(self._handle)))
        self.device = _text(library.aoresp_device_name(self._handle))

    def close(self) -> None:
        with self._lock:
            self._require_idle()
            self._finalizer()

    def __enter__(self) -> Context:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __reduce__(self) -> NoReturn:
        raise TypeError("a Context belongs to its process: pass device= and each makes its own")

    def _require_idle(self) -> None:
        if self._busy:
            raise InputError("a progress callback must not use the context that calls it")

    def _estimate(
        self,
        source: NDArray[np.float32] | NDArray[np.float64],
        target: NDArray[np.float32] | NDArray[np.float64],
        weights: NDArray[np.float32] | None,
        options: _native.Options,
        report: Callable[[float], object] | None,
    ) -> Result:
        labels = np.empty(len(source), np.int32)
        with self._lock:
            self._require_idle()
            if not self._finalizer.alive:
                raise InputError("the context is closed: make a new one")
            self._busy = True
            try:
                with Progress(report) as progress:
                    options.progress = progress.callback
                    status = library.aoresp_estimate(
                        self._handle,
                        _arrays.describe(source),
                        _arrays.describe(target),
                        None if weights is None else weights.ctypes.data,
                        options,
                        labels.ctypes.data,
                    )
            finally:
                self._busy = False
            return self._result(status, labels)

    def _result(self, status: int, labels: NDArray[np.int32]) -> Result:
        handle = self._handle
        message = _text(library.aoresp_message(handle))
        if status < 0:
            _raise(status, message)
        guess, votes = library.aoresp_get_best_guess(handle), library.aoresp_get_votes(handle)
        stages = (library.aoresp_get_stage(handle, k) for k in itertools.count())
        return Result(
            status=library.aoresp_status_name(status).decode(),
            message=message,
            models=tuple(
                copy_model(library.aoresp_get_model(handle, k)[0])
                for k in range(library.aoresp_model_count(handle))
            ),
            best_guess=copy_model(guess[0]) if guess else None,
            labels=labels,
            skipped=library.aoresp_skipped_count(handle),
            device=self.device,
            votes=copy_votes(votes[0]) if votes else None,
            stage_seconds={
                _text(stage[0].name): stage[0].seconds
                for stage in itertools.takewhile(bool, stages)
            },
        )


def _context_for(device: Context | str | int | None) -> Context:
    if isinstance(device, Context):
        return device
    contexts: dict[str | int | None, Context] = vars(_thread_state).setdefault("contexts", {})
    if device not in contexts:
        contexts[device] = Context(device)
    return contexts[device]


def _whole(value: int, name: str, low: int, bits: int) -> int:
    """ctypes would wrap a number that is out of range round without a word."""
    if not low <= operator.index(value) < 1 << bits:
        raise InputError(f"{name} is {value}: give a whole number from {low}, below 2**{bits}")
    return value


def estimate(
    source: ArrayLike,
    target: ArrayLike,
    noise_bound: float,
    *,
    models: int = 1,
    rigid: bool = False,
    translation: ArrayLike | None = None,
    directions: bool = False,
    weights: ArrayLike | None = None,
    method: Literal["auto", "axis-angle", "joint"] = "auto",
    vote_all: bool = False,
    min_inlier_share: float | None = None,
    seed: int = 0,
    keep_votes: bool = False,
    profile: bool = False,
    progress: Callable[[float], object] | None = None,
    device: Context | str | int | None = None,
) -> Result:
    """Finds the models with |target - (R @ source + t)| <= noise_bound for many rows.

    Args:
        source, target: N x 3, row i matched to row i. Float32 and float64 are passed as they lie.
        noise_bound: the largest distance of an inlier, about 3.5 standard deviations.
        models: at most this many, strongest first.
        rigid: estimate t too. Otherwise it is `translation`, or zero.
        directions: normalise the points. The bound is then an angle in radians.
        weights: one for each match. Zero removes it.
        method: which vote to cast.
        vote_all: let every match vote, in place of a sample that grows as needed.
        min_inlier_share: the weakest model worth searching for; by default 0.0005.
        seed: chooses the samples.
        keep_votes: fill in `Result.votes`.
        profile: fill in `Result.stage_seconds`.
        progress: called with a fraction from 0 to 1. What it raises ends the estimate.
        device: an index, "gpu", "cpu", part of a name, or a Context.

    Finding no model is a result, not an exception: see `Result.status`.
    """
    _claim_opencl()
    if method not in _native.METHODS:
        raise InputError(f"method is {method!r}: choose from {', '.join(_native.METHODS)}")
    if rigid and translation is not None:
        raise InputError("rigid mode estimates the translation: leave out one or the other")
    if min_inlier_share == 0:
        raise InputError("min_inlier_share is 0: give a fraction from 0.0001 to 1")
    source, target = _arrays.as_points(source, "source"), _arrays.as_points(target, "target")
    flags = {
        _native.RIGID: rigid,
        _native.DIRECTIONS: directions,
        _native.VOTE_ALL: vote_all,
        _native.KEEP_VOTES: keep_votes,
        _native.PROFILE: profile,
    }
    options = _native.Options(
        size=ctypes.sizeof(_native.Options),
        noise_bound=noise_bound,
        min_inlier_share=min_inlier_share or 0,
        seed=_whole(seed, "seed", 0, 64),
        max_models=_whole(models, "models", 1, 32),
        flags=sum(flag for flag, wanted in flags.items() if wanted),
        method=_native.METHODS[method],
    )
    if translation is not None:
        options.translation[:] = _arrays.as_translation(translation)
    scaled = None if weights is None else _arrays.as_weights(weights, len(source))
    return _context_for(device)._estimate(source, target, scaled, options, progress)
