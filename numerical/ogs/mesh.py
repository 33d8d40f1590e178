"""A grid of nine-node rectangles, and its files. OpenGeoSys's x is r, and its y is −z.

OpenGeoSys cannot tie nodes together. A rigid top is therefore two more rows of elements: a plate,
on links that are stiff only vertically and so pass no shear to the ground. A fill is more rows too,
which in a section lean with its side and end there.
"""

import math
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, ElementTree, SubElement

import numpy as np

from cellmodel.inputs.signals import Array
from cellmodel.physics.continuum import Continuum
from cellmodel.physics.coupled_section import crest
from cellmodel.physics.section import Geometry

# An element's nodes in VTK's order, as half cells (down, across) from its upper inner corner.
_NODES = np.array([(2, 0), (2, 2), (0, 2), (0, 0), (2, 1), (1, 2), (0, 1), (1, 0), (1, 1)])
_VTK_CELLS = {1: 1, 3: 21, 8: 23, 9: 28}  # by their number of nodes
_VTK_NUMBERS = {"f": "Float64", "i": "Int32", "u": "UInt64"}


@dataclass(frozen=True, eq=False)
class Mesh:
    """Nodes and elements are numbered row by row from the top."""

    ground: Continuum
    radii: Array
    depths: Array  # of the ground's lines
    heights: Array = field(default_factory=lambda: np.zeros(1))  # of the fill's, from 0
    shape: Geometry | None = None  # of a section

    @property
    def round(self) -> bool:
        return self.shape.round if self.shape else self.ground.case.ground.axisymmetric

    @property
    def order(self) -> int:
        """Of integration. A section has eight nodes and 2 × 2 points, which lock less."""
        return 2 if self.shape else 3

    @property
    def cap(self) -> int:
        """The rows of a rigid top. With no column the top stays level by itself."""
        case = self.ground.case
        return 2 if case.biot.top == "rigid" and case.ground.a and not self.shape else 0

    @cached_property
    def lines(self) -> Array:
        """The depths, with those of the cap or the fill."""
        above = 0.1 * self.radii[-1] * np.arange(self.cap, 0, -1), self.heights[:0:-1]
        return np.append(-np.concatenate(above), self.depths)

    @cached_property
    def nodes(self) -> tuple[Array, Array]:
        """r and z, each by row and column."""
        r, z = np.meshgrid(_with_middles(self.radii), _with_middles(self.lines))
        if shape := self.shape:
            side = _with_middles(np.array([crest(shape, -depth) for depth in self.lines]))[:, None]
            r = np.where(r < shape.toe, r * (side / shape.toe), r - (shape.toe - side))
        return r, z

    @cached_property
    def numbers(self) -> Any:
        return np.arange(self.nodes[0].size).reshape(self.nodes[0].shape)

    @cached_property
    def elements(self) -> Any:
        rows, columns = self.numbers.shape
        corners = self.numbers[: rows - 1 : 2, : columns - 1 : 2]
        x, z = np.meshgrid(_with_middles(self.radii)[1::2], _with_middles(self.lines)[1::2])
        there = np.ones(x.shape, dtype=bool)
        if shape := self.shape:
            berm = shape.case.section.berm
            low = -z < (berm.height if berm else 0.0)
            there = (z > 0) | (x < np.where(low, shape.foot, shape.toe))
        return corners[there][:, None] + _NODES @ [columns, 1]

    @cached_property
    def used(self) -> Any:
        """The nodes that have an element."""
        return np.unique(self.elements[:, : 6 + self.order])

    @cached_property
    def rows(self) -> Any:
        """Each element's, from the top."""
        return self.elements[:, 3] // (2 * self.numbers.shape[1])

    @cached_property
    def materials(self) -> Any:
        """Each element's block. The rows above the ground follow the last block."""
        r, z = (x.ravel()[self.elements[:, 8]] for x in self.nodes)
        found = len(self.ground.blocks) + self.rows
        for i, x in enumerate(self.ground.blocks):
            found[(x.top < z) & (z < x.bottom) & (x.zone.inner < r) & (r < x.zone.outer)] = i
        return found

    def edges(self, z: float, inner: float, outer: float) -> Any:
        """The three-node edges along a level, between two of the ground's radii."""
        row = self.numbers[2 * np.abs(self.lines - z).argmin()]
        edges = np.column_stack([row[:-1:2], row[2::2], row[1::2]])
        middles = self.nodes[0][-1, 1::2]
        return edges[(inner < middles) & (middles < outer)]

    def write(self, path: Path, cells: Any, values: dict[str, Any] | None = None) -> None:
        """A VTU file of these cells, with `values` on them and their nodes' numbers in the mesh."""
        cells = cells[:, : 6 + self.order]
        used, local = np.unique(cells, return_inverse=True)
        r, z = (x.ravel()[used] for x in self.nodes)
        count, size = cells.shape
        root = Element("VTKFile", type="UnstructuredGrid", version="0.1")
        piece = SubElement(SubElement(root, "UnstructuredGrid"), "Piece")
        piece.attrib = {"NumberOfPoints": str(len(used)), "NumberOfCells": str(count)}
        groups = {
            "PointData": {"bulk_node_ids": np.searchsorted(self.used, used).astype(np.uint64)},
            "CellData": values or {},
            "Points": {"Points": np.column_stack([r, -z, 0 * r])},
            "Cells": {
                "connectivity": local.ravel(),
                "offsets": size * np.arange(1, count + 1),
                "types": np.full(count, _VTK_CELLS[size]),
            },
        }
        for tag, arrays in groups.items():
            group = SubElement(piece, tag)
            for name, array in arrays.items():
                kind, width = _VTK_NUMBERS[array.dtype.kind], str(array.size // len(array))
                data = SubElement(group, "DataArray", type=kind, Name=name, format="ascii")
                data.set("NumberOfComponents", width)
                data.text = " ".join(map(repr, array.ravel().tolist()))
        ElementTree(root).write(path)


def graded_mesh(ground: Continuum, fineness: float, age: float) -> Mesh:
    """Cells shrink towards where water leaves, to resolve what drains in the time `age`."""
    cell, blocks = ground.case.ground, ground.blocks
    a, b, H = cell.a, cell.b, cell.H
    width = min(b - a, 2 * a, H / 4) if a else H / 8

    def skin(direction: str) -> float:
        c = min(getattr(x.soil, direction) * x.soil.M for x in cell.layers) / cell.gamma_w
        return float(np.clip(0.3 * math.sqrt(c * age), 0.004 * width, 0.15 * width))

    # Each depth to refine, with the distance from it within which cells stop shrinking.
    foci = {layer.top: width for layer in cell.layers}
    outlets = [0.0, *[cell.length] * cell.floating, *[H] * cell.drained_base]
    outlets += [low.top for high, low in pairwise(blocks) if high.drained != low.drained]
    foci |= dict.fromkeys(outlets, skin("kv"))
    levels = sorted({H, *(block.top for block in blocks)})
    depths = divide(levels, foci, H / (2 if a else 5), fineness)
    if not a:
        return Mesh(ground, np.array([0.0, b]), depths)
    rings = sorted({b, *(block.zone.inner for block in blocks)})
    inside = divide([r for r in rings if r <= a], {a: a}, math.inf, fineness)
    outside = divide([r for r in rings if r >= a], {a: skin("kh")}, (b - a) / 1.5, fineness)
    heights = np.zeros(1)
    if ground.fill:
        levels = sorted({0.0, ground.fill.thickness.final, ground.fill.thickness.peak})
        heights = divide(levels, {0.0: 0.15 * width}, math.inf, fineness)
        if ground.parabolic:  # the stone shears most here, and no band may cross it
            inside = inside[(inside == 0) | (inside >= blocks[0].zone.outer)]
    return Mesh(ground, np.append(inside, outside[1:]), depths, heights)


def divide(bounds: list[float], foci: dict[float, float], widest: float, fineness: float) -> Array:
    """Lines at the bounds, and between them evenly in Σ ± ln(distance to a focus) + x/widest."""
    places, cores = np.array(list(foci.items())).T
    lines = [bounds[0]]
    for start, end in pairwise(bounds):
        half = (end - start) / 2 * np.geomspace(1e-7, 1, 200)
        x = np.concatenate([[start], start + half, end - half[-2::-1], [end]])
        nearest = (np.abs((x[1:] + x[:-1])[:, None] / 2 - places) + cores).min(axis=1)
        cells = np.append(0.0, np.cumsum(np.diff(x) * (0.8 / nearest + 1 / widest)))
        count = math.ceil(max(round(cells[-1]), 1) * fineness - 1e-9)
        lines += [*np.interp(cells[-1] * np.arange(1, count) / count, cells, x), end]
    return np.array(lines)


def _with_middles(lines: Array) -> Array:
    return np.interp(np.arange(2 * len(lines) - 1) / 2, np.arange(len(lines)), lines)
