"""Triangle meshes of a map."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from . import _native

if TYPE_CHECKING:
    from ._field import Field

Block = tuple[int, int, int]


@dataclass(frozen=True, eq=False)
class Mesh:
    """Triangles that share their vertices, in the world's frame."""

    vertices: NDArray[np.float64]
    """N×3 metres."""
    normals: NDArray[np.float32]
    """N×3 unit vectors, which point out of the obstacle."""
    triangles: NDArray[np.uint32]
    """M×3 rows of `vertices`, anticlockwise as seen from outside."""

    def __repr__(self) -> str:
        return f"<Mesh of {len(self.vertices)} vertices and {len(self.triangles)} triangles>"


def from_arrays(arrays: _native._Mesh) -> Mesh:
    vertices, normals, triangles = arrays
    return Mesh(vertices.reshape(-1, 3), normals.reshape(-1, 3), triangles.reshape(-1, 3))


class Mesher:
    """Keeps the mesh of a map that changes, in a piece for each block of 8³ voxels."""

    def __init__(self) -> None:
        self._native = _native.Mesher()

    def update(self, field: Field) -> list[Block]:
        """Meshes again what has changed since the last call. Gives the blocks whose pieces now differ."""
        return self._native.update(field._native)

    def piece(self, block: Block) -> Mesh:
        """A block's piece, which is empty if it has gone. Neighbouring pieces meet exactly."""
        return from_arrays(self._native.mesh(block))

    def mesh(self) -> Mesh:
        """All the pieces as one."""
        return from_arrays(self._native.mesh(None))
