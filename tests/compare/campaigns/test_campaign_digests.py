"""What a folder stores of its inputs must mean the same in every release."""

import json
from pathlib import Path

import pytest
from pydantic import Field

from cellmodel.inputs.case import Case
from cellmodel.inputs.casefile import load_case
from cellmodel.inputs.profile import Soil
from cellmodel.inputs.table import CaseTable
from compare.campaigns.definition.digests import case_digest
from compare.campaigns.definition.loading import load_campaign

HERE = Path(__file__).parent
RELEASE = HERE.parents[1] / "released" / "1"
# As release 1 computed them.
DIGESTS = {
    "ballina": "0ce13f5b5417dde0",
    "cement-column": "30803c72b56487c9",
    "coupled": "2f4d261741e8371a",
    "cyclic-load": "8214b702f97b0877",
    "design-example": "94516341ab85891d",
    "floating-column": "0c3880c7eb945f73",
    "instant-load": "b171088db537e060",
    "plane-strain": "c308be4992ec1000",
    "port-hedland": "3fc65743d158503a",
    "ramp-load": "b4fcfba3d0370c5a",
    "step-load": "8193d9c45743f98c",
    "three-layers": "0bddfb0971fb1153",
    "wangnoi": "b67dd0ee0670a4e4",
    HERE / "every-key.toml": "bfc59825c160ccca",
}


@pytest.mark.parametrize("name", DIGESTS, ids=lambda name: Path(name).stem)
def test_a_released_case_keeps_its_digest(name):
    """A campaign may name a bundled case as its base, so a changed case needs a new name."""
    assert case_digest(load_case(name)).startswith(DIGESTS[name])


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
    assert case_digest(every).startswith(DIGESTS[HERE / "every-key.toml"])
    for key in ("tide.swing", "soil.fibres"):
        assert (
            len({case_digest(every), *(case_digest(every.replace({key: x})) for x in (2, 3))}) == 3
        )
