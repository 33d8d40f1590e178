import stonecol


def test_the_estimate_holds_where_two_levels_agree_by_chance():
    """Synthetic. Degrees 4 and 5 differ by a third of the error that both have at the point."""
    case = stonecol.Case(
        cell={"radius": "1.4778 m", "base": "drained", "geometry": "plane-strain"},
        column={"radius": "0.31246 m", "M": "7246.5 kPa", "kh": "5.8247e-6 m/s",
                "kv": "2.4104e-6 m/s"},
        soil={"thickness": "9.1006 m", "M": "4851.1 kPa", "kh": "2.9041e-9 m/s",
              "kv": "1.4272e-9 m/s"},
        load={"history": [["0 s", "0 kPa"], ["28984 s", "100 kPa"]], "base_ratio": 0.65238,
              "stress_ratio": [["0 s", 1.5], ["772052 s", 5]]},
        output={
            "times": [f"{t} s" for t in (385, 1669, 37722, 178433, 345130, 772052, 1.0309e8)],
            "points": [
                {"name": "C", "z": "3.6408 m", "r": "0.020256 m"},
                {"name": "S", "z": "2.4127 m", "r": "0.74929 m"},
                {"name": "R", "z": "2.4127 m", "region": "soil"},
            ],
        },
    )  # fmt: skip
    result = stonecol.solve(case, method="fd")
    assert stonecol.distance(result, stonecol.solve(case, method="laplace")) <= result.error
