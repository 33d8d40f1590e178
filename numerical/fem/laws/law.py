"""What a material law is, its tests at a single point, and the laws that users have added."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

import numpy as np

from cellmodel.errors import InputError, SolverError, excerpt
from cellmodel.inputs.signals import Array

if TYPE_CHECKING:
    import pandas as pd

ELASTIC, HARDENING, FAILING = 0, 1, 2  # what a point is doing
AXIAL, RADIAL = np.array([0.0, 1, 0, 0]), np.array([1.0, 0, 1, 0])
_NUDGE = 1e-8  # of strain, for differences


class Start(NamedTuple):
    """Points before loading: their places, their stress, and their vertical preconsolidation."""

    x: Array
    z: Array
    stress: Array
    past: Array


class Law:
    """A law of effective stress. Subclass it, write `update`, and pass it to `register_law`.

    Arrays have one row for each point. Stress (kPa) and strain are positive in compression, in the
    order (radial, vertical, hoop, shear), with engineering shear strain. A point's `state` is its
    stress followed by the variables that `internal` names. A step may start from an extrapolation
    of earlier states, so keep a variable that must stay positive as its logarithm.
    """

    internal: ClassVar[tuple[str, ...]] = ()
    linear: ClassVar[bool] = False

    def update(self, stress: Array, internal: Array, strain: Array, dt: float) -> tuple[Any, Any]:
        """The stress and the internal variables after a step of `strain` in `dt` seconds."""
        raise InputError(f"{type(self).__name__} needs a method update", "law")

    def initial(self, start: Start) -> Any:
        """The internal variables before loading."""
        return 0.0

    def yielding(self, state: Array, first: Array) -> Any:
        """0 where a point is elastic, 1 where it hardens and 2 where it fails."""
        return np.zeros(len(state), dtype=int)

    def respond(self, state: Array, strain: Array, dt: float, tangent: Array, failing: Any) -> None:
        """Takes `state` through a step in place, and fills ∂stress/∂strain and where it fails."""
        found = self._updated(state, strain + _NUDGE * np.eye(5, 4, -1)[:, None], dt)
        tangent[:] = np.moveaxis(found[1:, :, :4] - found[0, :, :4], 0, 2) / _NUDGE
        failing[:] = self.yielding(found[0], state) == FAILING
        state[:, : found.shape[2]] = found[0]

    def moduli(self, state: Array) -> Array:
        """The elastic bulk and shear moduli, in two columns. They only guide the iteration."""
        probes = _NUDGE * np.array([[0, 0, 0, 0], [-1, -1, -1, 0], [0, 0, 0, 1], [0, 0, 0, -1]])
        found = self._updated(state, np.repeat(probes[:, None], len(state), axis=1), 0.0)
        change = np.abs(found[1:] - found[0]) / _NUDGE
        return np.column_stack([change[0, :, :3].sum(axis=1) / 9, change[1:, :, 3].max(axis=0)])

    def compressibility(self, state: Array) -> Array:
        """The plastic volume strain that a unit of further stress would give, roughly."""
        return np.zeros(len(state))

    def _updated(self, state: Array, strains: Array, dt: float) -> Array:
        """The states after each of several strains, from one call of `update`."""
        own = np.tile(state[:, : 4 + len(self.internal)], (len(strains), 1))
        found = self.update(own[:, :4].copy(), own[:, 4:].copy(), strains.reshape(-1, 4), dt)
        try:
            own[:, :4], own[:, 4:] = found
        except (TypeError, ValueError):
            cause = f"must return the stress, and the {len(self.internal)} internal variables"
            raise InputError(f"{type(self).__name__}.update {cause}", "law") from None
        return own.reshape(*strains.shape[:2], -1)

    def triaxial(
        self,
        confining: float,
        strain: float = 0.1,
        *,
        drained: bool = True,
        past: float | None = None,
        seconds: float = 86_400.0,
        steps: int = 100,
    ) -> pd.DataFrame:
        """A triaxial test at one point, with a row for each step.

        Args:
            confining: the effective stress all round at the start, in kPa.
            strain: the axial strain at the end; negative in extension.
            drained: whether the radial stress stays constant, or else the volume.
            past: the vertical preconsolidation stress in kPa; `confining` by default.
            seconds: how long the test takes.
            steps: of equal strain.
        """
        specimen, axial = Specimen(self, confining, confining, past), strain / steps * AXIAL
        for _ in range(steps):
            if drained:
                specimen.load(RADIAL, 0, confining, seconds / steps, axial)
            else:
                specimen.strain_by(axial - strain / steps * RADIAL / 2, seconds / steps)
        return specimen.to_frame()

    def oedometer(
        self,
        stresses: Any,
        *,
        K0: float = 0.5,
        past: float | None = None,
        seconds: float = 86_400.0,
        steps: int = 50,
    ) -> pd.DataFrame:
        """A drained oedometer test at one point, with a row for each step.

        Args:
            stresses: the vertical effective stress at the start, and after each stage, in kPa.
            K0: the horizontal stress over the vertical, at the start.
            past: the vertical preconsolidation stress in kPa; the first stress by default.
            seconds: how long each stage takes.
            steps: in each stage, of equal ratios of stress.
        """
        first, *stages = (float(stress) for stress in stresses)
        specimen = Specimen(self, first, K0 * first, past)
        for stage in stages:
            for target in np.geomspace(specimen.stress[1], stage, steps + 1)[1:]:
                specimen.load(AXIAL, 1, target, seconds / steps)
        return specimen.to_frame()


class Specimen:
    """One point of a law, and what has been done to it."""

    def __init__(
        self, law: Law, vertical: float, horizontal: float, past: float | None = None
    ) -> None:
        self.law, self.state = law, np.zeros((1, 4 + len(law.internal)))
        self.state[0, :4], origin = vertical * AXIAL + horizontal * RADIAL, np.zeros(1)
        start = Start(origin, origin, self.state[:, :4], origin + (past or vertical))
        self.state[:, 4:] = law.initial(start)
        self.time, self.strain = 0.0, np.zeros(4)
        self._rows = [np.concatenate([[0.0], self.strain, self.state[0]])]

    @property
    def stress(self) -> Array:
        return np.asarray(self.state[0, :4])

    def trial(self, strain: Array, dt: float = 0.0) -> tuple[Array, Array]:
        """The state and the tangent after a step that is not kept."""
        state, tangent = self.state.copy(), np.empty((1, 4, 4))
        self.law.respond(state, np.array([strain], float), float(dt), tangent, np.zeros(1, bool))
        return state[0], tangent[0]

    def strain_by(self, strain: Array, dt: float = 0.0) -> None:
        self.state = self.trial(strain, dt)[0][None]
        self.time, self.strain = self.time + dt, self.strain + strain
        self._rows.append(np.concatenate([[self.time], self.strain, self.state[0]]))

    def load(
        self, direction: Array, component: int, target: float, dt: float = 0.0, given: Any = 0.0
    ) -> None:
        """Strains by `given`, and along `direction` until one stress has its target."""
        from scipy.optimize import brentq

        def miss(x: float) -> float:
            return float(self.trial(given + x * direction, dt)[0][component] - target)

        for reach in np.geomspace(1e-4, 1, 9):
            if miss(-reach) * miss(reach) <= 0:
                return self.strain_by(
                    given + brentq(miss, -reach, reach, xtol=1e-15) * direction, dt
                )
        raise SolverError(f"{type(self.law).__name__} cannot reach a stress of {target:.4g} kPa")

    def to_frame(self) -> pd.DataFrame:
        import pandas as pd

        time, radial, axial, _, _, horizontal, vertical, _, _, *internal = np.array(self._rows).T
        columns = {
            "time_s": time,
            "axial_strain": axial,
            "volume_strain": axial + 2 * radial,
            "vertical_kPa": vertical,
            "horizontal_kPa": horizontal,
            "p_kPa": (vertical + 2 * horizontal) / 3,
            "q_kPa": vertical - horizontal,
        }
        return pd.DataFrame(columns | dict(zip(self.law.internal, internal, strict=True)))


registered: dict[str, Law] = {}


def register_law(name: str, law: Law) -> None:
    """Add a material law, which `biot-plastic` uses where a layer or the column has `law = name`.

    Args:
        name: what case files call it. Registering a name again replaces its law.
        law: an instance of a subclass of `Law`, with its constants.
    """
    if not isinstance(law, Law):
        raise InputError(f"{excerpt(law)} is not an instance of a subclass of stonecol.Law", "law")
    specimen = Specimen(law, 100.0, 100.0)
    if not np.isfinite(specimen.trial(1e-6 * AXIAL, 1.0)[0]).all():
        raise InputError(f"{type(law).__name__} gives no finite stress at 100 kPa", "law")
    registered[name] = law
