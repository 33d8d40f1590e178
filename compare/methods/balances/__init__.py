"""Hand calculations from a case's raw inputs, which see errors that all methods share.

Every method takes its ground, stresses and zones from `cellmodel`, so nothing here may: no
`case.ground`, no `case.history`, nothing from `cellmodel.physics`.
"""
