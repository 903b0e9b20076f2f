"""Registers two clouds that Open3D has read.

Usage: register_clouds.py SOURCE TARGET [VOXEL] OUTPUT

It prints the 4 x 4 matrix. OUTPUT gets both clouds, with the source moved onto the target.
"""

import sys

import numpy as np
import open3d as o3d

import aoresp


def main() -> None:
    if len(sys.argv) not in (4, 5):
        sys.exit(__doc__)
    source, target = (o3d.io.read_point_cloud(path) for path in sys.argv[1:3])
    result = aoresp.register(source, target, float(sys.argv[3]) if len(sys.argv) == 5 else None)
    if not result:
        sys.exit(result.message)
    for warning in result.warnings:
        print(warning.message, file=sys.stderr)
    np.savetxt(sys.stdout, result.transform, fmt="%15.9f")
    if not o3d.io.write_point_cloud(sys.argv[-1], source.transform(result.transform) + target):
        sys.exit(f"cannot write {sys.argv[-1]}")


if __name__ == "__main__":
    main()
