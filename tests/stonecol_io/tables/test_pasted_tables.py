"""The one table reader, with a vocabulary of inputs."""

import pytest

from stonecol_io.tables.opening import pasted_table
from stonecol_io.tables.table import Vocabulary

INPUTS = Vocabulary(lambda text: "value" if text.startswith(("Thickness", "Cc")) else "", True)


@pytest.mark.parametrize(
    ("text", "headings", "rows"),
    [
        ("\n0.1\n0.2\n\n", [""], [[""], ["0.1"], ["0.2"], [""]]),
        ("1,5\r\n2,5\r\n", [""], [["1,5"], ["2,5"]]),
        ("Cc\n\n0,5", ["Cc"], [[""], ["0,5"]]),
        ("Clay, soft\nPeat\n", [""], [["Clay, soft"], ["Peat"]]),
        ("Clay, soft\t3 m\nPeat\t2 m\n", ["", ""], [["Clay, soft", "3 m"], ["Peat", "2 m"]]),
        ("1,5\t2,5\n3\t4", ["", ""], [["1,5", "2,5"], ["3", "4"]]),
        ("Clay,3\nPeat,2", ["", ""], [["Clay", "3"], ["Peat", "2"]]),
        ("Cc by layer\nName\tCc\nPeat\t2\n", ["Name", "Cc"], [["Peat", "2"]]),
        ("Thickness;Cc\n(ft);-\n1,5;2\n", ["Thickness (ft)", "Cc"], [["1,5", "2"]]),
    ],
)
def test_a_paste(text, headings, rows):
    table = pasted_table(text, INPUTS)
    assert (list(table.headings), table.body.head(len(table.body))) == (headings, rows)
