import math

import pytest
from pydantic import ValidationError

from compare.papers.ledger import Claim, Entry
from compare.papers.report import contrast_text


def claim(wording, stated="", **more):
    return Claim(id="x", source="s", section="1", claim="c", wording=wording, stated=stated, **more)


@pytest.mark.parametrize(
    ("wording", "stated", "inside", "outside"),
    [
        ("rounded", "0.49", (0.4851, 0.4949), (0.4849, 0.4951)),
        ("rounded", "0.490", (0.4896,), (0.4894,)),
        ("about", "60", (54.1, 65.9), (53.9, 66.1)),
        ("about", "2", (1.51, 2.49), (1.49, 2.51)),
        ("almost", "1", (0.951, 1.049), (0.949, 1.051)),
        ("between", "2 to 6", (1.6, 6.4), (1.4, 6.6)),
        ("above", "1", (1.001,), (1.0,)),
        ("below", "0", (-0.001,), (0.0,)),
        ("same", "", (0, 0.99), (1.01,)),
        ("negligible", "", (0, 4.99), (5.01,)),
        ("substantial", "", (5.01,), (4.99,)),
    ],
)
def test_each_wording_has_its_range(wording, stated, inside, outside):
    row = claim(wording, stated)
    assert Entry(row, inside).status == "reproduced"
    for value in (*outside, math.nan):
        assert Entry(row, (*inside, value)).status == "not reproduced"
    assert Entry(row, ()).status == "not reproduced"


@pytest.mark.parametrize(
    ("values", "rises"),
    [
        ((1, 2, 3), True),
        ((-3, -2, 0), True),
        ((1, 3, 2), False),
        ((1, 1.0001), False),
        ((0, 0), False),
        ((1,), False),
        ((1, math.nan), False),
    ],
)
def test_a_trend_needs_every_step(values, rises):
    assert Entry(claim("rises"), values).holds == rises
    assert Entry(claim("falls"), values[::-1]).holds == rises


def test_a_known_disagreement_is_pinned():
    row = claim("about", "5", known={"computed": ["3.70"], "why": "Read off a plot."})
    assert Entry(row, (3.71,)).status == "known disagreement"
    assert Entry(row, (3.71,)).explanation == "Read off a plot."
    for drifted in ((3.76,), (5.0,), (3.7, 3.7), (math.nan,)):
        assert Entry(row, drifted).status == "not reproduced"
        assert "3.70" in Entry(row, drifted).explanation


def test_an_agreement_cannot_be_filed_as_a_disagreement():
    row = claim("about", "5", known={"computed": ["5.0"], "why": ""})
    assert Entry(row, (5.0,)).status == "not reproduced"


@pytest.mark.parametrize(
    "row",
    [
        {"wording": "about"},
        {"wording": "rises", "stated": "2"},
        {"wording": "closely", "stated": "2"},
        {"wording": "about", "stated": "2", "tolerance": 1},
        {"wording": "same", "untestable": "No data."},
    ],
)
def test_a_malformed_row_is_refused(row):
    with pytest.raises(ValidationError):
        claim(**row)


@pytest.mark.parametrize(
    ("row", "computed", "sentence"),
    [
        (
            claim("same"),
            (2.1,),
            "no difference; we get a difference of 2.1 %, where up to 1 % would pass",
        ),
        (claim("negligible"), (2.1,), "little difference; we get a difference of 2.1 %"),
        (
            claim("substantial"),
            (2,),
            "a large difference; we get a difference of 2 %, where 5 % or more would pass",
        ),
        (claim("falls", unit="s"), (50.1, 50.2), "a fall; we get 50.1 → 50.2 s"),
        (claim("above", "5", unit="kPa"), (3.697,), "more than 5 kPa; we get 3.697 kPa"),
    ],
)
def test_a_claim_is_set_against_our_value_in_a_sentence(row, computed, sentence):
    assert contrast_text(Entry(row, computed)) == f"The paper has {sentence}."
