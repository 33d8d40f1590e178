"""Our inner packages have everyday names, which a user's own file may take."""

from importlib.util import find_spec
from pathlib import Path


def refuse_shadowed_packages() -> None:
    home = Path(__file__).resolve().parent.parent
    for name in ("cellmodel", "analytic", "numerical", "compare"):
        try:
            spec = find_spec(name)
        except ValueError:  # already imported, from no file
            continue
        if spec and spec.origin and Path(spec.origin).resolve().parent != home / name:
            raise ImportError(
                f"{spec.origin} hides stonecol's own '{name}' package, so please rename it."
            )
