"""A finite-element result as VTU, for ParaView. x is the radius and y the height: −z."""

import os
import tempfile
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

from cellmodel.inputs.units import DAY
from cellmodel.results.fields import Snapshot
from cellmodel.results.result import Result
from cellmodel.results.sampling import increasing_times
from stonecol_io.reports.folder import write_folder

_ANTICLOCKWISE = [0, 3, 2, 1, 7, 6, 5, 4, 8]  # the nodes of an element, once y points up


def write_vtu(result: Result, folder: str | os.PathLike[str], times: Any = None) -> Path:
    """Write the fields as VTU files, and return the path of the series that ParaView opens.

    Args:
        result: from `solve`, by a method that keeps its mesh.
        folder: for fields.pvd, and one file for each time.
        times: seconds, or strings such as "30 d", increasing; by default the output times.
    """
    chosen = result.times if times is None else increasing_times(times)
    write_folder(Path(folder), "write_vtu", vtu_files(map(result.fields, chosen)))
    return Path(folder) / "fields.pvd"


def vtu_files(snapshots: Iterable[Snapshot]) -> dict[str, bytes]:
    """By name. The series, fields.pvd, counts time in days."""
    files, entries = {}, []
    for i, snapshot in enumerate(snapshots, 1):
        files[name := f"fields-{i:03d}.vtu"] = _vtu(snapshot)
        entries.append(f'<DataSet timestep="{snapshot.time / DAY:.10g}" file="{name}"/>')
    lines = ['<VTKFile type="Collection">', "<Collection>", *entries, "</Collection>", "</VTKFile>"]
    return {**files, "fields.pvd": "\n".join([*lines, ""]).encode()}


def _vtu(fields: Snapshot) -> bytes:
    import meshio

    # Nodes are shared unless the wall has slipped between them.
    keys = np.concatenate([fields.nodes, fields.displacement], axis=-1).reshape(-1, 4)
    keys, first, cells = np.unique(keys, axis=0, return_index=True, return_inverse=True)
    upright = np.array([[1.0, 0.0, 0.0], [0.0, -1.0, 0.0]])
    r, z, hoop, shear = fields.by_element(fields.stress).T
    means = {
        "effective_stress_r_kPa": r,
        "effective_stress_z_kPa": z,
        "effective_stress_hoop_kPa": hoop,
        "shear_stress_kPa": -shear,
        "p_kPa": fields.by_element(fields.p),
        "q_kPa": fields.by_element(fields.q),
        "shear_strain": fields.by_element(fields.shear_strain),
        "volume_strain": fields.by_element(fields.strain[..., :3].sum(axis=-1)),
        "plastic": fields.plastic.max(axis=1),
        "column": fields.stone.astype(int),
        "layer": fields.layer,
    }
    mesh = meshio.Mesh(
        keys[:, :2] @ upright,
        [("quad9", cells.reshape(-1, 9)[:, _ANTICLOCKWISE])],
        point_data={
            "displacement_m": keys[:, 2:] @ upright,
            "excess_pore_pressure_kPa": fields.pore_pressure.ravel()[first],
        },
        cell_data={name: [values] for name, values in means.items()},
    )
    with tempfile.TemporaryDirectory() as scratch:  # meshio writes only to a path
        mesh.write(path := Path(scratch) / "fields.vtu")
        return path.read_bytes()
