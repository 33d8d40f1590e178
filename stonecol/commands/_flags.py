"""How the command line names an option of the Python API in a message."""

from collections.abc import Mapping

from stonecol_io.reports.command import quoted

# Options whose flag is not simply their keyword.
_FLAGS = {
    "instruments": "instrument",
    "models": "model",
    "parameters": "parameter",
    "roles": "role",
    "sheets": "sheet",
    "site.instruments": "instrument",
    "site.start": "start",
    "stages": "stage",
    "targets": "target",
    "units": "unit",
}


def as_flag(keyword: str, value: object) -> str:
    """The flag, with its value ready to paste. A mapping or a list repeats the flag.

    >>> as_flag("units", {"settlement": "mm"})
    '--unit settlement=mm'
    >>> as_flag("site.start", None)
    '--start or site.start'
    """
    flag = "--" + _FLAGS.get(keyword, keyword).replace("_", "-")
    if value is None:
        return f"{flag} or {keyword}" if "." in keyword else flag  # a key that the case may hold
    if isinstance(value, Mapping):
        value = [f"{name}={_text(item)}" for name, item in value.items()]
    values = value if isinstance(value, list | tuple) else [value]
    return " ".join(f"{flag} {quoted(_text(item))}" for item in values)


def _text(item: object) -> str:
    """A value as its flag takes it. A pair is a range, and a table is an instrument's entry.

    >>> _text(("1 MPa", "4 MPa")), _text({"name": "P1", "z": "4 m", "rezeroed": ["9 d"]})
    ('1 MPa..4 MPa', 'P1: z=4 m, rezeroed=9 d')
    """
    if isinstance(item, Mapping):
        keys = (
            f"{key}={value}"
            for key, given in item.items()
            if key != "name"
            for value in (given if isinstance(given, list) else [given])
        )
        return f"{item['name']}: {', '.join(keys)}"
    return "..".join(map(str, item)) if isinstance(item, tuple) else str(item)
