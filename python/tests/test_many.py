import pickle
import signal

import numpy as np
import pytest
from scenes import BOUND, assert_near, make

import aoresp


def assert_same(result, single):
    assert (result.status, result.message, result.device) == (
        single.status,
        single.message,
        single.device,
    )
    assert (result.warnings, result.noise_bound) == (single.warnings, single.noise_bound)
    for mine, theirs in zip(result.models, single.models, strict=True):
        np.testing.assert_equal(vars(mine), vars(theirs))
    np.testing.assert_array_equal(result.labels, single.labels)
    np.testing.assert_array_equal(result.residuals, single.residuals)


@pytest.mark.parametrize("threads", [None, 1, 3])
def test_a_stack_gives_what_single_calls_give(threads):
    scenes = [make(300, inliers=0.4 * (seed != 4), seed=seed) for seed in range(30)]
    sources, targets, rotations, _ = map(np.array, zip(*scenes, strict=True))
    results = aoresp.estimate_many(sources[::-1], targets[::-1], threads=threads, residuals=True)
    results = pickle.loads(pickle.dumps(results))
    for result, source, target in zip(results[::-1], sources, targets, strict=True):
        assert_same(result, aoresp.estimate(source, target, residuals=True))
    assert results.statuses.tolist() == ["ok"] * 25 + ["no_consensus"] + ["ok"] * 4
    np.testing.assert_allclose(
        results.rotations[results.ok], rotations[::-1][results.ok], atol=0.01
    )
    np.testing.assert_array_equal(results.transforms[-1], results[-1].transform)
    assert np.isnan(results.transforms[25]).all()


def test_bad_problems_lose_no_others():
    source, target, rotation, right = make()
    results = aoresp.estimate_many(
        [source, source[:1], source.T, source, source[:900].tolist()],
        [target, target[:1], target, target, target[:900]],
        BOUND,
        weights=[None, None, None, [1, 2], right[:900]],
    )
    assert results.statuses.tolist() == ["ok", *["bad_argument"] * 3, "ok"]
    for result, says in zip(results[1:4], ("too few", "transpose", "one for each"), strict=True):
        assert says in result.message and (result.labels == -1).all()
    assert_near(results[4].rotation, rotation)


def test_a_bad_call_raises():
    source, target, *_ = make()
    assert aoresp.estimate_many([], [], BOUND).transforms.shape == (0, 4, 4)
    with pytest.raises(aoresp.InputError, match="1 sources, but 2 targets"):
        aoresp.estimate_many([source], [target, target], BOUND)
    with pytest.raises(aoresp.InputError, match="B x N x 3"):
        aoresp.estimate_many(source, target, BOUND)
    with pytest.raises(aoresp.InputError, match="positive"):
        aoresp.estimate_many([source], [target], -1)


def test_ctrl_c_ends_the_batch():
    source, target, *_ = make()
    fractions = []

    def press_ctrl_c(fraction):
        fractions.append(fraction)
        signal.raise_signal(signal.SIGINT)

    with pytest.raises(KeyboardInterrupt):
        aoresp.estimate_many(
            [source] * 100, [target] * 100, BOUND, threads=1, progress=press_ctrl_c
        )
    assert len(fractions) == 1 and fractions[0] < 1
