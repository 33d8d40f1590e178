"""What a folder stores of its inputs must mean the same in every release."""

import json
from pathlib import Path

from pydantic import Field

from cellmodel.inputs.case import Case
from cellmodel.inputs.casefile import load_case
from cellmodel.inputs.profile import Soil
from cellmodel.inputs.table import CaseTable
from compare.campaigns.definition.digests import case_digest
from compare.campaigns.definition.loading import load_campaign

HERE = Path(__file__).parent
RELEASE = HERE.parents[1] / "released" / "1"
EVERY_KEY = "bfc59825c160ccca"  # as release 1 computed it


def test_a_released_case_keeps_its_digest():
    assert case_digest(load_case(HERE / "every-key.toml")).startswith(EVERY_KEY)


class Tide(CaseTable):
    swing: float = 1.0


class LaterSoil(Soil):
    fibres: float = 0.0


class LaterCase(Case):
    soil: tuple[LaterSoil, ...]
    tide: Tide = Field(default_factory=Tide)


def test_new_keys_with_defaults_and_a_new_order_of_keys_change_no_digest(monkeypatch):
    monkeypatch.setattr("compare.campaigns.definition.loading.Case", LaterCase)
    monkeypatch.setattr("cellmodel.inputs.keys._is_not_a_size", lambda name: name[::-1])
    later = load_campaign(RELEASE / "study.toml")
    assert (later.base.tide.swing, later.base.soil[0].fibres) == (1, 0)
    for folder in ("finished", "stopped"):
        stored = json.loads((RELEASE / folder / "campaign.json").read_bytes())
        assert later.digests == stored["digests"]

    every = LaterCase.from_dict(load_case(HERE / "every-key.toml").to_dict())
    assert case_digest(every).startswith(EVERY_KEY)
    for key in ("tide.swing", "soil.fibres"):
        assert (
            len({case_digest(every), *(case_digest(every.replace({key: x})) for x in (2, 3))}) == 3
        )
