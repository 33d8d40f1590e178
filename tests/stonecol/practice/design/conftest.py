import pytest


@pytest.fixture(autouse=True, scope="module")
def short_charts():
    """Charts of their two ends and the case itself: each spacing takes three solves."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("stonecol.practice.design.levers.CHARTED", 2)
        yield
