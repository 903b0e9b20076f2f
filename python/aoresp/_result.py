"""What an estimate returns. These hold plain values only, so they pickle."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._errors import NoModelError

if TYPE_CHECKING:
    from scipy.spatial.transform import Rotation

Doubles = NDArray[np.float64]


class Quaternion(NamedTuple):
    """Hamilton's convention, with w >= 0."""

    w: float
    x: float
    y: float
    z: float


@dataclass(frozen=True, eq=False)
class Model:
    """target = rotation @ source + translation. Angles are in radians; see aoresp.h."""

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

    @property
    def transform(self) -> Doubles:
        """The 4 x 4 matrix, as Open3D takes it."""
        matrix = np.eye(4)
        matrix[:3, :3], matrix[:3, 3] = self.rotation, self.translation
        return matrix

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

    status: Literal["ok", "no_consensus", "degenerate"]
    message: str
    models: tuple[Model, ...]
    best_guess: Model | None
    labels: NDArray[np.int32]
    skipped: int
    device: str
    votes: Votes | None
    stage_seconds: dict[str, float]

    def __bool__(self) -> bool:
        return bool(self.models)

    @property
    def model(self) -> Model:
        """The strongest model. Raises NoModelError if there is none, as do the four below."""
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
    def transform(self) -> Doubles:
        return self.model.transform

    def as_scipy(self) -> Rotation:
        return self.model.as_scipy()


def copy_model(model: _native.Model) -> Model:
    return Model(
        rotation=np.frombuffer(model.rotation).reshape(3, 3).copy(),
        translation=np.frombuffer(model.translation).copy(),
        quaternion=Quaternion(*model.quaternion),
        axis=np.frombuffer(model.axis).copy(),
        angle=model.angle,
        inliers=model.inliers,
        expected_by_chance=model.expected_by_chance,
        rms=model.rms,
        stddev=model.stddev,
        covariance=np.frombuffer(model.covariance).reshape(6, 6).copy(),
    )


def copy_votes(votes: _native.Votes) -> Votes:
    angles = np.array(votes.angles[: votes.histograms * votes.bins], np.float32)
    return Votes(
        disc=np.ctypeslib.as_array(votes.disc, (votes.side, votes.side)).copy(),
        radius=votes.radius,
        angles=angles.reshape(votes.histograms, votes.bins),
        voters=votes.voters,
    )
