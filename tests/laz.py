"""LAZ, as laspy writes it. AORESP_WITH_LASZIP and AORESP_WITHOUT_LASZIP name the two builds."""

import json
import os
import subprocess
import sys
from pathlib import Path

import laspy
import numpy as np
import pytest


def estimate(build, path):
    words = [os.environ[build], "estimate", "--json", "--rigid", "--noise-bound=1e-6"]
    return subprocess.run([*words, path, "points.npy"], capture_output=True, text=True)


@pytest.fixture(params=[("1.2", 1), ("1.4", 8)], autouse=True)
def _files(request, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    header = laspy.LasHeader(version=request.param[0], point_format=request.param[1])
    header.scales, header.offsets = [1e-3] * 3, [5e5, 5.4e6, 0]
    data = laspy.LasData(header)
    data.x, data.y, data.z = (np.random.default_rng(0).uniform(0, 50, (999, 3)) + header.offsets).T
    data.write("points.laz")
    np.save("points.npy", data.xyz)


def test_laszip_reads_every_point():
    answer = json.loads(estimate("AORESP_WITH_LASZIP", "points.laz").stdout)
    assert answer["models"][0]["inliers"] == 999


def test_a_file_that_is_cut_short_is_refused():
    Path("cut.laz").write_bytes(Path("points.laz").read_bytes()[:-2000])
    done = estimate("AORESP_WITH_LASZIP", "cut.laz")
    assert done.returncode == 2 and "cut short" in done.stderr


def test_without_laszip_the_advice_works():
    done = estimate("AORESP_WITHOUT_LASZIP", "points.laz")
    assert done.returncode == 2 and "`laspy decompress FILE.laz`" in done.stderr
    subprocess.run(
        [Path(sys.executable).with_name("laspy"), "decompress", "points.laz"], check=True
    )
    answer = json.loads(estimate("AORESP_WITHOUT_LASZIP", "points.las").stdout)
    assert answer["models"][0]["inliers"] == 999
