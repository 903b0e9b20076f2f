import io
import subprocess
import sys
from pathlib import Path

import numpy as np
import open3d as o3d
import pytest
from scenes import make

import aoresp


def bumpy_ball(rng, bumps):
    points = rng.normal(size=(60_000, 3))
    points /= np.linalg.norm(points, axis=1, keepdims=True)
    heights = np.exp(-25 * np.sum((points[:, None] - bumps[:, :3]) ** 2, axis=2)) @ bumps[:, 3]
    return points * (1 + heights[:, None])


@pytest.fixture(scope="module")
def pair():
    rng = np.random.default_rng(1)
    bumps = rng.normal(size=(60, 4))
    bumps[:, :3] /= np.linalg.norm(bumps[:, :3], axis=1, keepdims=True)
    bumps[:, 3] *= 0.12
    rotation, shift = make()[2], [2, -1, 0.5]
    clouds = bumpy_ball(rng, bumps), bumpy_ball(rng, bumps) @ rotation.T + shift
    return clouds, np.c_[rotation, shift]


def test_scans_of_any_length_type_and_layout(pair):
    (source, target), pose = pair
    source = np.asfortranarray(np.r_[source[:20_000], np.full((3, 3), np.nan)], np.float32)
    fractions = []
    result = aoresp.register(source, target, candidates=2, progress=fractions.append)
    np.testing.assert_allclose(result.transform[:3], pose, atol=0.003)
    assert not result.warnings and result.skipped == 3 and result.model.overlap > 0.95
    assert 0.03 < result.voxel < 0.12 and result.matches > result.model.inliers > 100
    assert result.candidates and fractions == sorted(fractions) and fractions[-1] == 1


def test_bad_scans_raise_with_the_cause(pair):
    (source, target), _ = pair
    with pytest.raises(aoresp.InputError, match="too few distinct"):
        aoresp.register(source[:5], target)
    with pytest.raises(aoresp.InputError, match="must be N x 3"):
        aoresp.register(source[:, :2], target)
    assert "same units" in aoresp.register(source, 1000 * target).message


def test_the_example_makes_a_registered_pair(tmp_path, pair):
    clouds, pose = pair
    paths = [str(tmp_path / name) for name in ("source.ply", "target.ply", "both.ply")]
    for path, points in zip(paths, clouds, strict=False):
        o3d.io.write_point_cloud(path, o3d.geometry.PointCloud(o3d.utility.Vector3dVector(points)))

    example = Path(__file__).parent.parent / "examples" / "register_clouds.py"
    printed = subprocess.check_output([sys.executable, example, *paths])
    np.testing.assert_allclose(np.loadtxt(io.BytesIO(printed))[:3], pose, atol=0.003)
    assert len(o3d.io.read_point_cloud(paths[2]).points) == 120_000
