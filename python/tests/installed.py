"""Usage: installed.py driver|bare. Checks a fresh install, with an OpenCL driver or without one."""

import sys
from pathlib import Path

from scenes import BOUND, assert_near, make

import aoresp

bare = sys.argv[1] == "bare"
for count in 200, 200_000:
    source, target, rotation, _ = make(count, inliers=0.9)
    result = aoresp.estimate(source, target, BOUND, device=None if bare else "opencl")
    assert_near(result.rotation, rotation)
    assert result.device.startswith("inline") == bare
if bare:
    assert "libOpenCL" not in Path("/proc/self/maps").read_text()
    flags = Path("/proc/cpuinfo").read_text().split()
    assert (result.device != "inline:baseline") == ("avx2" in flags), result.device
