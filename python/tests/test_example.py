import io
import subprocess
import sys
from pathlib import Path

import numpy as np
import open3d as o3d
from scenes import make


def bumpy_ball(rng, bumps):
    points = rng.normal(size=(60_000, 3))
    points /= np.linalg.norm(points, axis=1, keepdims=True)
    heights = np.exp(-25 * np.sum((points[:, None] - bumps[:, :3]) ** 2, axis=2)) @ bumps[:, 3]
    return points * (1 + heights[:, None])


def test_two_clouds_become_a_registered_pair(tmp_path):
    rng = np.random.default_rng(1)
    bumps = rng.normal(size=(60, 4))
    bumps[:, :3] /= np.linalg.norm(bumps[:, :3], axis=1, keepdims=True)
    bumps[:, 3] *= 0.12
    rotation, shift = make()[2], [2, -1, 0.5]
    clouds = bumpy_ball(rng, bumps), bumpy_ball(rng, bumps) @ rotation.T + shift
    paths = [str(tmp_path / name) for name in ("source.ply", "target.ply", "both.ply")]
    for path, points in zip(paths, clouds, strict=False):
        o3d.io.write_point_cloud(path, o3d.geometry.PointCloud(o3d.utility.Vector3dVector(points)))

    example = Path(__file__).parent.parent / "examples" / "register_clouds.py"
    printed = subprocess.check_output([sys.executable, example, *paths[:2], "0.05", paths[2]])
    np.testing.assert_allclose(
        np.loadtxt(io.BytesIO(printed))[:3], np.c_[rotation, shift], atol=0.02
    )
    assert len(o3d.io.read_point_cloud(paths[2]).points) == 120_000
