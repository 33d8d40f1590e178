"""Coupled consolidation by finite elements, in plane strain or axial symmetry. It knows no case.

    mesh, laws → problem → space → assembly, solvers → system → newton → marching → record, probes

x runs outwards and z downwards. Stress and strain are positive in compression, and ordered
(x, z, hoop, xz) with engineering shear strain. Units are kN, m and s.
"""
