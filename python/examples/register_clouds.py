"""Registers two clouds: Open3D finds the matches, aoresp the likely motions, and ICP the best.

Usage: register_clouds.py SOURCE TARGET VOXEL OUTPUT

VOXEL is the scale of the features in the clouds' units: 0.05 suits a room in metres. OUTPUT gets
both clouds, with the source moved onto the target.
"""

import sys
from collections.abc import Sequence

import numpy as np
import open3d as o3d
from numpy.typing import NDArray

import aoresp


def describe(
    cloud: o3d.geometry.PointCloud, voxel: float
) -> tuple[NDArray[np.float64], o3d.pipelines.registration.Feature]:
    """The thinned points, and their FPFH features."""
    near = o3d.geometry.KDTreeSearchParamHybrid
    thinned = cloud.voxel_down_sample(voxel)
    thinned.estimate_normals(near(radius=2 * voxel, max_nn=30))
    thinned.orient_normals_towards_camera_location(thinned.get_center())
    features = o3d.pipelines.registration.compute_fpfh_feature(thinned, near(5 * voxel, 100))
    return np.array(thinned.points), features


def choose(
    source: o3d.geometry.PointCloud,
    target: o3d.geometry.PointCloud,
    candidates: Sequence[aoresp.Model],
    voxel: float,
) -> NDArray[np.float64]:
    """Refines each pose by ICP, and takes the one that brings most of the clouds into contact.

    Where the overlap is small, a wrong pose can touch more than the true one. So the order that the
    matches gave counts too.
    """
    registration = o3d.pipelines.registration
    source, target = (cloud.voxel_down_sample(voxel / 2) for cloud in (source, target))
    target.estimate_normals(o3d.geometry.KDTreeSearchParamHybrid(radius=2 * voxel, max_nn=30))
    to_planes = registration.TransformationEstimationPointToPlane()
    poses = [
        registration.registration_icp(
            source, target, voxel, model.transform, to_planes
        ).transformation
        for model in candidates
    ]
    contacts = [
        registration.evaluate_registration(source, target, voxel / 2, pose).fitness
        for pose in poses
    ]
    return np.array(poses[np.argmax(contacts / np.sqrt(1 + np.arange(len(poses))))])


def main() -> None:
    if len(sys.argv) != 5:
        sys.exit(__doc__)
    source, target = (o3d.io.read_point_cloud(path) for path in sys.argv[1:3])
    if source.is_empty() or target.is_empty():
        sys.exit("Open3D read no points from one of the clouds")
    voxel = float(sys.argv[3])
    source_points, source_features = describe(source, voxel)
    target_points, target_features = describe(target, voxel)
    tree = o3d.geometry.KDTreeFlann(target_features)
    nearest = [tree.search_knn_vector_xd(feature, 1)[1][0] for feature in source_features.data.T]

    result = aoresp.estimate(
        source_points, target_points[nearest], noise_bound=2 * voxel, rigid=True, candidates=8
    )
    if not result.candidates:
        sys.exit(result.message)
    in_doubt = not result or bool(result.warnings)
    if in_doubt:
        print("The matches leave the pose in doubt, so the choice rests on ICP.", file=sys.stderr)
    transform = choose(source, target, result.candidates if in_doubt else result.models, voxel)
    np.savetxt(sys.stdout, transform, fmt="%15.9f")
    if not o3d.io.write_point_cloud(sys.argv[4], source.transform(transform) + target):
        sys.exit(f"cannot write {sys.argv[4]}")


if __name__ == "__main__":
    main()
