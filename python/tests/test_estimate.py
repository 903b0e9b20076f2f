import pickle
import tracemalloc

import numpy as np
import pytest
from scenes import BOUND, assert_near, make

import aoresp


def test_a_result_describes_one_rotation_in_every_form():
    source, target, rotation, right = make()
    result = aoresp.estimate(source, target, noise_bound=BOUND)
    model = result.model
    assert result and result.status == "ok" and result.device.startswith("inline")
    assert result.noise_bound == BOUND and result.warnings == ()
    assert_near(model.rotation, rotation)
    assert np.mean((result.labels == 0) == right) > 0.99
    assert model.inliers == np.sum(result.labels == 0)
    np.testing.assert_allclose(result.as_scipy().as_matrix(), model.rotation, atol=1e-12)
    np.testing.assert_allclose(result.as_scipy().as_rotvec(), model.axis * model.angle, atol=1e-12)
    assert model.rms == pytest.approx(0.01 * 3**0.5, rel=0.1)
    assert model.stddev**2 == pytest.approx(np.trace(model.covariance))


@pytest.mark.parametrize(
    "options",
    [
        {"rigid": True},
        {"translation": (1, -2, 3)},
        {"translation": np.array([1, -2, 3]), "method": "axis-angle", "vote_all": True},
        {"translation": [1, -2, 3], "method": "joint", "seed": 2**63, "min_inlier_share": 0.1},
        {"rigid": True, "models": 3, "device": "cpu"},
    ],
)
def test_the_transform_moves_the_source_onto_the_target(options):
    source, target, rotation, _ = make(shift=(1, -2, 3))
    result = aoresp.estimate(source, target, BOUND, **options)
    assert len(result.models) == 1
    assert_near(result.transform, np.r_[np.c_[rotation, [1, -2, 3]], [[0, 0, 0, 1]]])


def test_scale_and_bound_come_from_the_data():
    source, target, rotation, right = make(shift=(1, -2, 3))
    result = aoresp.estimate(source, 250 * target, scale=True, residuals=True)
    assert_near(result.transform[:3] / 250, np.c_[rotation, [1, -2, 3]])
    assert abs(result.scale - 250) < 4 * result.model.scale_stddev < 1
    assert 2.6 < result.noise_bound / 2.5 < 5.6
    moved = source @ result.transform[:3, :3].T + result.translation
    distances = np.linalg.norm(moved - 250 * target, axis=1)
    np.testing.assert_allclose(result.residuals, distances, rtol=1e-3, atol=1e-3)


def test_a_known_axis_stays():
    source, target, rotation, _ = make()
    axis = aoresp.estimate(source, target, BOUND).model.axis
    result = aoresp.estimate(source, target, BOUND, axis=3 * axis, candidates=2)
    np.testing.assert_allclose(result.model.axis, axis, atol=1e-9)
    assert_near(result.candidates[0].rotation, rotation)


def test_a_warning_names_the_cause():
    result = aoresp.estimate(*make(shift=(1, -2, 3))[:2], BOUND)
    assert not result and [warning.code for warning in result.warnings] == ["needs_translation"]
    assert "rigid=True" in result.warnings[0].message


def test_directions_and_skipped_rows():
    source, target, rotation, _ = make()
    source[:3] = [[0, 0, 0], [np.nan, 0, 0], [0, np.inf, 0]]
    result = aoresp.estimate(source, 50 * target, BOUND, directions=True)
    assert_near(result.rotation, rotation)
    assert result.skipped == 3


@pytest.mark.parametrize("dtype", [np.float32, np.float64, np.float16, ">f8"])
def test_any_layout_and_type(dtype):
    source, target, rotation, _ = make(dtype=dtype)
    pairs = np.c_[source, target]
    for x, y in (
        (pairs[:, :3], pairs[:, 3:]),
        (np.asfortranarray(source), target.tolist()),
        (source[::-1], target[::-1]),
        (source[:, None], target[:, None]),
    ):
        assert_near(aoresp.estimate(x, y, BOUND).rotation, rotation)


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_arrays_are_not_copied(dtype):
    pairs = np.hstack(make(200_000, dtype=dtype)[:2])
    tracemalloc.start()
    result = aoresp.estimate(pairs[:, :3], pairs[:, 3:], BOUND)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1.5 * result.labels.nbytes


def test_weights_of_any_size_and_masks_remove_matches():
    source, target, rotation, right = make()
    assert not aoresp.estimate(source, target, BOUND, weights=~right)
    assert_near(aoresp.estimate(source, target, BOUND, weights=1e300 * right).rotation, rotation)
    masked = np.ma.masked_array(source, np.repeat(right[:, None], 3, 1))
    assert aoresp.estimate(masked, target, BOUND).skipped == right.sum()


def test_no_model_is_a_result():
    result = aoresp.estimate(*make(inliers=0)[:2], BOUND)
    assert not result and result.status == "no_consensus" and result.best_guess.inliers < 8
    assert (result.labels == -1).all()
    with pytest.raises(aoresp.NoModelError, match="chance"):
        result.transform  # noqa: B018


@pytest.mark.parametrize(
    ("change", "says"),
    [
        ({"noise_bound": -1}, "positive and finite"),
        ({"target": np.zeros((5, 3))}, "must match row i"),
        ({"source": np.zeros((3, 2000))}, "transpose"),
        ({"source": np.zeros((2000, 3), complex)}, "real numbers"),
        ({"weights": np.full(2000, -1e-300)}, "match 0"),
        ({"weights": [1, 2]}, "one for each"),
        ({"noise_bound": np.full(2000, 0.1)}, "one number for all"),
        ({"noise_bound": "large"}, "real numbers"),
        ({"source": np.zeros((4, 2000, 3))}, "estimate_many"),
        ({"axis": (0, 0, 0)}, "not zero"),
        ({"axis": np.eye(3)}, "three numbers"),
        ({"models": 1.5}, "whole number"),
        ({"models": 0}, "models is 0"),
        ({"models": 2**32 + 1}, "models is"),
        ({"seed": -1}, "seed is -1"),
        ({"method": "fast"}, "choose from"),
        ({"translation": (1, 2)}, "three numbers"),
        ({"translation": (0, 0, 0), "rigid": True}, "one or the other"),
    ],
)
def test_bad_input_raises_with_the_cause(change, says):
    source, target, *_ = make()
    with pytest.raises(aoresp.InputError, match=says):
        aoresp.estimate(**{"source": source, "target": target, "noise_bound": BOUND, **change})


def test_contexts():
    source, target, rotation, _ = make()
    with pytest.raises(aoresp.DeviceError, match="abacus"):
        aoresp.Context("abacus")
    with aoresp.Context(0) as context:
        assert context.device == aoresp.devices()[0].name
        assert_near(aoresp.estimate(source, target, BOUND, device=context).rotation, rotation)
        with pytest.raises(aoresp.InputError, match="callback"):
            aoresp.estimate(
                source, target, BOUND, device=context, progress=lambda _: context.close()
            )
    with pytest.raises(aoresp.InputError, match="closed"):
        aoresp.estimate(source, target, BOUND, device=context)


def test_votes_and_the_profile_survive_pickling():
    result = aoresp.estimate(*make()[:2], BOUND, keep_votes=True, profile=True)
    copy = pickle.loads(pickle.dumps(result))
    votes, axis = copy.votes, copy.model.axis * np.sign(copy.model.axis[2])
    peak = np.unravel_index(votes.disc.argmax(), votes.disc.shape)
    wanted = len(votes.disc) / 2 + votes.radius * axis[1::-1] / (1 + axis[2])
    np.testing.assert_allclose(np.add(peak, 0.5), wanted, atol=2)
    assert votes.angles.shape == (1, 180)
    assert votes.angles.argmax() * 2 - 179 == pytest.approx(np.degrees(copy.model.angle), abs=2)
    assert "refit" in copy.stage_seconds
    np.testing.assert_array_equal(copy.labels, result.labels)


@pytest.mark.parametrize("bound", [0.01, 1e-9, "auto"])
@pytest.mark.parametrize("motion", [{}, {"rigid": True}, {"scale": True}])
def test_no_consensus_always_has_a_best_guess(bound, motion):
    sources, targets = np.random.default_rng(1).normal(size=(2, 20, 6, 3))
    results = aoresp.estimate_many(sources, targets, bound, **motion)
    declined = [result for result in results if result.status == "no_consensus"]
    assert len(declined) >= 18
    for result in declined:
        assert np.linalg.det(result.best_guess.rotation) == pytest.approx(1)
        assert np.isfinite(result.best_guess.transform).all()
