"""The equal-strain theories by finite differences along the depth."""

from numerical.line_fd.solutions import barron, equal_strain, han_ye, impervious_column, terzaghi

__all__ = ["barron", "equal_strain", "han_ye", "impervious_column", "terzaghi"]
