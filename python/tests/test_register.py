import io
import pickle
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import laspy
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
    assert 0.1 < result.voxel < 0.25 and result.matches > result.model.inliers > 100
    assert result.candidates and fractions == sorted(fractions) and fractions[-1] == 1


def test_a_prepared_scan_pickles_and_gives_what_its_points_do(pair):
    (source, target), _ = pair
    scan = pickle.loads(pickle.dumps(aoresp.Scan(target)))
    for _ in range(2):
        np.testing.assert_array_equal(
            aoresp.register(source, scan).transform, aoresp.register(source, target).transform
        )


def test_a_guess_a_scale_and_the_last_step(pair):
    (source, target), pose = pair
    coarse = aoresp.register(source, target, coarse=True)
    fine = aoresp.register(source, target, guess=coarse.transform)
    np.testing.assert_allclose(fine.transform[:3], pose, atol=1e-4)
    assert 0 < fine.model.surface_rms < coarse.model.surface_rms / 3
    assert aoresp.register(source / 40, target, scale=True).scale == pytest.approx(40, 1e-3)
    with pytest.raises(aoresp.InputError, match="4 x 4"):
        aoresp.register(source, target, guess=pose[:, :3])


def test_meshes_of_open3d_and_with_quads():
    corners = [[0, 0, 0], [4, 0, 0], [3, 2, 0], [0, 3, 0], [0, 0, 2], [4, 0, 1], [3, 2, 0.85]]
    corners = np.array([*corners, [0, 3, 1.4]])
    quads = np.array([list(map(int, q)) for q in "0321 4567 0154 1265 2376 3047".split()])
    triangles = o3d.utility.Vector3iVector(np.r_[quads[:, :3], quads[:, [0, 2, 3]]])
    mesh = o3d.geometry.TriangleMesh(o3d.utility.Vector3dVector(corners), triangles)
    rotation = make()[2]
    scan = np.asarray(mesh.sample_points_uniformly(20_000).points) @ rotation
    prepared = aoresp.Scan(SimpleNamespace(vertices=corners, faces=quads))
    for target in mesh, pickle.loads(pickle.dumps(prepared)):
        np.testing.assert_allclose(aoresp.register(scan, target).rotation, rotation, atol=1e-3)
    with pytest.raises(aoresp.InputError, match="has the index 8"):
        aoresp.Scan(SimpleNamespace(vertices=corners, faces=quads + 1))


@pytest.mark.parametrize("version, point_format", [("1.2", 3), ("1.3", 5), ("1.4", 7)])
def test_las_as_laspy_has_it_and_as_it_writes_it(tmp_path, pair, version, point_format):
    (source, target), pose = pair
    data = laspy.create(point_format=point_format, file_version=version)
    data.header.scales, data.header.offsets = [1e-4] * 3, [5e5, 5.4e6, 0]
    data = laspy.LasData(data.header)
    data.x, data.y, data.z = (target + data.header.offsets).T
    data.write(tmp_path / "map.las")
    np.save(tmp_path / "scan.npy", source)
    command = "aoresp register --transform pose.txt scan.npy map.las"
    subprocess.run(command.split(), cwd=tmp_path, check=True)
    pose = pose + np.c_[np.zeros((3, 3)), data.header.offsets]
    for found in np.loadtxt(tmp_path / "pose.txt"), aoresp.register(source, data).transform:
        np.testing.assert_allclose(found[:3], pose, rtol=0, atol=1e-3)
    assert aoresp.estimate(target, data, 1e-3, rigid=True).model.inliers == len(target)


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
