"""The quick cell against the coupled finite elements."""

from compare.campaigns.definition.loading import load_campaign
from compare.solving.methods import find_model, objection

CLOSURE = load_campaign("closure")


def test_both_models_take_the_cases_of_the_campaign():
    cases = [CLOSURE.recipe.case(CLOSURE.design.values(n)) for n in range(1, 41)]
    models = [find_model(name) for name in ("elastoplastic", "biot-plastic")]
    assert not any(objection(model, case) for case in cases for model in models)
