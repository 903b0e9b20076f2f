#!/usr/bin/env python3
"""Races `aoresp register` against its peers on whole scans, and prints a table.

It needs `pip install kiss-matcher small_gicp open3d`. FOLDER/pairs.tsv has the columns set,
source, target, unit, voxel and pose: two .npy files' names, the length of one of their units, a
voxel for the peers, and the true 3 x 4 pose, which is empty for scans of different places.
"""

import argparse
import csv
import json
import os
import subprocess
import tempfile
import time
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Solver = Callable[[Array, Array, float], tuple[Array, float]]


def aoresp(command: str, folder: str) -> Solver:
    def solve(source: Array, target: Array, _voxel: float) -> tuple[Array, float]:
        files = [f"{folder}/{side}.npy" for side in "xy"]
        np.save(files[0], source)
        np.save(files[1], target)
        words = [command, "register", "--json", "--repeat=1", *files]
        done = subprocess.run(words, capture_output=True, text=True, check=False)
        if done.returncode > 1:
            raise SystemExit(done.stderr)
        answer = json.loads(done.stdout)
        model = (answer["models"] or [answer.get("best_guess")])[0]
        return np.c_[model["rotation"], model["translation"]], answer["time_ms"]

    return solve


def kiss_matcher(source: Array, target: Array, voxel: float) -> tuple[Array, float]:
    """Its time is that of its own clocks, which leave out its binding."""
    from kiss_matcher import KISSMatcher

    zoom = max(1, 0.05 / voxel)  # it refuses finer voxels
    matcher = KISSMatcher(zoom * voxel)
    found = matcher.estimate(*((zoom * side).astype(np.float32) for side in (source, target)))
    stages = "processing", "extraction", "matching", "rejection", "solver"
    seconds = sum(getattr(matcher, f"get_{stage}_time")() for stage in stages)
    return np.c_[found.rotation, found.translation / zoom], 1e3 * seconds


def kiss_then_gicp(source: Array, target: Array, voxel: float) -> tuple[Array, float]:
    """KISS-Matcher's pose, finished by small_gicp at a third of the voxel."""
    import small_gicp

    pose, ms = kiss_matcher(source, target, voxel)
    zoom = 0.3 / voxel  # its tolerances suit streets in metres
    placed = zoom * (source @ pose[:, :3].T + pose[:, 3])
    start = time.perf_counter()
    step = small_gicp.align(
        zoom * target,
        placed,
        downsampling_resolution=0.1,
        max_correspondence_distance=0.3,
        num_threads=len(os.sched_getaffinity(0)),
    ).T_target_source
    ms += 1e3 * (time.perf_counter() - start)
    return step[:3, :3] @ pose + np.c_[np.zeros((3, 3)), step[:3, 3] / zoom], ms


def open3d(source: Array, target: Array, voxel: float) -> tuple[Array, float]:
    """FPFH and RANSAC, with the settings of its tutorial on global registration."""
    import open3d as o3d

    api, near = o3d.pipelines.registration, o3d.geometry.KDTreeSearchParamHybrid
    clouds = [o3d.geometry.PointCloud(o3d.utility.Vector3dVector(s)) for s in (source, target)]
    start = time.perf_counter()
    clouds = [cloud.voxel_down_sample(voxel) for cloud in clouds]
    for cloud in clouds:
        cloud.estimate_normals(near(2 * voxel, 30))
    features = [api.compute_fpfh_feature(cloud, near(5 * voxel, 100)) for cloud in clouds]
    result = api.registration_ransac_based_on_feature_matching(
        *clouds,
        *features,
        mutual_filter=True,
        max_correspondence_distance=1.5 * voxel,
        checkers=[
            api.CorrespondenceCheckerBasedOnEdgeLength(0.9),
            api.CorrespondenceCheckerBasedOnDistance(1.5 * voxel),
        ],
        criteria=api.RANSACConvergenceCriteria(100000, 0.999),
    )
    return np.array(result.transformation)[:3], 1e3 * (time.perf_counter() - start)


def is_right(pose: Array, truth: Array, voxel: float) -> bool:
    """Within 15 degrees and six voxels."""
    cosine = (np.sum(pose[:, :3] * truth[:, :3]) - 1) / 2
    near = np.linalg.norm(pose[:, 3] - truth[:, 3]) < 6 * voxel
    return bool(cosine > np.cos(np.radians(15)) and near)


def race(folder: Path, rows: list[dict[str, str]], solvers: list[Solver]) -> list[str]:
    """The solvers take turns on each pair, so that they share the machine's moods."""
    scores: list[list[Any]] = [[] for _ in solvers]
    for row in rows:
        unit, voxel = float(row["unit"]), float(row["voxel"])
        x, y = (unit * np.load(folder / f"{row[side]}.npy") for side in ("source", "target"))
        truth = np.array(row["pose"].split(), float).reshape(3, 4)
        for solver, score in zip(solvers, scores, strict=True):
            pose, ms = solver(x, y, voxel)
            score.append((is_right(pose, truth, voxel), ms))
    return [f"{sum(s for s, _ in score)} in {np.mean(score, 0)[1]:.0f} ms" for score in scores]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("command", help="the path of aoresp")
    parser.add_argument("folder", type=Path)
    parser.add_argument("--most", type=int, default=30, help="about this many pairs of each set")
    arguments = parser.parse_args()
    sets = defaultdict(list)
    with open(arguments.folder / "pairs.tsv", newline="") as table:
        for row in csv.DictReader(table, delimiter="\t"):
            if row["pose"]:
                sets[row["set"]].append(row)
    print("| scans | pairs | aoresp | KISS-Matcher | with small_gicp | Open3D |")
    print("|---|--:|--:|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as scratch:
        solvers = [aoresp(arguments.command, scratch), kiss_matcher, kiss_then_gicp, open3d]
        for name, rows in sets.items():
            some = rows[:: -(-len(rows) // arguments.most)]
            cells = race(arguments.folder, some, solvers)
            print(f"| {name} | {len(some)} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
