import numpy as np

BOUND = 0.035


def make(count=2000, inliers=0.2, seed=0, shift=(0, 0, 0), dtype=np.float32):
    rng = np.random.default_rng(seed)
    rotation = np.linalg.qr(rng.normal(size=(3, 3)))[0]
    rotation *= np.linalg.det(rotation)
    source, seen = rng.normal(size=(2, count, 3))
    right = rng.random(count) < inliers
    seen[right] = source[right] + 0.01 * rng.normal(size=(right.sum(), 3))
    return source.astype(dtype), (seen @ rotation.T + shift).astype(dtype), rotation, right


def assert_near(found, rotation):
    np.testing.assert_allclose(found, rotation, atol=3e-3)
