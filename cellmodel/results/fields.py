"""The whole cell at one time, as a finite-element method holds it."""

from dataclasses import dataclass

import numpy as np

from cellmodel.inputs.signals import Array

STATES = ("elastic", "hardening", "failure")  # the meaning of 0, 1 and 2 in `Snapshot.plastic`


@dataclass(frozen=True, eq=False)
class Snapshot:
    """Arrays by element, and then by its nine nodes or its Gauss points, in m and kPa.

    Nodes are the corners, the middles of the sides and the centre. Stress and strain are positive
    in compression, and ordered (r, z, θ, rz) with engineering shear strain.
    """

    time: float
    stone: np.ndarray  # whether each element is part of the column
    layer: np.ndarray  # the number of its [[soil]] table, from 1; 0 in the fill
    nodes: Array  # r and z
    displacement: Array  # outward and downward, at the nodes
    pore_pressure: Array  # the excess, at the nodes
    points: Array  # r and z
    volume: Array  # that each point stands for, per radian or per metre run
    initial_stress: Array  # effective
    stress: Array  # effective, with the initial stress
    total_stress: Array  # the rise in total vertical stress
    strain: Array
    plastic: np.ndarray  # which points lie on a yield surface: see `STATES`

    @property
    def p(self) -> Array:
        """The mean effective stress."""
        return invariants(self.stress)[0]

    @property
    def q(self) -> Array:
        """The deviator stress, √(3 J2)."""
        return invariants(self.stress)[1]

    @property
    def shear_strain(self) -> Array:
        """εq, the strain that does work with q."""
        return 2 / 3 * invariants(self.strain * [1, 1, 1, 0.5])[1]

    def by_element(self, values: Array) -> Array:
        """The mean over each element of values at the Gauss points."""
        return np.asarray(
            np.einsum(
                "ei,ei...->e...", self.volume / self.volume.sum(axis=1, keepdims=True), values
            )
        )


def invariants(tensor: Array) -> tuple[Array, Array]:
    """The mean and √(3 J2), of components (r, z, θ, rz) along the last axis."""
    mean = tensor[..., :3].mean(axis=-1)
    normal = ((tensor[..., :3] - mean[..., None]) ** 2).sum(axis=-1)
    return mean, np.sqrt(1.5 * normal + 3 * tensor[..., 3] ** 2)
