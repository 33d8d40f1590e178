"""Each key of a case in an engineer's words: a label, and a line of help.

A table's entries serve the tables that extend it. What a key takes is read from its definition:
see `descriptions`.
"""

# table: key: (label, help), and the usual unit where it is not that of the key's kind.
GLOSSARY: dict[str, dict[str, tuple[str, ...]]] = {
    "Case": {
        "title": ("Title", "Heads every report."),
        "model": ("Model", "By default elastoplastic, unless a key needs another."),
        "unit_weight_water": ("Unit weight of water", "Links permeability to consolidation."),
    },
    "InSitu": {
        "water_table": ("Water table", "Its depth; negative above the ground."),
        "base_head": ("Head at the base", "Above the original ground, at a drained base."),
        "surface_pressure": ("Existing pressure", "A load that has long been on the surface."),
    },
    "Cell": {
        "radius": ("Cell radius", "In place of spacing: of the circle that one column serves."),
        "spacing": ("Spacing", "Centre to centre."),
        "pattern": ("Pattern", "The grid in plan; none in plane strain."),
        "geometry": ("Geometry", "In plane strain columns are walls, and radii are half-widths."),
        "base": ("Base", "Whether water leaves below the last layer."),
        "top": ("Top", "If the soil is sealed, the column or drain still discharges."),
        "area_ratio": ("Area ratio", "In place of spacing: the column's share of the plan area."),
    },
    "Material": {
        "E": ("Young's modulus", "Drained; it needs Poisson's ratio.", "MPa"),
        "nu": ("Poisson's ratio", "Drained; from 0 to below 0.5."),
        "M": ("Constrained modulus", "In place of E: the oedometer modulus.", "MPa"),
        "mv": ("Compressibility", "In place of E: 1/M."),
        "kh": ("Horizontal permeability", "Give kh or ch."),
        "ch": ("Horizontal consolidation", "The coefficient kh M/γw, in place of kh."),
        "kv": ("Vertical permeability", "The horizontal value by default."),
        "cv": ("Vertical consolidation", "The coefficient kv M/γw, in place of kv."),
    },
    "Column": {
        "radius": ("Radius", "In place of the diameter."),
        "diameter": ("Diameter", "As built."),
        "length": ("Length", "Leave it out to reach the base."),
        "friction_angle": ("Friction angle", "Of the stone.", "°"),
        "yields": ("Yields", "Otherwise the column is elastic, as a cemented one is."),
        "dilation_angle": ("Dilation angle", "At most the friction angle.", "°"),
        "cohesion": ("Cohesion", "Of a bound column; it needs a friction angle."),
        "law": ("Own law", "The name of a law that a script has registered."),
    },
    "Clogging": {
        "core_ratio": ("Open core", "The open diameter / the column's diameter."),
        "permeability_ratio": (
            "Permeability ratio",
            "The clogged ring's / the soil's at the wall.",
        ),
    },
    "Encasement": {
        "stiffness": ("Stiffness", "Hoop force per unit of hoop strain."),
        "strength": ("Strength", "The hoop force at which the sleeve yields."),
    },
    "Drain": {
        "radius": ("Radius", "Of a round drain, or a band's equivalent.", "mm"),
        "diameter": ("Diameter", "In place of the radius.", "mm"),
        "width": ("Width", "Of a band drain.", "mm"),
        "thickness": ("Thickness", "Of a band drain.", "mm"),
        "length": ("Length", "Leave it out to reach the base."),
        "discharge_capacity": ("Discharge capacity", "With none, there is no well resistance."),
        "installed": ("Installed", "The time at which the drains go in."),
    },
    "Smear": {
        "radius": ("Radius", "From the axis of the column or drain."),
        "permeability_ratio": ("Permeability ratio", "Smeared kh / undisturbed kh, at the wall."),
        "shape": ("Shape", "How kh recovers away from the wall."),
    },
    "CamClay": {
        "lambda": ("λ", "The slope of the normal compression line against ln p′."),
        "e0": ("Void ratio at 1 kPa", "On the normal compression line."),
        "kappa": ("κ", "The slope of the swelling line against ln p′."),
    },
    "Soil": {
        "name": ("Name", "Shown in the section and in reports."),
        "thickness": ("Thickness", "Layers run from the top down."),
        "unit_weight": ("Unit weight", "Total."),
        "effective_unit_weight": ("Effective unit weight", "In place of the total unit weight."),
        "e0": ("Void ratio", "In place, before loading."),
        "Cc": ("Compression index", "Void ratio per log10 cycle of stress; it needs e0."),
        "Cr": ("Recompression index", "Void ratio per log10 cycle, below preconsolidation."),
        "Calpha": ("Creep index", "Void ratio per log10 cycle of time."),
        "Ck": ("Permeability index", "The fall in void ratio that makes k ten times less; or inf."),
        "compression_ratio": ("Compression ratio", "Cc/(1 + e0), in place of Cc."),
        "recompression_ratio": ("Recompression ratio", "Cr/(1 + e0), in place of Cr."),
        "creep_ratio": ("Creep ratio", "Cα/(1 + e0), in place of Calpha."),
        "OCR": ("Overconsolidation ratio", "Give OCR or POP: one value, or top to base."),
        "POP": ("Pre-overburden pressure", "Preconsolidation less the present effective stress."),
        "K0": (
            "Earth pressure at rest",
            "Horizontal / vertical stress in the installed column.",
        ),
        "friction_angle": ("Friction angle", "Effective.", "°"),
        "cohesion": ("Cohesion", "Effective."),
        "su": ("Undrained strength", "Before loading: one value, or top to base."),
        "strength_ratio": ("Strength ratio", "Undrained strength / vertical effective stress."),
        "drained": ("Drained", "Open to the outside, so it has no excess pressure."),
        "law": ("Own law", "The name of a law that a script has registered."),
    },
    "Load": {
        "pressure": ("Pressure", "Placed at once, and held."),
        "history": ("Pressure", "Joined by lines and then held. A repeated time is a jump."),
        "base_ratio": ("Base ratio", "Stress at the base / at the top."),
        "stress_ratio": ("Stress ratio", "Stress on the column / on the soil, for linear models."),
        "submerge": ("Submergence", "What sinks below the water table weighs less."),
    },
    "Fill": {
        "unit_weight": ("Unit weight of fill", "Total."),
        "history": ("Fill thickness", "As placed, joined by lines and then held."),
        "levels": ("Fill levels", "In place of thickness: its top, above the original ground."),
        "friction_angle": ("Friction angle of fill", "Effective.", "°"),
        "cohesion": ("Cohesion of fill", "Effective."),
        "E": ("Young's modulus of fill", "For its arching onto the columns.", "MPa"),
        "nu": ("Poisson's ratio of fill", "From 0 to below 0.5."),
    },
    "Vacuum": {
        "history": ("Suction", "Positive, in the drain or column; joined by lines and then held."),
        "membrane": ("Membrane", "The suction acts at the surface too."),
    },
    "Embankment": {
        "crest_width": ("Crest width", "The whole width at the top."),
        "base_width": ("Base width", "Toe to toe. The load spreads with depth."),
    },
    "Footing": {"diameter": ("Diameter", "Of a round, flexible footing or tank.")},
    "Section": {
        "treated_width": ("Treated width", "Of the columns or drains; the base's by default."),
        "traffic": ("Traffic", "A pressure on the crest, for stability only."),
        "offsets": ("Offsets", "From the centreline; by default, enough to draw the trough."),
    },
    "Berm": {
        "width": ("Berm width", "On each side."),
        "height": ("Berm height", "It is placed with the first lift."),
    },
    "Reinforcement": {
        "strength": ("Reinforcement strength", "Of a sheet at the base of the fill."),
        "stiffness": ("Reinforcement stiffness", "Its force per unit of strain."),
    },
    "Cycle": {
        "amplitude": ("Amplitude", "Of a sine added to the load from time zero."),
        "period": ("Period", "Of one whole cycle."),
    },
    "Arching": {
        "height": ("Height", "Of the fill that arches onto the column."),
        "unit_weight": ("Unit weight", "Of that fill."),
        "Kp": ("Passive coefficient", "Of that fill."),
        "edge_pressure": ("Edge pressure", "In place of Kp: what is left at the cell's edge."),
    },
    "Output": {
        "times": ("Times", "Increasing. By default, times that show the whole consolidation."),
        "life": ("Design life", "With creep, the final settlement and U refer to it.", "yr"),
    },
    "Point": {
        "name": ("Name", "Heads the point's column of results."),
        "z": ("Depth", "Below the original surface."),
        "r": ("Radius", "From the column's axis."),
        "region": ("Region", "In place of r: the mean over the soil or the column."),
    },
    "Biot": {
        "lateral": ("Lateral movement", "Free, held at the column's wall, or held everywhere."),
        "interface": ("Interface", "Whether the column may slip past the soil."),
        "top": ("Top", "What brings the load: fill, a rigid raft, or a bare pressure."),
    },
    "Elastoplastic": {
        "bulging": ("Bulging", "Whether the column may expand into the soil."),
        "equal_strain": ("Equal strain", "A limit, in which column and soil settle alike."),
        "finite_strain": ("Finite strain", "Whether water moves through the thinned ground."),
        "reference_time": ("Reference time", "The age of the isotache through preconsolidation."),
    },
    "StressTransfer": {
        "delta": ("δ", "The share of the load, left as soil pressure, that marks the end time."),
        "soil_stress": ("Soil stress", "Its mean, or varying with the radius."),
    },
    "TitleBlock": {
        "project": ("Project", "For the title block."),
        "job_number": ("Job number", "For the title block."),
        "revision": ("Revision", "For the title block."),
        "prepared_by": ("Prepared by", "For the title block."),
        "checked_by": ("Checked by", "For the title block."),
    },
    "Site": {
        "start": ("Start date", "The load's time zero, as YYYY-MM-DD."),
        "water_table": ("Water table", "Its depth, for piezometers that read total pressure."),
        "immediate_settlement": ("Immediate settlement", "Of the surface, at peak load.", "mm"),
        "hindsight": ("Hindsight", "Whether inputs were chosen knowing the measurements."),
    },
    "Instrument": {
        "name": ("Name", "As in the file of readings."),
        "z": ("Depth", "Below the original surface."),
        "r": ("Radius", "From the column's axis."),
        "region": ("Region", "In place of r: the mean over the soil, the column or the cell."),
        "x": ("Offset", "Of a plate from the centreline; it is then predicted from the section."),
        "installed": ("Installed", "The date or time at which a plate first read zero."),
        "rezeroed": ("Rezeroed", "The dates or times at which it was set to zero again."),
        "baseline": ("Baseline", "What a piezometer read before loading."),
        "tip_settles": (
            "Tip settles",
            "Off for a standpipe's level, or for readings already corrected for the tip's sinking.",
        ),
    },
}
