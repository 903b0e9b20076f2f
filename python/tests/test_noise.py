import numpy as np
import pytest
from scenes import assert_near, make

import aoresp


def test_sigmas_label_each_row_by_its_own():
    source, target, rotation, right = make(dtype=float)
    sigmas = np.full(len(source), 0.01)
    strict = np.flatnonzero(right)[:20]
    sigmas[strict] = 1e-4
    result = aoresp.estimate(source, target, sigmas=sigmas)
    assert_near(result.rotation, rotation)
    assert np.sum(result.labels[strict] == 0) <= 2
    many = aoresp.estimate_many([source, source], [target, target], sigmas=[sigmas, None])
    np.testing.assert_array_equal(many[0].labels, result.labels)
    assert "for every problem" in many[1].message


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"sigmas": np.r_[1, 1, 0, np.ones(1997)]}, "sigma of match 2 "),
        ({"sigmas": 0.01, "noise_bound": 1}, "bound of its own"),
        ({"sigmas": 0.01, "weights": np.ones(2000)}, "its own weight"),
        ({"keep_all": True, "models": 2}, "one model"),
    ],
)
def test_what_cannot_go_together_is_refused(options, cause):
    with pytest.raises(aoresp.InputError, match=cause):
        aoresp.estimate(*make()[:2], **options)


def test_keep_all_is_kabsch():
    source, target, _, _ = make(inliers=0.7, dtype=float)
    u, _, v = np.linalg.svd(target.T @ source)
    many = aoresp.estimate_many(source[None], target[None], keep_all=True)
    for result in aoresp.estimate(source, target, keep_all=True), many[0]:
        np.testing.assert_allclose(result.rotation, u @ v, atol=1e-6)
        assert not result.labels.any()


def test_points_in_a_plane_give_the_matrix_that_opencv_takes():
    matrix = np.array([[1.2, -0.5, 40], [0.5, 1.2, -25]])
    source = np.random.default_rng(0).uniform(0, 1000, (100, 1, 2))
    target = source @ matrix[:, :2].T + matrix[:, 2]
    target[:60] = target[59::-1].copy()
    many = aoresp.estimate_many([source, np.ones((5, 3)), source], [target] * 3, scale=True)
    for result in aoresp.estimate(source, target, scale=True), many[2]:
        np.testing.assert_allclose(result.affine, matrix, atol=1e-8)
    assert "most sources are N x 2" in many[1].message
    with pytest.raises(aoresp.InputError, match="both three, or both two"):
        aoresp.estimate(source, np.ones((100, 3)))
