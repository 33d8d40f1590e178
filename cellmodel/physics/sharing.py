"""The drained stress on the soil and on the column of a layer, over the load that reaches it.

Each model names one of these, so that it can be held against its own assumptions with no solving.
"""

from collections.abc import Callable

from cellmodel.inputs.case import Case
from cellmodel.inputs.ground import Layer, Medium
from cellmodel.inputs.signals import share
from cellmodel.physics.arching import surface_load

Sharing = Callable[[Case, Layer], tuple[float, float]]
POISSON = 0.3  # where none is given


def by_ratio(case: Case, ratio: float) -> tuple[float, float]:
    """For a stress ratio column / soil, by equilibrium."""
    on_soil = float(share(ratio, case.ground.area_ratio, "soil"))
    return on_soil, ratio * on_soil


def prescribed(case: Case, layer: Layer) -> tuple[float, float]:
    """By the last `stress_ratio`. Each fibre keeps its stress, below a floating tip too."""
    ratio = case.load.stress_ratio
    return by_ratio(
        case, ratio[-1][1] if isinstance(ratio, tuple) else 1.0 if ratio is None else ratio
    )


def arched(case: Case, layer: Layer) -> tuple[float, float]:
    """As an arching fill leaves it on the surface."""
    load, peak = surface_load(case), case.history.peak
    return load.soil / peak, load.column / peak


def by_stiffness(case: Case, layer: Layer) -> tuple[float, float]:
    """Equal strain, with no movement sideways."""
    return by_ratio(case, layer.zones[0].M / layer.soil.M)


def by_bulging(case: Case, layer: Layer) -> tuple[float, float]:
    """Equal strain around an elastic column that bulges. Balaam and Booker (1981)."""
    if layer.column is None:
        return 1.0, 1.0
    A, (lam_c, G_c), (lam_s, G_s) = case.ground.area_ratio, lame(layer.column), lame(layer.soil)
    stiffness = lam_c + G_c + (A * (lam_s + G_s) + G_s) / (1 - A)
    if not case.ground.axisymmetric:
        stiffness = layer.column.M + layer.soil.M * A / (1 - A)
    bulge = (lam_c - lam_s) / stiffness
    return by_ratio(
        case, (layer.column.M - lam_c * bulge) / (layer.soil.M + lam_s * bulge * A / (1 - A))
    )


def under_fill(at_depth: Sharing, at_surface: Sharing) -> Sharing:
    """A flexible load: the soil carries most at the surface, and the column at depth."""

    def sharing(case: Case, layer: Layer) -> tuple[float, float]:
        soil, column = at_depth(case, layer)
        return (at_surface(case, layer)[0] if layer.top == 0 else soil), column

    return sharing


def lame(medium: Medium) -> tuple[float, float]:
    """λ and G in kPa, with λ + 2G = M."""
    nu = POISSON if medium.nu is None else medium.nu
    return medium.M * nu / (1 - nu), medium.M * (1 - 2 * nu) / (2 - 2 * nu)
