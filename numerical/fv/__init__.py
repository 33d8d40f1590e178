"""The `fipy` method: finite volumes built by FiPy, stepped in time and refined to a tolerance."""

from numerical.fv.flow import free_strain
from numerical.fv.transfer import stress_transfer

__all__ = ["free_strain", "stress_transfer"]
