import numpy as np
import pandas as pd
import pytest
from scenes import BOUND, assert_near, make

import aoresp


class Tensor:
    """As much of torch's as matters here: NumPy cannot take bfloat16, or one with gradients."""

    def __init__(self, array, bfloat16=False, requires_grad=False):
        self.array, self.bfloat16, self.requires_grad = array, bfloat16, requires_grad

    def detach(self):
        return Tensor(self.array, self.bfloat16)

    def cpu(self):
        return self

    def float(self):
        return Tensor(self.array, False, self.requires_grad)

    def is_floating_point(self):
        return True

    def element_size(self):
        return 2 if self.bfloat16 else 4

    def __array__(self, dtype=None, copy=None):
        if self.bfloat16 or self.requires_grad:
            raise (TypeError if self.bfloat16 else RuntimeError)("cannot convert")
        return self.array


class Broken:
    def __array__(self, dtype=None, copy=None):
        raise RuntimeError("no data")


def test_tensors_are_taken_and_a_broken_array_stops_no_other():
    source, target, rotation, _ = make()
    sources = [Tensor(source, bfloat16=True), Broken(), Tensor(source, requires_grad=True)]
    results = aoresp.estimate_many(sources, [target] * 3, BOUND)
    assert list(results.statuses) == ["ok", "bad_argument", "ok"]
    assert "no data" in results[1].message
    assert_near(results[2].rotation, rotation)


def test_nullable_frames_skip_what_is_missing():
    source, target, rotation, _ = make()
    frame = pd.DataFrame(source).astype("Float64")
    frame.iloc[3, 1] = pd.NA
    weights = pd.Series(np.ones(len(source), int), dtype="Int64")
    result = aoresp.estimate(frame, target, BOUND, weights=weights)
    assert_near(result.rotation, rotation)
    assert result.skipped == 1
    with pytest.raises(aoresp.InputError, match="real numbers"):
        aoresp.estimate(frame.astype("string"), target, BOUND)


def test_no_float16_weight_rounds_to_zero():
    source, target, _, _ = make(inliers=1)
    weights = np.full(len(source), 6e4, np.float16)
    weights[:100] = 1e-6
    assert np.mean(aoresp.estimate(source, target, BOUND, weights=weights).labels[:100] == 0) > 0.9
