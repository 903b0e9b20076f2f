"""The libraries that race.py runs against. Each returns its 3 x 4 pose and its time in ms."""

import ctypes
import functools
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Points = NDArray[np.float32] | NDArray[np.float64]
Answer = tuple[NDArray[np.float64], float]

COMPILERS = {
    ".c": "gcc -O3 -march=native -mprefer-vector-width=512 -fno-math-errno "
    "-fno-trapping-math -fassociative-math -fno-signed-zeros -ffinite-math-only -fopenmp {} -lm",
    ".cpp": "g++ -O2 -I/usr/include/eigen3 {} -lopengv",
}


@functools.cache
def _compiled(name: str, *defines: str) -> ctypes.CDLL:
    source = str(Path(__file__).with_name(name))
    words = [source if word == "{}" else word for word in COMPILERS[Path(name).suffix].split()]
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(
            [*words, *defines, "-shared", "-fPIC", "-o", f"{folder}/peer.so"], check=True
        )
        return ctypes.CDLL(f"{folder}/peer.so")


def _median_ms(call: Callable[[], object]) -> float:
    """Of up to five calls, as many as start within a second."""
    times: list[float] = []
    while len(times) < 5 and sum(times) < 1:
        start = time.perf_counter()
        call()
        times.append(time.perf_counter() - start)
    return 1e3 * statistics.median(times)


def _arguments(source: Points, target: Points, bound: float) -> tuple[object, ...]:
    return source.ctypes, target.ctypes, ctypes.c_long(len(source)), ctypes.c_float(bound)


def tuned_ransac(source: Points, target: Points, bound: float, models: int) -> Answer:
    """Several models are found one after the other. The pose is the first.

    Doubles are made floats for it, outside its time.
    """
    source, target = source.astype(np.float32), target.astype(np.float32)
    poses, total = [], 0.0
    for _ in range(models):
        rotation, labels = np.zeros((3, 3), np.float32), np.ones(len(source), np.int32)
        rest = ctypes.c_uint64(1), rotation.ctypes, labels.ctypes
        ransac = _compiled("tuned_ransac.c").ransac
        total += _median_ms(functools.partial(ransac, *_arguments(source, target, bound), *rest))
        poses.append(np.c_[rotation, np.zeros(3)])
        source, target = source[labels < 0], target[labels < 0]
    return poses[0], total


def early_ransac(source: Points, target: Points, bound: float, rigid: bool) -> Answer:
    real = "double" if source.dtype == np.float64 else "float"
    ransac = _compiled("early_ransac.c", f"-DREAL={real}", f"-DRIGID={int(rigid)}").early_ransac
    pose, labels = np.zeros(12, np.float32), np.ones(len(source), np.int32)

    def ms_for(calls: int) -> float:
        rest = ctypes.c_long(calls), pose.ctypes, labels.ctypes
        return _median_ms(functools.partial(ransac, *_arguments(source, target, bound), *rest))

    calls = max(1, int(1 / ms_for(1)))  # a millisecond's worth, which hides the cost of ctypes
    ms = ms_for(calls) / calls
    return np.c_[pose[:9].reshape(3, 3), pose[9:]], ms


def early_rotation(source: Points, target: Points, bound: float, _models: int) -> Answer:
    return early_ransac(source, target, bound, False)


def early_rigid(source: Points, target: Points, bound: float, _models: int) -> Answer:
    return early_ransac(source, target, bound, True)


def opengv(source: Points, target: Points, bound: float, _models: int) -> Answer:
    """Its rotation-only RANSAC, with at most 10,000 draws."""
    source, target = source.astype(np.float32), target.astype(np.float32)
    rotation, ransac = np.zeros((3, 3)), _compiled("opengv_peer.cpp").opengv_ransac
    ms = _median_ms(lambda: ransac(*_arguments(source, target, bound), 10000, rotation.ctypes))
    return np.c_[rotation, np.zeros(3)], ms


def open3d(source: Points, target: Points, bound: float, _models: int) -> Answer:
    """Its rigid RANSAC on correspondences: a million draws, 99.9 % confidence, both checkers."""
    import open3d as o3d

    api = o3d.pipelines.registration
    clouds = [
        o3d.geometry.PointCloud(o3d.utility.Vector3dVector(side.astype(float)))
        for side in (source, target)
    ]
    rows = np.arange(len(source), dtype=np.int32)
    pairs = o3d.utility.Vector2iVector(np.c_[rows, rows])
    checkers = [
        api.CorrespondenceCheckerBasedOnEdgeLength(0.9),
        api.CorrespondenceCheckerBasedOnDistance(bound),
    ]
    fit, criteria = api.TransformationEstimationPointToPoint(), api.RANSACConvergenceCriteria
    start = time.perf_counter()
    result = api.registration_ransac_based_on_correspondence(
        *clouds, pairs, bound, fit, 3, checkers, criteria(1000000, 0.999)
    )
    return np.array(result.transformation)[:3], 1e3 * (time.perf_counter() - start)
