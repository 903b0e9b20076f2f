import ctypes
import multiprocessing
import os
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


def test_ctrl_c_is_heard_while_the_library_runs():
    source, target, *_ = make(200_000, inliers=0)
    started, fractions = threading.Event(), []
    presser = threading.Thread(target=lambda: (started.wait(), os.kill(os.getpid(), signal.SIGINT)))
    presser.start()
    with pytest.raises(KeyboardInterrupt):
        aoresp.estimate(
            source,
            target,
            BOUND,
            scale=True,
            progress=lambda f: (fractions.append(f), started.set()),
        )
    presser.join()
    assert max(fractions) < 1


@pytest.mark.parametrize("many", [False, True])
def test_a_handler_that_c_code_installed_stays(many):
    libc = ctypes.CDLL(None)
    libc.signal.restype, libc.signal.argtypes = ctypes.c_void_p, (ctypes.c_int, ctypes.c_void_p)
    own = ctypes.cast(libc.getpid, ctypes.c_void_p).value
    source, target, *_ = make(5000)
    libc.signal(signal.SIGINT, own)
    try:
        if many:
            assert aoresp.estimate_many([source], [target], BOUND)[0]
        else:
            assert aoresp.estimate(source, target, BOUND)
        assert libc.signal(signal.SIGINT, own) == own
    finally:
        signal.signal(signal.SIGINT, signal.getsignal(signal.SIGINT))


def test_threads_change_no_bit_and_a_time_limit_is_named():
    source, target, *_ = make(100_000, inliers=0.005)
    one, five = (aoresp.estimate(source, target, BOUND, threads=n) for n in (1, 5))
    np.testing.assert_array_equal(one.rotation, five.rotation)
    hurried = aoresp.estimate_many([source], [target], BOUND, time_limit=1e-9)[0]
    assert [warning.code for warning in hurried.warnings] == ["time_limit"]
    assert hurried.status == "no_consensus" and hurried.best_guess
    for bad in {"threads": 0}, {"time_limit": 0}, {"time_limit": -1}:
        with pytest.raises(aoresp.InputError, match="threads|time.limit"):
            aoresp.estimate(source, target, BOUND, **bad)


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
    assert "inline" not in aoresp.estimate(*make(counts[0])[:2], BOUND, device="opencl").device
    rotation_of(counts[0])  # which starts this context's threads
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
    assert [ctypes.sizeof(struct) for struct in structs] == [48, 144, 512, 56, 792]
    assert [ctypes.sizeof(struct) for struct in (_native.Problem, _native.Summary)] == [48, 552]
    structs = _native.RegisterOptions, _native.Surface, _native.Site, _native.Link
    assert [ctypes.sizeof(struct) for struct in structs] == [120, 40, 56, 544]
