"""Writes the project file and meshes.

The process is HYDRO_MECHANICS. That asks each law for its stiffness at zero stress, where Cam-clay
has none, and each permeability for a derivative that a formula cannot give. So clay with Cc or Ck
takes RICHARDS_MECHANICS, held saturated: the equations are then the same.

Only numbers and fixed names go in: no title, layer name or point name of the user's.
"""

import shutil
from collections.abc import Iterable, Iterator
from itertools import pairwise
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, ElementTree, SubElement, indent

import numpy as np

from cellmodel.inputs.loading import USUAL_FILL_WEIGHT
from cellmodel.inputs.signals import Array, History
from cellmodel.physics.continuum import CamClay
from cellmodel.results.accuracy import settlement_scale
from numerical.ogs import materials, script
from numerical.ogs.materials import Law, Value
from numerical.ogs.mesh import Mesh
from numerical.ogs.schedule import Schedule

PROJECT, OUTPUT = "cell.prj", "step"
_ITERATIONS = 25  # of Newton's method, before a step is cut
SHORTEST = 2.0**-10  # of a step
_GRAVITY = 1e-15  # none for the water; the solid's density is scaled up to give a body force
_AT_ONCE = 1e-30  # s: a step of no length
_TICKS = 16  # in each step, at which the fill's rows are given


def _add(parent: Element, tag: str, content: Any = None, **attributes: str) -> Element:
    """A child that holds text, numbers, or the children that a dictionary describes."""
    element = SubElement(parent, tag, attributes)
    if isinstance(content, dict):
        for key, value in content.items():
            for item in value if isinstance(value, list) else [value]:
                _add(element, key, item)
    elif isinstance(content, str | int):
        element.text = str(content)
    elif content is not None:
        element.text = " ".join(map(repr, np.ravel(content).astype(float).tolist()))
    return element


def _constants(**values: Any) -> list[dict[str, Any]]:
    return [{"name": name, "type": "Constant", "value": value} for name, value in values.items()]


class Project:
    def __init__(self, folder: Path, mesh: Mesh, steps: Schedule) -> None:
        self.folder, self.mesh, self.steps = folder, mesh, steps
        self.ground, self.case, self.cell = mesh.ground, mesh.ground.case, mesh.ground.case.ground
        self.root = Element("OpenGeoSysProject")
        self.meshes, self.parameters, self.curves = (
            _add(self.root, tag) for tag in ("meshes", "parameters", "curves")
        )
        self.clay = self.ground.finite_strain or any(
            isinstance(x.law, CamClay) or any(x.softening) for x in self.ground.blocks
        )
        self.clock = np.arange(len(steps.lengths) + 1)
        self.ticks = np.arange(_TICKS * len(steps.lengths) + 1) / _TICKS
        self.placed = self._below(self.case.thickness)

    def write(self, fineness: float, stops: Any) -> None:
        """`stops` are where steps must end on OpenGeoSys's clock: each whole number, and more."""
        media, numbers = np.unique(self._flow(), axis=0, return_inverse=True)
        values = {"MaterialIDs": numbers.ravel(), "spread": self._spread()}
        self._part(self.mesh.elements, values)
        laws = [materials.law(self.mesh, block, fineness) for block in self.ground.blocks]
        laws += materials.cap_laws(self.ground)[: self.mesh.cap]
        laws += [materials.lift_law(self.mesh, x[::_TICKS], fineness) for x in self.placed]
        self._process(laws, media[:, 0])
        self._media(media)
        self._variables(media[:, 0])
        exact = self.ground.linear and self.ground.buoyant_depth is None
        self._time_loop(stops, exact and not any(law.mfront for law in laws))
        (self.folder / f"{materials.CLAY}-parameters.txt").write_text("iterMax 200\n")  # not 20
        indent(self.root)
        ElementTree(self.root).write(self.folder / PROJECT, "utf-8", xml_declaration=True)

    def _part(self, cells: Any, values: dict[str, Any] | None = None) -> str:
        """Writes a mesh, and returns its name. The first is the whole cell."""
        name = f"mesh{len(self.meshes)}"
        self.mesh.write(self.folder / f"{name}.vtu", cells, values)
        symmetric = str(self.mesh.round).lower()
        _add(self.meshes, "mesh", f"{name}.vtu", axially_symmetric=symmetric)
        return name

    def _parameter(self, **content: Any) -> str:
        name = f"parameter{len(self.parameters)}"
        _add(self.parameters, "parameter", {"name": name, **content})
        return name

    def _value(self, value: Value) -> str:
        values = value if isinstance(value, tuple) else (value,)
        if isinstance(values[0], str):
            return self._parameter(type="Function", expression=list(values))
        return self._parameter(type="Constant", values=values)

    def _curve(self, clock: Any, values: Any, scaled: str | None = None) -> str:
        name = f"curve{len(self.curves)}"
        _add(self.curves, "curve", {"name": name, "coords": clock, "values": values})
        return self._parameter(type="CurveScaled", curve=name, parameter=scaled or self._value(1.0))

    def _stepwise(self, values: Array, scaled: str | None = None) -> str:
        """Constant through each step, however that is cut."""
        clock = np.column_stack([self.clock[:-1] + SHORTEST / 8, self.clock[1:]])
        return self._curve(clock, values.repeat(2), scaled)

    def _scripted(self, kind: type, **table: Any) -> str:
        """Has `script` make an object of one of its classes, and returns its name."""
        np.savez(self.folder / f"{kind.__name__}.npz", **table)
        if self.root.find("python_script") is None:
            _add(self.root, "python_script", Path(shutil.copy(script.__file__, self.folder)).name)
        return f"the_{kind.__name__}"

    def _ticking(self, signal: History) -> Array:
        return np.interp(self.ticks, self.clock, self.steps.along(signal))

    def _below(self, level: History) -> list[Array]:
        """The share of each row of fill that lies below a level, from the top row."""
        now, rows = self._ticking(level), pairwise(self.mesh.heights[::-1])
        return [((now - bottom) / (top - bottom)).clip(0, 1) for top, bottom in rows]

    def _flow(self) -> Any:
        """Each element's material, and its kh/γw and kv/γw at its middle."""
        mesh, found = self.mesh, np.zeros((len(self.mesh.elements), 3))
        r, z = (x.ravel()[mesh.elements[:, 8]] for x in mesh.nodes)
        found[:, 0] = mesh.materials
        for i, block in enumerate(self.ground.blocks):
            here = mesh.materials == i
            k = self.ground.permeability(block, r[here], z[here])
            found[here, 1:] = np.column_stack(k) / self.cell.gamma_w
        return found

    def _spread(self) -> Any:
        """Each element's downward body force under a unit load, dI/dz, as a density."""
        depths = self.mesh.depths
        slope = np.diff(self.ground.influence(depths)) / np.diff(depths) / _GRAVITY
        return np.append(np.zeros(len(self.mesh.lines) - len(depths)), slope)[self.mesh.rows]

    def _process(self, laws: Iterable[Law], owners: Any) -> None:
        content = {
            "name": "cell",
            "type": "RICHARDS_MECHANICS" if self.clay else "HYDRO_MECHANICS",
            "integration_order": self.mesh.order,
            "process_variables": {"pressure": "pressure", "displacement": "displacement"},
            "specific_body_force": (0.0, -_GRAVITY),
            "initial_stress": self._value(materials.initial_stress(self.mesh)),
        }
        process = _add(_add(self.root, "processes"), "process", content)
        for i, law in enumerate(laws):
            ids = ",".join(map(str, np.flatnonzero(owners == i)))
            constants = {name: self._value(value) for name, value in law.constants.items()}
            for name, share in law.shares.items():
                constants[name] = self._stepwise(share, constants[name])
            if not law.mfront:
                _add(process, "constitutive_relation", {"type": law.name, **constants}, id=ids)
                continue
            kind = {"type": "MFront", "behaviour": law.name}
            relation = _add(process, "constitutive_relation", kind, id=ids)
            group = _add(relation, "material_properties")
            for name, parameter in constants.items():
                _add(group, "material_property", name=name, parameter=parameter)
            group = _add(relation, "initial_values")
            for name, value in law.state.items():
                _add(group, "state_variable", name=name, parameter=self._value(value))

    def _media(self, media: Any) -> None:
        def varying(name: str, parameter: str) -> dict[str, str]:
            return {"name": name, "type": "Parameter", "parameter_name": parameter}

        viscosity = self._stepwise(1 / np.maximum(self.steps.lengths, _AT_ONCE))
        spread = self._parameter(type="MeshElement", field_name="spread")
        density = self._curve(self.clock, self.steps.loads[:, 0], spread)
        water = [varying("viscosity", viscosity), *_constants(density=1.0)]
        weights = {}
        if fill := self.ground.fill:
            shares = zip(self.placed, self._below(fill.pond), strict=True)
            for i, (placed, wet) in enumerate(shares, len(self.ground.blocks)):
                weight = fill.unit_weight * placed - fill.gamma_w * np.minimum(placed, wet)
                weights[i] = self._curve(self.ticks, weight / _GRAVITY)
        group, blocks = _add(self.root, "media"), self.ground.blocks
        for i, (owner, *k) in enumerate(media.tolist()):
            porous = owner < len(blocks)
            own = _constants(
                porosity=0.0, biot_coefficient=float(porous), reference_temperature=293.15
            )
            if self.clay:
                own += _constants(saturation=1, relative_permeability=1, bishops_effective_stress=1)
            if porous and self.clay:
                block = blocks[int(owner)]
                laws = zip(k, block.softening, self.ground.thinning(block), strict=True)
                formulas = [
                    f"{k0!r}*exp({float(s)!r}*volumetric_strain)*max(1+volumetric_strain,0.05)^({n})"
                    for k0, s, n in laws
                ]
                value = {"expression": formulas}
                own += [{"name": "permeability", "type": "Function", "value": value}]
            else:
                own += _constants(permeability=tuple(k))
            solid = varying("density", weights.get(owner, density))
            phases = [
                {"type": "AqueousLiquid", "properties": {"property": water}},
                {"type": "Solid", "properties": {"property": solid}},
            ]
            content = {"phases": {"phase": phases}, "properties": {"property": own}}
            _add(group, "medium", content, id=str(i))

    def _held(self, where: Any, component: int, value: History | None = None) -> dict[str, Any]:
        part = self._part(np.intersect1d(self.mesh.numbers[where], self.mesh.used)[:, None])
        held = self._curve(self.clock, self.steps.along(value)) if value else self._value(0.0)
        return {"mesh": part, "type": "Dirichlet", "component": component, "parameter": held}

    def _pressed(self, edges: Any, load: str) -> dict[str, Any]:
        return {"mesh": self._part(edges), "type": "Neumann", "component": 1, "parameter": load}

    def _supports(self) -> list[dict[str, Any]]:
        (r, z), cell, lateral = self.mesh.nodes, self.cell, self.case.biot.lateral
        held = (r == 0) | (r == cell.b) | (lateral == "none") | (not cell.a)
        if lateral == "interface":
            held |= (r == cell.a) & (z >= 0) & (z <= cell.length)
        if self.mesh.cap:
            held[:3] = True  # the plate cannot bend
            held |= (lateral == "interface") & (r == cell.a) & (z < 0)
        return [self._held(held, 0), self._held(z == cell.H, 1)]

    def _pressures(self) -> Iterator[dict[str, Any]]:
        for i, ring in enumerate([(0.0, self.cell.a), (self.cell.a, self.cell.b)], 1):
            if ring[1]:
                load = self._curve(self.clock, -self.steps.loads[:, i])
                yield self._pressed(self.mesh.edges(self.mesh.lines[0], *ring), load)

    def _loads(self) -> Iterator[dict[str, Any]]:
        """A pressure on fill is shared between the faces of the row that is being placed."""
        mesh, fill, case = self.mesh, self.ground.fill, self.case
        toe, foot = (mesh.shape.toe, mesh.shape.foot) if mesh.shape else (np.inf, np.inf)
        if not fill:
            yield from self._pressures()
        elif fill.on_top.peak:
            exposed = np.diff(self.placed, axis=0, prepend=0.0, append=1.0)
            for z, share in zip(mesh.lines, exposed, strict=False):
                load = self._curve(self.ticks, -share * self._ticking(fill.on_top))
                yield self._pressed(mesh.edges(z, 0.0, toe), load)
        if (depth := self.ground.buoyant_depth) is not None:
            dry = case.water.depth.peak + case.in_situ.surface_pressure / USUAL_FILL_WEIGHT
            constants = self.cell.gamma_w, foot, dry
            under = self.steps.along(case.sinkable)
            name = self._scripted(script.Buoyancy, constants=constants, under=under)
            part = self._part(mesh.edges(depth, 0.0, np.inf))
            yield {"mesh": part, "type": "Python", "component": 1, "bc_object": name}

    def _removals(self, owners: Any) -> dict[str, Any]:
        """Rows of fill that have been taken away are switched off, and so shed their stress."""
        gone = [(x == 0) & (np.maximum.accumulate(x) > 0) for x in self.placed]
        starts = [self.ticks[x.argmax()] - SHORTEST / 8 for x in gone if x.any()]
        found = []
        for row, (start, end) in enumerate(pairwise([*starts, self.clock[-1] + 1.0])):
            rows = np.isin(owners - len(self.ground.blocks), range(row + 1))
            ids = " ".join(map(str, np.flatnonzero(rows)))
            if start < end:
                found += [{"time_interval": {"start": start, "end": end}, "material_ids": ids}]
        return {"deactivated_subdomains": {"deactivated_subdomain": found}} if found else {}

    def _surface(self) -> list[tuple[Any, History]]:
        """Where water leaves by the top, and at what pressure."""
        r, opening = self.mesh.nodes[0], self.ground.blocks[0].zone.outer if self.cell.a else -1.0
        return [((r <= opening) | (not self.ground.sealed), self.case.water.top)]

    def _outlets(self) -> Iterator[dict[str, Any]]:
        """The last to name a node has it."""
        z, water = self.mesh.nodes[1], self.case.water
        named = [(z < 0, History(())), *((x & (z == 0), u) for x, u in self._surface())]
        named += [((z == self.cell.H) & self.cell.drained_base, water.base)]
        for x in self.ground.blocks:
            named += [(x.drained & (x.top <= z) & (z <= x.bottom), water.open_to(x.bottom))]
        free = np.zeros(z.shape, dtype=bool)
        free[::2, ::2] = True  # only corners have a pressure
        for where, pressure in named[::-1]:
            if (where & free).any():
                yield self._held(where & free, 0, pressure)
            free &= ~where

    def _sources(self) -> dict[str, Any]:
        return {}

    def _variables(self, owners: Any) -> None:
        pressure = {
            "name": "pressure",
            "components": 1,
            "order": 1,
            "initial_condition": self._value(0.0),
            "boundary_conditions": {"boundary_condition": list(self._outlets())},
            "source_terms": self._sources(),
        }
        displacement = {
            "name": "displacement",
            "components": 2,
            "order": 2,
            "initial_condition": self._value((0.0, 0.0)),
            "compensate_non_equilibrium_initial_residuum": "true",
            "boundary_conditions": {"boundary_condition": [*self._supports(), *self._loads()]},
        }
        variables = [x | self._removals(owners) for x in (pressure, displacement)]
        _add(self.root, "process_variables", {"process_variable": variables})

    def _time_loop(self, stops: Any, linear: bool) -> None:
        moved = 1e-3 * settlement_scale(self.case)  # 1e-5 of the settlement
        allowed = np.array([1e-4 * self.case.drive, 10 * moved, 10 * moved])
        if linear:  # the first iteration is exact
            allowed *= 1e20
        process = {
            "nonlinear_solver": "newton",
            "convergence_criterion": {
                "type": "PerComponentDeltaX",
                "norm_type": "INFINITY_N",
                "abstols": allowed,
            },
            "time_discretization": {"type": "BackwardEuler"},
            "time_stepping": {
                "type": "IterationNumberBasedTimeStepping",
                "t_initial": 0,
                "t_end": len(self.steps.lengths),
                "initial_dt": stops[0],
                "minimum_dt": SHORTEST,
                "maximum_dt": 1,
                "number_iterations": f"1 {_ITERATIONS}",
                "multiplier": (8.0, 0.25),
            },
        }
        output = {
            "type": "VTK",
            "prefix": OUTPUT,
            "data_mode": "Ascii",
            "compress_output": "false",
            "fixed_output_times": stops,
            "timesteps": {"pair": {"repeat": 1, "each_steps": 1}},
            "variables": {"variable": ["displacement", "pressure", "sigma_ip", "epsilon_ip"]},
        }
        loop = _add(self.root, "time_loop", {"output": output})
        _add(_add(loop, "processes"), "process", process, ref="cell")
        newton = {
            "name": "newton",
            "type": "Newton",
            "max_iter": _ITERATIONS,
            "linear_solver": "lu",
        }
        _add(self.root, "nonlinear_solvers", {"nonlinear_solver": newton})
        lu = {"name": "lu", "eigen": {"solver_type": "SparseLU", "scaling": "true"}}
        _add(self.root, "linear_solvers", {"linear_solver": lu})
