"""The constants and boundary conditions at each material point."""

import math

import numpy as np

from cellmodel.physics.elastoplastic import Stone, Stratum, UnitCell
from numerical.elastoplastic.fe.layout import POINT, Records
from numerical.elastoplastic.fe.mesh import Mesh


def material_points(cell: UnitCell, mesh: Mesh, installed: bool) -> Records:
    """The points before or after the drain is installed."""
    points = np.zeros(len(mesh.z), POINT)
    points["z"], points["weight"], lengths = mesh.z, mesh.weights, np.diff(mesh.z)
    points["above"][1:], points["below"][:-1] = lengths, lengths
    points["influence"], points["headroom"] = cell.influence(mesh.z), cell.headroom(mesh.z)
    points["from_base"] = cell.from_base(mesh.z)
    for i, (stratum, within) in enumerate(zip(cell.strata, mesh.ranges, strict=True)):
        here = points[within]
        here["node"] = np.arange(within.start, within.stop) - i
        _soil(cell, stratum, here)
        _flow(cell, stratum, here, installed)
        if stratum.stone:
            _stone(cell, stratum.stone, here)
        if stratum.bulges:
            outside, inside = cell.pressure_shares(stratum)
            here["bulges"], here["across"] = True, outside - inside
    _hold(cell, mesh, points, installed)
    return points


def _soil(cell: UnitCell, stratum: Stratum, here: Records) -> None:
    initial, past = cell.stresses(stratum, here["z"])
    here["initial"], here["M"], here["K"] = initial, stratum.M, stratum.K
    here["kh"], here["kv"] = stratum.kh.initial(initial, past), stratum.kv.initial(initial, past)
    here["kh_softening"], here["kv_softening"] = stratum.kh.softening, stratum.kv.softening
    here["keeps_ch"], here["keeps_cv"] = stratum.kh.keeps_c, stratum.kv.keeps_c
    here["voids"] = stratum.voids
    here["adhesion"], here["beta"], here["at_rest"] = stratum.wall
    here["buoyancy"] = cell.case.ground.gamma_w * stratum.submerges
    if clay := stratum.clay:
        here["kappa"], here["lam"], here["mu"] = clay.kappa, clay.lam, clay.mu
        here["cap"], here["core_cap"] = stratum.cap
        here["past"], here["floor"] = np.log(past / initial), cell.slack


def _flow(cell: UnitCell, stratum: Stratum, here: Records, installed: bool) -> None:
    flow = stratum.flow if installed else stratum.early_flow
    # In natural ground any finite resistance makes uc equal us.
    here["around"] = flow.around if cell.core else cell.case.ground.gamma_w * cell.case.ground.H**2
    here["within"], here["soil"], here["core"] = flow.within, flow.soil, flow.core
    here["flows"][:-1] = not stratum.drained
    if math.isinf(flow.conduit):
        here["core_held"], here["core_suction"] = True, cell.sucked(here["z"])
    else:
        here["conduit"] = flow.conduit


def _stone(cell: UnitCell, stone: Stone, here: Records) -> None:
    here["bulk"], here["shear"], here["K0"] = stone.bulk, stone.shear, stone.K0
    here["sleeve"] = stone.hoop_stiffness / cell.case.ground.a
    here["bursting"] = stone.hoop_strength / cell.case.ground.a
    if stone.friction:
        root = math.tan(math.pi / 4 + stone.friction / 2)
        here["passive"], here["crushing"] = root**2, 2 * stone.cohesion * root
        here["dilatancy"] = math.tan(math.pi / 4 + stone.dilation / 2) ** 2


def _hold(cell: UnitCell, mesh: Mesh, points: Records, installed: bool) -> None:
    """Marks the prescribed pressures."""
    top = points[:1]
    top["soil_held"], top["soil_suction"] = not cell.sealed, cell.membrane
    if cell.core and installed:
        top["core_held"], top["core_suction"] = True, 1.0
    else:
        top["core_held"], top["core_suction"] = not cell.sealed, cell.membrane
    drained = np.repeat([stratum.drained for stratum in cell.strata], np.diff(mesh.bounds))
    points["soil_suction"][drained] = points["core_suction"][drained] = 0.0
    drained[-1] |= cell.case.ground.drained_base
    node = points["node"]
    opened, held = (np.isin(node, node[x]) for x in (drained, points["core_held"]))
    suction = np.zeros(node[-1] + 1)
    np.maximum.at(suction, node, points["core_suction"])
    points["core_suction"] = np.where(opened, 0.0, suction[node])
    points["core_held"] = held | opened
    points["soil_held"] |= opened
