"""Synthetic cells like those of real jobs, drawn at random. No number in them is a measurement."""

from typing import Any

import numpy as np

import stonecol

# Ranges of thickness (m), unit weight (kN/m3), e0, Cc/(1 + e0), cv (m2/yr) and friction angle.
_SOILS = {
    "crust": ((0.8, 2), (17, 18.5), (0.8, 1.2), (0.09, 0.15), (2, 8), (26, 32)),
    "soft": ((1.5, 6), (15.5, 17.5), (1.3, 2.1), (0.17, 0.28), (1, 3), (24, 32)),
    "very soft": ((1.2, 6), (13.5, 15), (2.2, 2.9), (0.26, 0.35), (0.5, 1.5), (22, 28)),
    "peat": ((1, 3), (10.4, 12), (5, 11), (0.38, 0.46), (2, 10), (28, 35)),
}


class _Draw:
    def __init__(self, seed: int) -> None:
        self.rng = np.random.default_rng(seed)

    def __call__(self, low: float, high: float) -> float:
        return float(f"{low * (high / low) ** self.rng.random():.3g}")

    def chance(self, share: float) -> bool:
        return bool(self.rng.random() < share)


def realistic_case(seed: int) -> stonecol.Case:
    """One to five layers under staged fill or a raft, with columns or, in one of five, drains."""
    draw = _Draw(seed)
    names = ["crust"] if draw.chance(0.5) else []
    names += list(draw.rng.choice(list(_SOILS)[1:], draw.rng.integers(1, 4), p=[0.45, 0.45, 0.1]))
    creeps = draw.chance(0.6)
    soils = [_layer(draw, str(name), creeps) for name in names]
    depth = sum(float(soil["thickness"][:-2]) for soil in soils)
    table = draw(0.3, 2) * draw.chance(0.75)
    tables: dict[str, Any] = {"model": "biot-plastic", "soil": soils, "load": _load(draw)}
    tables |= {"ground": {"water_table": f"{table} m"}, "output": {"life": "50 yr"}}
    tables["cell"] = {"pattern": "triangular" if draw.chance(0.6) else "square"}
    if draw.chance(0.3):
        tables["cell"]["base"] = "drained"
    elif draw.chance(0.2):
        sand = {"thickness": "2 m", "unit_weight": "19 kN/m3", "E": "30 MPa", "nu": 0.3}
        soils.append(sand | {"friction_angle": 33, "drained": True})
    if draw.chance(0.1):
        tables["ground"]["water_table"] = [["0 d", f"{table} m"], ["200 d", f"{table + 1} m"]]
    if draw.chance(0.2):
        tables["cell"]["spacing"] = f"{draw(1, 2.2)} m"
        tables["drain"] = {"width": "100 mm", "thickness": "4 mm"}
        tables["drain"] |= {"discharge_capacity": f"{draw(100, 2000)} m3/yr"}
        if draw.chance(0.4):
            suction = [["0 d", "0 kPa"], ["5 d", "70 kPa"], ["180 d", "70 kPa"], ["182 d", "0 kPa"]]
            tables["load"]["vacuum"] = {"history": suction, "membrane": True}
            tables["drain"]["length"] = f"{0.85 * depth:.2f} m"
        return stonecol.Case(**tables)
    diameter = draw(0.6, 1.1)
    tables["cell"]["spacing"] = f"{diameter * draw(1.9, 3.3):.2f} m"
    tables["column"] = column = {"diameter": f"{diameter} m", "E": f"{draw(30, 80)} MPa", "nu": 0.3}
    column |= {"kh": f"{draw(3e-5, 1e-3)} m/s", "friction_angle": draw(38, 45)}
    column["dilation_angle"] = draw(3, 13) * draw.chance(0.8)
    if draw.chance(0.3):
        column["length"] = f"{depth * draw(0.6, 0.9):.2f} m"
    if draw.chance(0.15):
        column["encasement"] = {"stiffness": f"{draw(1000, 4000)} kN/m"}
    if draw.chance(0.15):
        tables["biot"] = {"top": "rigid"}
    return stonecol.Case(**tables)


def _layer(draw: _Draw, name: str, creeps: bool) -> dict[str, Any]:
    thickness, weight, e0, ratio, cv, friction = (draw(*span) for span in _SOILS[name])
    Cc = round(ratio * (1 + e0), 3)
    soil: dict[str, Any] = {"name": name, "thickness": f"{thickness} m", "e0": e0, "Cc": Cc}
    soil |= {"unit_weight": f"{weight} kN/m3", "Cr": Cc * draw(0.08, 0.17)}
    soil |= {"friction_angle": friction, "K0": draw(0.7, 1)}
    if name == "crust":
        soil["POP"] = f"{draw(30, 80)} kPa"
    else:
        soil |= {"OCR": draw(1.15, 1.9)} if draw.chance(0.5) else {"POP": f"{draw(8, 30)} kPa"}
        soil["Calpha"] = Cc * draw(0.025, 0.045) * creeps
    if draw.chance(0.5):
        return soil | {"cv": f"{cv} m2/yr", "ch": f"{cv * draw(1.2, 2.8):.3g} m2/yr"}
    k = cv * ratio * 3e-9
    return soil | {"kv": f"{k:.3g} m/s", "kh": f"{k * draw(1.2, 2.8):.3g} m/s"}


def _load(draw: _Draw) -> dict[str, Any]:
    height, stages, day = draw(1.5, 6), int(draw.rng.integers(1, 4)), 0.0
    history = [(0.0, 0.0)]
    for stage in range(1, stages + 1):
        history.append((day := day + draw(12, 40), height * stage / stages))
        if stage < stages:
            history.append((day := day + draw(30, 90), history[-1][1]))
    if draw.chance(0.4):
        history.append((day := day + draw(100, 300), height))
        history.append((day + draw(5, 15), height * draw(0.55, 0.85)))
    pairs = [[f"{t:.0f} d", f"{h:.2f} m"] for t, h in history]
    load = {"fill": {"unit_weight": f"{draw(18, 21)} kN/m3", "history": pairs}}
    crest = draw(12, 35)
    widths = {"crest_width": f"{crest} m", "base_width": f"{crest + 4 * height:.1f} m"}
    return (
        load | {"submerge": draw.chance(0.5)} | ({"embankment": widths} if draw.chance(0.5) else {})
    )
