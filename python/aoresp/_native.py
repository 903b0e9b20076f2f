"""aoresp.h, for ctypes. Calls through a CDLL release the GIL."""

import ctypes
import os
from ctypes import (
    POINTER,
    c_char,
    c_char_p,
    c_double,
    c_float,
    c_int,
    c_size_t,
    c_ssize_t,
    c_uint32,
    c_uint64,
    c_void_p,
)
from pathlib import Path

ERROR_ARGUMENT, ERROR_MEMORY, ERROR_NO_DEVICE = -1, -2, -3
RIGID, DIRECTIONS, VOTE_ALL, KEEP_VOTES, PROFILE = 1, 2, 4, 8, 16
SCALE, AXIS, AUTO_BOUND, SIGMAS, KEEP_ALL, PLANAR = 32, 64, 128, 256, 512, 1024
KNOWN_TRANSLATION, COARSE = 2048, 4096
METHODS = {"auto": 0, "axis-angle": 1, "joint": 2}
DEVICE_KINDS = ("other", "cpu", "gpu")

Progress = ctypes.CFUNCTYPE(c_int, c_void_p, c_double)
Loader = ctypes.CFUNCTYPE(c_int, c_void_p, c_size_t, c_void_p)


class DeviceInfo(ctypes.Structure):
    _fields_ = (
        ("size", c_size_t),
        ("memory", c_uint64),
        ("kind", c_int),
        ("compute_units", c_uint32),
        ("name", c_char * 256),
        ("platform", c_char * 256),
        ("driver", c_char * 256),
    )


class Points(ctypes.Structure):
    _fields_ = (
        ("size", c_size_t),
        ("data", c_size_t),
        ("count", c_size_t),
        ("row_stride", c_ssize_t),
        ("axis_stride", c_ssize_t),
        ("type", c_int),
        ("reserved", c_uint32),
    )


class Options(ctypes.Structure):
    _fields_ = (
        ("size", c_size_t),
        ("noise_bound", c_double),
        ("translation", c_double * 3),
        ("min_inlier_share", c_double),
        ("seed", c_uint64),
        ("progress", Progress),
        ("progress_user", c_void_p),
        ("max_models", c_uint32),
        ("flags", c_uint32),
        ("method", c_int),
        ("reserved", c_uint32),
        ("axis", c_double * 3),
        ("residuals", c_void_p),
        ("max_candidates", c_uint64),
        ("threads", c_uint64),
        ("time_limit", c_double),
    )


class RegisterOptions(ctypes.Structure):
    _fields_ = (
        ("size", c_size_t),
        ("voxel", c_double),
        ("axis", c_double * 3),
        ("translation", c_double * 3),
        ("seed", c_uint64),
        ("threads", c_uint64),
        ("time_limit", c_double),
        ("progress", Progress),
        ("progress_user", c_void_p),
        ("flags", c_uint32),
        ("max_candidates", c_uint32),
        ("guess", c_void_p),
    )


class Surface(ctypes.Structure):
    _fields_ = (
        ("size", c_size_t),
        ("points", c_void_p),
        ("prepared", c_void_p),
        ("triangles", c_void_p),
        ("triangle_count", c_size_t),
    )


AnyOptions = Options | RegisterOptions


class Model(ctypes.Structure):
    _fields_ = (
        ("rotation", c_double * 3 * 3),
        ("translation", c_double * 3),
        ("quaternion", c_double * 4),
        ("axis", c_double * 3),
        ("angle", c_double),
        ("inliers", c_uint64),
        ("expected_by_chance", c_double),
        ("rms", c_double),
        ("stddev", c_double),
        ("covariance", c_double * 6 * 6),
        ("scale", c_double),
        ("scale_stddev", c_double),
        ("overlap", c_double),
        ("surface_rms", c_double),
    )


class Link(ctypes.Structure):
    _fields_ = (
        ("size", c_size_t),
        ("source", c_size_t),
        ("target", c_size_t),
        ("state", c_int),
        ("reserved", c_uint32),
        ("model", Model),
    )


class Site(ctypes.Structure):
    _fields_ = (
        ("size", c_size_t),
        ("count", c_size_t),
        ("load", Loader),
        ("user", c_void_p),
        ("names", c_void_p),
        ("links", c_void_p),
        ("link_count", c_size_t),
    )


class Placement(ctypes.Structure):
    _fields_ = (("group", c_size_t), ("transform", c_double * 4 * 4))


class Notice(ctypes.Structure):
    _fields_ = (("code", c_int), ("name", c_char_p), ("message", c_char_p))


class Problem(ctypes.Structure):
    _fields_ = (
        ("size", c_size_t),
        ("source", c_size_t),  # pointers as numbers, so that NumPy can fill in an array of these
        ("target", c_size_t),
        ("weights", c_size_t),
        ("labels", c_size_t),
        ("residuals", c_size_t),
    )


class Summary(ctypes.Structure):
    _fields_ = (
        ("size", c_size_t),
        ("status", c_int),
        ("warning", c_int),
        ("model_count", c_size_t),
        ("skipped", c_size_t),
        ("noise_bound", c_double),
        ("model", c_double * (ctypes.sizeof(Model) // 8)),
    )


class Votes(ctypes.Structure):
    _fields_ = (
        ("disc", POINTER(c_float)),
        ("side", c_size_t),
        ("radius", c_double),
        ("angles", POINTER(c_float)),
        ("histograms", c_size_t),
        ("bins", c_size_t),
        ("voters", c_size_t),
    )


class Stage(ctypes.Structure):
    _fields_ = (("name", c_char_p), ("launches", c_uint64), ("seconds", c_double))


# Every estimate reads these, and giving up the GIL for them would take longer than they do.
_BRIEF = ("device_name", "get_model", "get_warning", "noise_bound", "skipped_count")


def _load() -> ctypes.CDLL:
    path = os.environ.get("AORESP_LIBRARY") or str(Path(__file__).with_name("libaoresp.so"))
    try:
        loaded, holding = ctypes.CDLL(path), ctypes.PyDLL(path)
    except OSError as error:
        raise ImportError(
            f"cannot load libaoresp ({error}): install the OpenCL loader "
            "(Debian: ocl-icd-libopencl1), or the manylinux wheel, which brings its own"
        ) from error
    for name, result, *arguments in (
        ("version", c_char_p),
        ("status_name", c_char_p, c_int),
        ("describe_device", c_int, c_size_t, POINTER(DeviceInfo)),
        ("create", c_int, POINTER(c_void_p), c_char_p),
        ("destroy", None, c_void_p),
        ("message", c_char_p, c_void_p),
        ("device_name", c_char_p, c_void_p),
        ("estimate", c_int, c_void_p, c_void_p, c_void_p, c_void_p, c_void_p, c_void_p),
        ("estimate_many", c_int, c_void_p, c_void_p, c_size_t, c_void_p, c_size_t, c_void_p),
        ("register_surfaces", c_int, c_void_p, POINTER(Surface), POINTER(Surface), c_void_p),
        ("prepare_scan", c_int, c_void_p, POINTER(Surface), POINTER(c_void_p)),
        ("destroy_scan", None, c_void_p),
        ("scan_points", POINTER(Points), c_void_p),
        ("align", c_int, c_void_p, POINTER(Site), c_void_p),
        ("get_placement", POINTER(Placement), c_void_p, c_size_t),
        ("get_link", POINTER(Link), c_void_p, c_size_t),
        ("voxel", c_double, c_void_p),
        ("match_count", c_size_t, c_void_p),
        ("select_problem", c_int, c_void_p, c_size_t),
        ("get_model", c_void_p, c_void_p, c_size_t),
        ("get_best_guess", c_void_p, c_void_p),
        ("get_candidate", c_void_p, c_void_p, c_size_t),
        ("get_warning", c_void_p, c_void_p, c_size_t),
        ("noise_bound", c_double, c_void_p),
        ("skipped_count", c_size_t, c_void_p),
        ("get_votes", POINTER(Votes), c_void_p),
        ("get_stage", POINTER(Stage), c_void_p, c_size_t),
    ):
        function = getattr(holding if name in _BRIEF else loaded, f"aoresp_{name}")
        function.restype, function.argtypes = result, arguments
        setattr(loaded, f"aoresp_{name}", function)
    return loaded


library = _load()


def text(raw: bytes) -> str:
    return raw.decode(errors="replace")
