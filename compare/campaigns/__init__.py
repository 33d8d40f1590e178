"""Campaigns: many variations of one case, run in parallel, resumed after any stop, and reported.

`definition` reads the file, `design` numbers its cases, `building` makes each one, `evaluation`
solves it in a `worker`, `journal` keeps the rows, and `export` and `report` write them out.
"""
