"""Each block's law and initial stress, in OpenGeoSys's terms: kPa and m, with tension positive.

Its Mohr–Coulomb surface (Abbo, Lyamin, Sloan and Hambleton 2011) has rounded edges and a rounded
apex. Both roundings shrink as the mesh is refined, so that the error estimate sees them.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from cellmodel.inputs.insitu import LEAST_STRESS
from cellmodel.inputs.signals import Array
from cellmodel.physics.continuum import Block, CamClay, Continuum, Elastic, MohrCoulomb
from cellmodel.physics.coupled_section import linear_strength
from numerical.ogs.mesh import Mesh

Value = float | str | tuple[float, ...] | tuple[str, ...]  # a string is a formula in x and y
CLAY = "ModCamClay_semiExpl_absP"
_RIGID = 1e5  # the cap's stiffness over the stiffest ground's
_GHOST = 1e-6  # the share of its stiffness that fill has before it is placed


@dataclass(frozen=True)
class Law:
    """A law of OpenGeoSys's own, or else a behaviour of its MFront library."""

    name: str
    constants: dict[str, Value]
    mfront: bool = False
    state: dict[str, Value] = field(default_factory=dict)
    shares: dict[str, Array] = field(default_factory=dict)  # by step, of constants that change


def law(mesh: Mesh, block: Block, fineness: float) -> Law:
    own = block.law
    if isinstance(own, CamClay):
        return _cam_clay(mesh.ground, block, own)
    assert isinstance(own, Elastic | MohrCoulomb)
    if found := _by_su(mesh, block):
        own = MohrCoulomb(own.bulk, own.shear, found[0], 0.0, mesh.ground.case.drive)
    return _linear(mesh, own, fineness)


def _linear(mesh: Mesh, own: Elastic | MohrCoulomb, fineness: float) -> Law:
    E = 9 * own.bulk * own.shear / (3 * own.bulk + own.shear)
    nu = E / (2 * own.shear) - 1
    if isinstance(own, Elastic):
        return Law("LinearElasticIsotropic", {"youngs_modulus": E, "poissons_ratio": nu})
    constants: dict[str, Value] = {"YoungModulus": E, "PoissonRatio": nu}
    return Law("MohrCoulombAbboSloan", constants | _strength(mesh, own, fineness), True)


def lift_law(mesh: Mesh, placed: Array, fineness: float) -> Law:
    """A row of fill has its stiffness and cohesion by the share that is `placed` at each step.

    The law is incremental, so what is added starts with no stress. A step that is cut keeps its
    constants, since OpenGeoSys cannot go on from a stress that they no longer admit.
    """
    assert mesh.ground.fill
    placed = np.maximum.accumulate(placed)
    strong = np.maximum(placed[1:], math.sqrt(_GHOST))
    shares = {"Cohesion": strong, "TensionCutOffParameter": strong}
    shares["YoungModulus"] = np.maximum((placed[:-1] + placed[1:]) / 2, _GHOST)
    return replace(_linear(mesh, mesh.ground.fill.law, fineness), shares=shares)


def _by_su(mesh: Mesh, block: Block) -> tuple[float, Callable[[Array], Array]] | None:
    return linear_strength(mesh.ground, block) if mesh.shape else None


def cap_laws(ground: Continuum) -> list[Law]:
    """The plate and the links of a rigid top."""
    moduli = [block.zone.M for block in ground.blocks]
    stiff, slack = _RIGID * max(moduli), min(moduli) / _RIGID
    links: dict[str, Value] = {
        "youngs_moduli": (slack, stiff, slack),
        "shear_moduli": (slack,) * 3,
        "poissons_ratios": (0.0,) * 3,
    }
    plate: dict[str, Value] = {"youngs_modulus": stiff, "poissons_ratio": 0.0}
    return [Law("LinearElasticIsotropic", plate), Law("LinearElasticOrthotropic", links)]


def _strength(mesh: Mesh, own: MohrCoulomb, fineness: float) -> dict[str, Value]:
    fill = mesh.ground.fill
    blunt = max(1.2 / fineness, 0.3)
    if mesh.shape or fill:  # whose stresses wander over the whole surface
        blunt = (12 if mesh.shape else 6) / math.sqrt(fineness)
    transition = math.radians(30 - blunt)
    angles = [own.friction, own.dilation]
    if mesh.round:  # the stress sits on the edge; in plane strain, on a face
        angles = [angle_for_edge(angle, transition) for angle in angles]
    # OpenGeoSys needs zero stress inside the surface, so the apex lies beyond its rounding.
    rounding = 1e-3 * mesh.ground.case.drive / fineness**2
    if fill and own is fill.law:  # which is pulled apart as it spreads
        rounding = max(rounding, 0.4 / fineness * own.cohesion / math.tan(own.friction))
    apex = max(own.cohesion / math.tan(own.friction), 1.05 * rounding)
    return {
        "Cohesion": apex * math.tan(angles[0]),
        "FrictionAngle": math.degrees(angles[0]),
        "DilatancyAngle": math.degrees(angles[1]),
        "TransitionAngle": math.degrees(transition),
        "TensionCutOffParameter": rounding,
    }


def angle_for_edge(angle: float, transition: float) -> float:
    """The angle that gives the rounded surface the exact q/p′ of `angle` in triaxial compression.

    √J2 = p′ sin φ/K(θ), with K = cos θ − sin φ sin θ/√3. Past the `transition`, K is the parabola
    in sin 3θ that meets it with two derivatives, so K on the edge is still linear in sin φ.

    >>> round(math.degrees(angle_for_edge(math.radians(42), math.radians(29.5))), 2)
    42.16
    """
    s, c = math.sin(3 * transition), math.cos(3 * transition)

    def on_edge(value: float, slope: float) -> float:  # of a sinusoid, given at the transition
        first = slope / (3 * c)
        second = (9 * s * first - value) / (9 * c**2)
        return value + first * (1 - s) + second * (1 - s) ** 2 / 2

    cosine, sine = math.cos(transition), math.sin(transition)
    even, odd = on_edge(cosine, -sine), on_edge(sine, cosine) / math.sqrt(3)
    ratio = math.sin(angle) / (math.sqrt(3) / 2 - math.sin(angle) / (2 * math.sqrt(3)))
    return math.asin(min(ratio * even / (1 + ratio * odd), 1.0))


def _cam_clay(ground: Continuum, block: Block, own: CamClay) -> Law:
    """λ and κ are strains here, and so are multiplied by a volume ratio that is only nominal."""
    ratio, vertical = 10.0, _vertical_stress(ground, block)
    down = f"(-y-{_text(own.clay.top)})/{_text(own.clay.soil.thickness)}"
    ends = own.clay.soil.ends("OCR", 1.0), own.clay.soil.ends("POP")
    OCR, POP = (f"({_text(top)}+({_text(base - top)})*{down})" for top, base in ends)
    constants: dict[str, Value] = {
        "PoissonRatio": own.nu,
        "CriticalStateLineSlope": own.M,
        "SwellingLineSlope": ratio * own.clay.kappa,
        "VirginConsolidationLineSlope": ratio * own.clay.lam,
        "CharacteristicPreConsolidationPressure": ground.case.drive,
        "InitialVolumeRatio": ratio,
    }
    size = f"{_text((1 + 1e-6) * own.size(1.0))}*({OCR}*{vertical}+{POP})"
    state: dict[str, Value] = {"PreConsolidationPressure": size, "VolumeRatio": ratio}
    # ModCamClay_semiExpl settles 6 % less in an oedometer, however short the steps.
    return Law(CLAY, constants, True, state)


def initial_stress(mesh: Mesh) -> tuple[str, ...]:
    """Its four components. Elastic ground does not feel it, and may have none.

    A cohesion that follows su may be negative, which OpenGeoSys cannot start from. So `law` gives
    a constant one, and the difference in c cot φ is an even stress, which elasticity does not feel.
    """
    horizontal = vertical = "0"
    for block in mesh.ground.blocks:
        if not (found := _by_su(mesh, block)) and isinstance(block.law, Elastic):
            continue
        within = f"if(-y>{_text(block.top)} and -y<={_text(block.bottom)}"
        within += f" and x>{_text(block.zone.inner)}"
        stress, even = _vertical_stress(mesh.ground, block), "0"
        if found:
            z = mesh.depths[(mesh.depths >= block.top) & (mesh.depths <= block.bottom)]
            even = _polyline(z, (found[1](z) - mesh.ground.case.drive) / math.tan(found[0]))
        vertical = f"{within},-{stress}-{even},{vertical})"
        horizontal = f"{within},-{_text(block.K0)}*{stress}-{even},{horizontal})"
    return horizontal, vertical, horizontal, "0"


def _polyline(z: Array, values: Array) -> str:
    bends = np.diff(np.diff(values) / np.diff(z), prepend=0.0)
    terms = (f"+({_text(b)})*max(0,-y-{_text(at)})" for at, b in zip(z, bends, strict=False))
    return f"({_text(values[0])}{''.join(terms)})"


def _vertical_stress(ground: Continuum, block: Block) -> str:
    """σ0, which is straight within a block but for its lower limit."""
    known = ground.case.initial_stress
    top, bottom = np.interp([block.top, block.bottom], known.depths, known.stresses)
    slope = (bottom - top) / (block.bottom - block.top)
    return f"max({LEAST_STRESS},{_text(top)}-({_text(slope)})*(y+{_text(block.top)}))"


def _text(number: float) -> str:
    return repr(float(number))
