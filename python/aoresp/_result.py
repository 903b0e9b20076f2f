"""What an estimate returns. These hold plain values only, so they pickle."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ._errors import NoModelError

if TYPE_CHECKING:
    from scipy.spatial.transform import Rotation

Doubles = NDArray[np.float64]
# The last five are errors, which `estimate` raises and `estimate_many` reports for each problem.
Status = Literal[
    "ok",
    "no_consensus",
    "degenerate",
    "bad_argument",
    "out_of_memory",
    "no_device",
    "build_failed",
    "device_failed",
]


class Notice(NamedTuple):
    """A warning, such as "ambiguous", "needs_scale" or "time_limit", and what to do."""

    code: str
    message: str


class Quaternion(NamedTuple):
    """Hamilton's convention, with w >= 0."""

    w: float
    x: float
    y: float
    z: float


@dataclass(frozen=True, eq=False)
class Model:
    """target = scale * rotation @ source + translation. Angles are in radians; see aoresp.h."""

    rotation: Doubles
    translation: Doubles
    quaternion: Quaternion
    axis: Doubles
    angle: float
    inliers: int
    expected_by_chance: float
    rms: float
    stddev: float
    covariance: Doubles
    scale: float = 1.0
    scale_stddev: float = 0.0
    overlap: float = 0.0
    surface_rms: float = 0.0

    @property
    def transform(self) -> Doubles:
        """The 4 x 4 matrix, as Open3D takes it."""
        matrix = np.eye(4)
        matrix[:3, :3], matrix[:3, 3] = self.scale * self.rotation, self.translation
        return matrix

    @property
    def affine(self) -> Doubles:
        """For points in a plane: the 2 x 3 matrix, as OpenCV's warpAffine takes it."""
        return self.transform[:2, [0, 1, 3]].copy()

    def as_scipy(self) -> Rotation:
        """The rotation as SciPy's, which must be installed."""
        from scipy.spatial.transform import Rotation

        w, x, y, z = self.quaternion
        return Rotation.from_quat([x, y, z, w])


@dataclass(frozen=True, eq=False)
class Votes:
    """The axis vote, and the angle vote about the axis of each model or of the best guess.

    An axis (x, y, z) with z >= 0 is at row `len(disc) / 2 + radius * y / (1 + z)`, and at the
    column given likewise by x. Each row of `angles` runs from -pi to pi.
    """

    disc: NDArray[np.float32]
    radius: float
    angles: NDArray[np.float32]
    voters: int


@dataclass(frozen=True, eq=False)
class Result:
    """True if a model was found. Otherwise `message` says why not."""

    status: Status
    message: str
    models: tuple[Model, ...]
    best_guess: Model | None
    labels: NDArray[np.int32]
    skipped: int
    device: str
    votes: Votes | None
    stage_seconds: dict[str, float]
    noise_bound: float = 0.0
    warnings: tuple[Notice, ...] = ()
    candidates: tuple[Model, ...] = ()
    residuals: NDArray[np.float32] | None = None
    voxel: float = 0.0  # after `register`, like the next
    matches: int = 0

    def __bool__(self) -> bool:
        return bool(self.models)

    @property
    def model(self) -> Model:
        """The strongest model. Raises NoModelError if there is none, as do those below."""
        if not self.models:
            raise NoModelError(self.message)
        return self.models[0]

    @property
    def rotation(self) -> Doubles:
        return self.model.rotation

    @property
    def translation(self) -> Doubles:
        return self.model.translation

    @property
    def scale(self) -> float:
        return self.model.scale

    @property
    def transform(self) -> Doubles:
        return self.model.transform

    @property
    def affine(self) -> Doubles:
        return self.model.affine

    def as_scipy(self) -> Rotation:
        return self.model.as_scipy()
