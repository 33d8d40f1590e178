"""Synthetic oedometer tests as AGS text."""

import numpy as np
import pandas as pd

STRESS = np.array([6, 12, 25, 50, 100, 200, 400, 800, 200, 50, 200])


def voids(e0, Cc, Cr, past=70, stress=STRESS):
    over = np.maximum(np.maximum.accumulate(stress) / past, 1)
    return np.r_[e0, e0 - Cr * np.log10(stress / 3) - (Cc - Cr) * np.log10(over)]


def quoted(rows):
    return "".join(",".join(f'"{cell}"' for cell in row) + "\r\n" for row in rows)


def specimen(e, stress=STRESS, order=slice(None), cong=None, **cons):
    """With CONS_IVR to three decimals and CONS_INCE to two, as the dictionary has them."""
    units = {"CONS_INCF": "kPa", "CONS_INMV": "m2/MN", "CONG_BDEN": "Mg/m3", "CONG_DDEN": "Mg/m3"}
    steps = {"CONS_INCN": range(1, len(e)), "CONS_INCF": stress}
    steps |= {"CONS_IVR": [f"{x:.3f}" for x in e[:-1]], "CONS_INCE": [f"{x:.2f}" for x in e[1:]]}
    rows = []
    for name, table in (
        ("CONG", pd.DataFrame([{"CONG_IVR": f"{e[0]:.3f}", **(cong or {})}])),
        ("CONS", pd.DataFrame(steps | cons).iloc[order]),
    ):
        rows += [["GROUP", name], ["HEADING", "LOCA_ID", *table]]
        rows += [["UNIT", "", *(units.get(heading, "") for heading in table)]]
        rows += [["DATA", "BH1", *row] for row in table.to_numpy()]
    return quoted(rows)


AGS3 = """\
"**PROJ"
"*PROJ_ID","*PROJ_MEMO"
"<UNITS>",""
"1","Synthetic, with a stray quotation mark: 4""

"**DICT"
"*DICT_TYPE","*DICT_GRP","*DICT_HDNG"
"GROUP","CONS",""
"HEADING","CONS","CONS_REM"

"**CONG"
"*HOLE_ID","*SPEC_DPTH","*CONG_TYPE","*CONG_REM",
"*CONG_HIGT","*CONG_BDEN"
"<UNITS>","m","","","mm",
"Mg/m³"
"BH1","3.100","Oed","A remark that runs","0",""
"<CONT>","","",", on","","1.70"

"**CONS"
"*HOLE_ID","*SPEC_DPTH","*CONS_INCN","*CONS_IVR","*CONS_INCF","*CONS_INCE",
"*CONS_INCV","*?CONS_REM"
"<UNITS>","m","","","kN/m²","",
"m2/year",""
"BH1","3.10","1","1.300","25","1.284",">20",""
"BH1","3.10","2","","50","1.269","9",""
"BH1","3.10","3","","100","1.197","3",""
"BH1","3.10","4","","200","1.070","1.5",""
"BH1","3.10","5","","400","0.944","1.7",""
"BH1","3.10","6","","100","0.974","",""
"""
