"""The `fipy` method: finite volumes built by FiPy, stepped in time and refined to a tolerance."""

from numerical.fv.flow import free_strain

__all__ = ["free_strain"]
