"""Slices of ground, crowded towards every face where water leaves or the soil changes."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cellmodel.inputs.signals import Array
from cellmodel.physics.elastoplastic import Stratum, UnitCell
from cellmodel.results.elastoplastic import Quadrature
from numerical.elastoplastic.fd.records import ELASTIC, FLOW, MOHR_COULOMB, SLICE, SOIL


@dataclass(frozen=True, eq=False)
class Mesh:
    counts: np.ndarray  # of slices in each stratum
    faces: Array
    ground: np.ndarray  # SLICE records
    flows: np.ndarray  # FLOW records, before and after a drain is installed

    @cached_property
    def rule(self) -> Quadrature:
        return Quadrature((self.faces[1:] + self.faces[:-1]) / 2, np.diff(self.faces))


class Meshes:
    """Nested meshes of a cell. Level 0 has about `slices` slices in uniform ground."""

    def __init__(self, cell: UnitCell, slices: float) -> None:
        self.cell, strata = cell, cell.strata
        thickness = np.array([s.thickness for s in strata])
        compliance = thickness / [s.M for s in strata]
        share = np.maximum(compliance / compliance.sum(), 0.3 * thickness / thickness.sum())
        if cell.shear:  # the soil slides past the column's head, however stiff its crust
            share[0] = max(share[0], 0.1)
        self.crowded = np.array([self._crowded(i) for i in range(len(strata))])
        wanted = slices * np.sqrt(share) * (0.6 + 0.4 * self.crowded[:, 1])
        self.counts = np.maximum(np.round(wanted), 1).astype(int)
        self.constants = np.array([self._constants(s) for s in strata], dtype=SLICE)
        self.flows = np.array(
            [
                [(f.around, f.within, f.soil, f.core, f.conduit) for f in flows]
                for flows in zip(*((s.early_flow, s.flow) for s in strata), strict=True)
            ],
            dtype=FLOW,
        )
        self._made: dict[int, Mesh] = {}

    def __getitem__(self, level: int) -> Mesh:
        if level not in self._made:
            self._made[level] = self._mesh(self.counts * 2**level)
        return self._made[level]

    def _crowded(self, i: int) -> tuple[bool, bool]:
        """At its top and its bottom. Only an impervious base needs no small slices."""
        return True, i < len(self.cell.strata) - 1 or self.cell.case.ground.drained_base

    def _constants(self, stratum: Stratum) -> tuple[float, ...]:
        clay, stone, a = stratum.clay, stratum.stone, self.cell.case.ground.a
        outside, inside = self.cell.pressure_shares(stratum)
        values = {
            "M": stratum.M,
            "K": stratum.K,
            "cap": stratum.cap[0],
            "core_cap": stratum.cap[1],
            "slack": self.cell.slack,
            "least": math.exp(self.cell.slack),
            "voids": stratum.voids,
            "adhesion": stratum.wall[0],
            "beta": stratum.wall[1],
            "at_rest": stratum.wall[2],
            "keeps_ch": stratum.kh.keeps_c,
            "keeps_cv": stratum.kv.keeps_c,
            "softening_h": stratum.kh.softening,
            "softening_v": stratum.kv.softening,
            "drained": stratum.drained,
            "submerges": stratum.submerges,
            "core": SOIL,
            "bulges": stratum.bulges,
            "lever": outside - inside,
        }
        if clay:
            values |= {"lam": clay.lam, "kappa": clay.kappa, "mu": clay.mu}
        if stone:
            values |= {
                "core": MOHR_COULOMB if stone.friction else ELASTIC,
                "bulk": stone.bulk,
                "shear": stone.shear,
                "sin_friction": math.sin(stone.friction or 0.0),
                "sin_dilation": math.sin(stone.dilation),
                "cohesion": stone.cohesion,
                "K0": stone.K0,
                "hoop_stiffness": stone.hoop_stiffness / a,
                "hoop_strength": stone.hoop_strength / a,
            }
        return tuple(values.get(name, 0.0) for name in SLICE.names or ())

    def _mesh(self, counts: np.ndarray) -> Mesh:
        """Faces at Chebyshev points: the first slice shrinks as 1/n², like the error elsewhere."""
        cell, ground, start = self.cell, np.repeat(self.constants, counts), 0
        faces = np.empty(len(ground) + 1)
        for stratum, n, (_, both) in zip(cell.strata, counts, self.crowded, strict=True):
            x = 1 - np.cos(np.arange(n + 1) * (np.pi / n if both else np.pi / (2 * n)))
            here = faces[start : start + n + 1]
            here[:] = stratum.top + stratum.thickness / x[-1] * x
            here[-1] = stratum.bottom
            initial, past = cell.stresses(stratum, (here[1:] + here[:-1]) / 2)
            rows = ground[start : start + n]
            rows["initial"], rows["past"] = initial, np.log(past / initial) if stratum.clay else 0
            rows["kh"], rows["kv"] = (k.initial(initial, past) for k in (stratum.kh, stratum.kv))
            start += n
        z = (faces[1:] + faces[:-1]) / 2
        ground["h"], ground["influence"] = np.diff(faces), cell.influence(z)
        ground["headroom"], ground["from_base"] = cell.headroom(z), cell.from_base(z)
        ground["sucked"] = cell.sucked(z) * (1 - ground["drained"])
        return Mesh(counts, faces, ground, np.repeat(self.flows, counts, axis=1))
