import ctypes
import multiprocessing
import signal
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from distributed import Client
from scenes import BOUND, assert_near, make

import aoresp
from aoresp import _native


def test_ctrl_c_ends_the_search_at_its_next_step():
    source, target, *_ = make(50_000, inliers=0)
    handler, fractions = signal.getsignal(signal.SIGINT), []

    def press_ctrl_c(fraction):
        fractions.append(fraction)
        if len(fractions) == 2:
            signal.raise_signal(signal.SIGINT)

    with pytest.raises(KeyboardInterrupt):
        aoresp.estimate(source, target, BOUND, progress=press_ctrl_c)
    assert len(fractions) == 2
    assert signal.getsignal(signal.SIGINT) is handler
    assert aoresp.estimate(source, target, BOUND).status == "no_consensus"


def test_another_thread_runs_during_an_estimate():
    """Python is kept from switching threads by itself, so only the library can let go."""
    source, target, *_ = make(300_000, inliers=0)
    aoresp.estimate(source, target, BOUND)
    started, ran, seen = threading.Event(), [], []
    other = threading.Thread(target=lambda: (started.wait(), ran.append(True)))
    interval = sys.getswitchinterval()
    sys.setswitchinterval(100)
    try:
        other.start()
        aoresp.estimate(
            source, target, BOUND, progress=lambda _: (seen.append(bool(ran)), started.set())
        )
    finally:
        sys.setswitchinterval(interval)
    other.join()
    assert not seen[0] and seen[-1]


def test_threads_answer_as_one_does():
    def solve(seed):
        return aoresp.estimate(*make(seed=seed)[:2], BOUND).rotation

    with ThreadPoolExecutor(3) as pool:
        np.testing.assert_array_equal(list(pool.map(solve, range(9))), list(map(solve, range(9))))


def rotation_of(count):
    return aoresp.estimate(*make(count)[:2], BOUND).rotation


def test_a_forked_pool_works_after_the_parent_used_opencl():
    counts = 200_000, 2000
    assert not aoresp.estimate(*make(counts[0])[:2], BOUND).device.startswith("inline")
    with multiprocessing.get_context("fork").Pool(2) as pool:
        for rotation in pool.map_async(rotation_of, counts).get(120):
            assert_near(rotation, make()[2])


def test_pairs_on_a_dask_cluster():
    sources, targets, rotations, _ = zip(*(make(seed=seed) for seed in range(12)), strict=True)
    with Client(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    ) as client:
        futures = client.map(aoresp.estimate, sources, targets, noise_bound=BOUND)
        for result, rotation in zip(client.gather(futures), rotations, strict=True):
            assert_near(result.rotation, rotation)


@pytest.mark.skipif(ctypes.sizeof(ctypes.c_void_p) != 8, reason="pinned for 64-bit systems")
def test_the_structs_have_the_sizes_of_the_header():
    structs = _native.Points, _native.Options, _native.Model, _native.Votes, _native.DeviceInfo
    assert [ctypes.sizeof(struct) for struct in structs] == [48, 128, 496, 56, 792]
    assert [ctypes.sizeof(struct) for struct in (_native.Problem, _native.Summary)] == [48, 536]
