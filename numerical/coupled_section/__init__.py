"""The half section of an embankment or a tank on `numerical.fem`: `fe` of the model `coupled`.

grid, materials → problem → reading → refinement
"""
