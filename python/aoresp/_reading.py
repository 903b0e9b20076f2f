"""Copies a context's results into Python's values."""

import ctypes
import itertools
import struct
from collections.abc import Callable
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._native import library, text
from ._result import Model, Notice, Quaternion, Result, Status, Votes

T = TypeVar("T")

_MODEL_BYTES = ctypes.c_char * ctypes.sizeof(_native.Model)
_RECORD = np.dtype(_native.Model)
_FIRST = ctypes.c_size_t(0)  # ctypes converts an int more slowly than the call takes
_SCALARS = struct.Struct("96x4d24xdQ3d288x4d")
STATUSES: dict[int, Status] = {
    code: library.aoresp_status_name(code).decode() for code in range(-5, 3)
}


def _made(kind: type[T], fields: dict[str, object]) -> T:
    """A frozen dataclass, without the call for each field that its __init__ makes."""
    made = object.__new__(kind)
    object.__setattr__(made, "__dict__", fields)
    return made


def model_of(raw: bytearray) -> Model:
    """From the bytes of an aoresp_model. Its arrays are views of them."""
    w, x, y, z, angle, inliers, chance, rms, stddev, scale, spread, overlap, surface = (
        _SCALARS.unpack(raw)
    )
    record: NDArray[np.void] = np.ndarray((), _RECORD, raw)
    return _made(
        Model,
        {
            "rotation": record["rotation"],
            "translation": record["translation"],
            "quaternion": tuple.__new__(Quaternion, (w, x, y, z)),
            "axis": record["axis"],
            "angle": angle,
            "inliers": inliers,
            "expected_by_chance": chance,
            "rms": rms,
            "stddev": stddev,
            "covariance": record["covariance"],
            "scale": scale,
            "scale_stddev": spread,
            "overlap": overlap,
            "surface_rms": surface,
        },
    )


def model_at(address: int) -> Model:
    return model_of(bytearray(_MODEL_BYTES.from_address(address)))


def _notice_at(address: int) -> Notice:
    notice = _native.Notice.from_address(address)
    return Notice(text(notice.name), text(notice.message))


def _each(
    get: Callable[[ctypes.c_void_p, int], int | None],
    handle: ctypes.c_void_p,
    most: int,
    read: Callable[[int], T],
) -> tuple[T, ...]:
    found: list[T] = []
    while len(found) < most and (address := get(handle, len(found))):
        found.append(read(address))
    return tuple(found)


def read_warnings(handle: ctypes.c_void_p) -> tuple[Notice, ...]:
    return _each(library.aoresp_get_warning, handle, 32, _notice_at)


def _copy_votes(votes: _native.Votes) -> Votes:
    angles = np.array(votes.angles[: votes.histograms * votes.bins], np.float32)
    return Votes(
        disc=np.ctypeslib.as_array(votes.disc, (votes.side, votes.side)).copy(),
        radius=votes.radius,
        angles=angles.reshape(votes.histograms, votes.bins),
        voters=votes.voters,
    )


def _stage_seconds(handle: ctypes.c_void_p) -> dict[str, float]:
    stages = (library.aoresp_get_stage(handle, k) for k in itertools.count())
    return {text(stage[0].name): stage[0].seconds for stage in itertools.takewhile(bool, stages)}


def read_result(
    handle: ctypes.c_void_p,
    status: int,
    options: _native.AnyOptions,
    labels: NDArray[np.int32],
    residuals: NDArray[np.float32] | None,
) -> Result:
    flags, candidates = options.flags, options.max_candidates
    models: tuple[Model, ...]
    most = getattr(options, "max_models", 1)
    if status == 0 and most == 1:  # the usual call, whose microseconds count
        models = (model_at(library.aoresp_get_model(handle, _FIRST)),)
    else:
        models = _each(library.aoresp_get_model, handle, most, model_at)
    warned = library.aoresp_get_warning(handle, _FIRST)
    guess = status and library.aoresp_get_best_guess(handle)
    votes = flags & _native.KEEP_VOTES and library.aoresp_get_votes(handle)
    return _made(
        Result,
        {
            "status": STATUSES[status],
            "message": text(library.aoresp_message(handle)) if status else "",
            "models": models,
            "best_guess": model_at(guess) if guess else None,
            "labels": labels,
            "skipped": library.aoresp_skipped_count(handle),
            "device": text(library.aoresp_device_name(handle)),
            "votes": _copy_votes(votes[0]) if votes else None,
            "stage_seconds": _stage_seconds(handle) if flags & _native.PROFILE else {},
            "noise_bound": library.aoresp_noise_bound(handle),
            "warnings": read_warnings(handle) if warned else (),
            "candidates": _each(library.aoresp_get_candidate, handle, candidates, model_at)
            if candidates
            else (),
            "residuals": residuals,
        },
    )
