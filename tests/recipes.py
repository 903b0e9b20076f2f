"""Runs the code of docs/recipes.md on generated data. Needs the package, and aoresp on the PATH."""

import csv
import json
import re
import subprocess
from pathlib import Path

import numpy as np
import pytest
from scipy.spatial import ConvexHull
from scipy.spatial.transform import Rotation

import aoresp

PAGE = (Path(__file__).parents[1] / "docs" / "recipes.md").read_text()
TURN = Rotation.from_rotvec([0.05, -0.1, 0.7]).as_matrix()
GRID = np.array([500_000.0, 5_400_000.0, 300.0])


@pytest.fixture(autouse=True)
def _in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def follow(title, **names):
    """Runs the recipe with these variables, and returns them with those that it sets."""
    section = PAGE.split(f"\n## {title}\n")[1]
    language, code = re.search(r"```(\w+)\n(.*?)```", section, re.DOTALL).groups()
    if language == "sh":
        subprocess.run(["sh", "-ec", code], check=True)
    else:
        names.update(aoresp=aoresp, np=np)
        exec(code, names)
        assert not names["result"].warnings
    return names


def moved(points, matrix):
    return points @ matrix[:-1, :-1].T + matrix[:-1, -1]


def test_two_scans():
    truth = generate("source.ply", "target.ply")["models"][0]
    follow("Two scans")
    pose = np.loadtxt("pose.txt")
    np.testing.assert_allclose(pose[:3, :3], truth["rotation"], atol=0.005)
    np.testing.assert_allclose(pose[:3, 3], truth["translation"], atol=0.03)
    assert b"element vertex 200000" in Path("merged.ply").read_bytes()[:300]
    assert Path("check.png").read_bytes().startswith(b"\x89PNG")


def generate(*words):
    return json.loads(subprocess.check_output(["aoresp", "generate", *words]))


def test_a_part_against_its_mesh(rng):
    corners = rng.normal(size=(14, 3)) * [30, 20, 12]
    facets = corners[ConvexHull(corners).simplices]
    records = np.zeros(len(facets), "3<f4, (3,3)<f4, <u2")
    records["f1"] = facets
    Path("part.stl").write_bytes(bytes(80) + len(facets).to_bytes(4, "little") + records.tobytes())
    areas = np.linalg.norm(np.cross(*(facets[:, 1:] - facets[:, :1]).swapaxes(0, 1)), axis=1)
    chosen = facets[rng.choice(len(facets), 40_000, p=areas / areas.sum())]
    exact = np.einsum("nk,nkd->nd", rng.dirichlet([1, 1, 1], len(chosen)), chosen)
    exact = exact[exact[:, 2] > np.quantile(exact[:, 2], 0.3)]
    scan = (exact + rng.normal(0, 0.05, exact.shape)) @ TURN + [100, 0, 40]
    np.savetxt("scan.xyz", scan)
    follow("A part against its mesh")
    result = json.loads(Path("result.json").read_text())
    assert not result["warnings"] and result["models"][0]["surface_rms"] < 0.1
    np.testing.assert_allclose(moved(scan, np.loadtxt("pose.txt")), exact, atol=0.3)


def test_scans_against_a_map():
    truth = generate("sweep.npy", "whole.npy")["models"][0]
    sweep = np.load("sweep.npy")
    got = follow("Scans against a map", whole=np.load("whole.npy"), sweeps=[sweep, sweep @ TURN])
    for pose, turn in zip(got["poses"], [np.eye(3), TURN], strict=True):
        np.testing.assert_allclose(pose[:3, :3], truth["rotation"] @ turn, atol=0.002)


def test_a_whole_site():
    Path("scans").mkdir()
    truth = generate("--points", "30000", *(f"scans/{k}.ply" for k in range(1, 9)))["scans"]
    follow("A whole site")
    poses = np.loadtxt("poses.txt", usecols=range(2, 18), quotechar='"').reshape(-1, 4, 4)
    np.testing.assert_allclose(poses, [scan["transform"] for scan in truth], atol=0.02)
    assert b"element vertex 240000" in Path("site.ply").read_bytes()[:300]
    assert Path("site.png").read_bytes().startswith(b"\x89PNG")


def test_survey_control_points(rng):
    local = rng.uniform(0, [400, 400, 30], (9, 3))
    exact = 0.9996 * local @ TURN.T + GRID
    grid = exact + rng.normal(0, 0.004, local.shape)
    grid[4, 0] += 0.5
    for name, points, order in ("local", local, range(9)), ("grid", grid, rng.permutation(9)):
        rows = [f"CP{k}," + ",".join(f"{value:.4f}" for value in points[k]) for k in order]
        Path(f"{name}.csv").write_text("\n".join(["name,E,N,H", *rows, ""]))
    follow("Survey control points")
    with open("residuals.csv", newline="") as file:
        blunders = [row for row in csv.DictReader(file) if row["model"] == "-1"]
    assert [row["name"] for row in blunders] == ["CP4"]
    assert float(blunders[0]["residual"]) == pytest.approx(0.5, abs=0.02)
    np.testing.assert_allclose(moved(local, np.loadtxt("helmert.txt")), exact, rtol=0, atol=0.01)


def test_a_trajectory_against_gps(rng):
    time = np.linspace(0, 5, 600)
    odometry = np.c_[200 * np.cos(time), 120 * np.sin(2 * time), 4 * time]
    exact = odometry @ TURN.T + GRID
    accuracy = rng.uniform(0.3, 3, len(time))
    gps = exact + accuracy[:, None] * rng.normal(size=exact.shape)
    gps[100:140, 1] += 40
    got = follow("A trajectory against GPS", odometry=odometry, gps=gps, accuracy=accuracy)
    np.testing.assert_allclose(got["aligned"], exact, rtol=0, atol=0.3)
    assert set(range(100, 140)) <= set(got["bad_fixes"])
    assert len(got["bad_fixes"]) < 48
    _, root_of_squares = Rotation.align_vectors(gps - gps.mean(0), odometry - odometry.mean(0))
    assert got["error"] == pytest.approx(root_of_squares / np.sqrt(len(time)), rel=1e-3)


def test_a_cameras_rotation(rng):
    camera = np.array([[900.0, 0, 640], [0, 900, 360], [0, 0, 1]])
    turn = Rotation.from_rotvec([0.03, 0.2, 0.01]).as_matrix()
    homography = camera @ turn @ np.linalg.inv(camera)
    before = rng.uniform(0, [1280, 720], (500, 2))
    seen = np.c_[before, np.ones(500)] @ homography.T
    after = seen[:, :2] / seen[:, 2:] + rng.normal(0, 0.5, before.shape)
    after[200:] = rng.uniform(0, [1280, 720], (300, 2))
    got = follow("A camera's rotation", before=before, after=after, K=camera)
    np.testing.assert_allclose(got["result"].rotation, turn, atol=5e-4)
    np.testing.assert_allclose(got["homography"], homography, rtol=0.01, atol=1e-3)
    assert 0.4 < got["noise_in_pixels"] < 0.8


def test_image_points(rng):
    cosine, sine = 1.02 * np.cos(0.03), 1.02 * np.sin(0.03)
    motion = np.array([[cosine, -sine, 12], [sine, cosine, -7], [0, 0, 1]])
    before = rng.uniform(0, [1280, 720], (300, 2))
    after = moved(before, motion) + rng.normal(0, 0.3, before.shape)
    after[180:240] += [25, 4]
    after[240:] = rng.uniform(0, [1280, 720], (60, 2))
    got = follow("Image points", before=before, after=after)
    np.testing.assert_allclose(got["matrix"][:, :2], motion[:2, :2], atol=3e-4)
    np.testing.assert_allclose(got["matrix"][:, 2], motion[:2, 2], atol=0.2)
    assert got["moving"][180:].all()
    assert got["moving"][:180].sum() < 5
