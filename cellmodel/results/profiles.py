"""A result down the depth, as the mean over the soil."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from cellmodel.inputs.case import Case
from cellmodel.inputs.signals import Array
from cellmodel.results.result import Result
from cellmodel.results.sampling import Field, in_range, increasing_times

if TYPE_CHECKING:
    import pandas as pd

_DEPTHS = 48  # steps over the whole ground; every layer has at least two
_BELOW = 1e-9  # of the whole depth: a boundary itself belongs to the layer above


@dataclass(frozen=True, eq=False)
class Profiles:
    """`field` is shaped (times, z). `layers` has the index of the `[[soil]]` at each depth."""

    times: Array
    z: Array
    layers: np.ndarray
    field: Field

    def columns(self, rows: Any = slice(None)) -> dict[str, Any]:
        """One long table, of all the times or of those in `rows`."""
        times = self.times[rows]
        return {
            "time_s": np.repeat(times, len(self.z)),
            "depth_m": np.tile(self.z, len(times)),
            "layer": np.tile(self.layers + 1, len(times)),
            **{name: values[rows].ravel() for name, values in self.field.values.items()},
        }


def profiles(result: Result, times: Array, depths: Array | None = None) -> Profiles:
    """By default each boundary stands twice, once for either side: strain and σp jump there."""
    ground = result.case.ground
    z, below = _depths(result.case) if depths is None else (depths, 0.0)
    inside = np.minimum(z + below * _BELOW * ground.H, ground.H)
    layers = np.array([ground.layer_at(depth).index for depth in inside])
    return Profiles(times, z, layers, result.sample("soil", inside, times).checked())


def _depths(case: Case) -> tuple[Array, Any]:
    """Depths, crowded toward the faces of each layer, and which of them are a layer's top."""
    parts, water = [], case.initial_stress.water_table
    for layer in case.ground.layers:
        steps = max(2, round(_DEPTHS * layer.thickness / case.ground.H))
        steps = max(steps, 6) if len(case.ground.layers) <= 12 else steps
        wave = (1 - np.cos(np.linspace(0, np.pi, steps + 1)[1:-1])) / 2
        inner = np.round(layer.top + layer.thickness * wave, 6)
        parts.append(np.unique([layer.top, *inner, water, layer.bottom]))
        parts[-1] = parts[-1][(layer.top <= parts[-1]) & (parts[-1] <= layer.bottom)]
    z = np.concatenate(parts)
    return z, np.append(False, np.diff(z) == 0)


def depth_profiles(result: Result, times: Any = None, depths: Any = None) -> pd.DataFrame:
    """A result down the depth, as the mean over the soil: a row for each time and depth.

    Args:
        result: from `solve`.
        times: seconds, or strings such as "30 d", increasing; by default the result's own.
        depths: metres, or strings with units. By default they span each layer, so a boundary
            stands twice, once for either layer. A boundary that is asked for is the upper layer's.

    The columns are `time_s`, `depth_m`, `layer` (from 1), `u_kPa`, `settlement_m` and
    `total_stress_kPa`, which is the rise since loading began. `elastoplastic` adds
    `initial_stress_kPa` (σ0), `preconsolidation_kPa` (σp), `vertical_effective_stress_kPa` and
    `strain`, and for a column `bulge_m`, `yielded` and `hoop_force_kN_per_m`.
    """
    import pandas as pd

    times = result.times if times is None else increasing_times(times)
    if depths is not None:
        depths = in_range(depths, "length", "depths", result.case.ground.H).ravel()
    return pd.DataFrame(profiles(result, times, depths).columns())
