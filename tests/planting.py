"""Plants one-line errors in the code that all methods share, for the balances to find."""

import stonecol
from compare.methods.balances import table as rules
from compare.solving.methods import find_model


def balanced(case, model):
    """The balances of a solution by the model's first method, all of which must hold."""
    result = stonecol.solve(case, model)
    found, notes = rules.balances(find_model(model), result, result.tolerance)
    assert [balance for balance in found if not balance.holds] == []
    return found, notes


def returns(owner, name, alter):
    """Plants an error in what a function or a property returns."""

    def plant(monkeypatch):
        real = getattr(owner, name)
        call = real.fget if isinstance(real, property) else real

        def wrong(*arguments):
            return alter(call(*arguments))

        monkeypatch.setattr(owner, name, wrong if call is real else property(wrong))

    return plant


def stores(kind, name, factor, only=None):
    """Plants an error in one field of the resolved ground, or of one zone of it."""

    def plant(monkeypatch):
        real = kind.__init__

        def wrong(self, *arguments, **named):
            real(self, *arguments, **named)
            if getattr(self, name) is not None and (only is None or self.name == only):
                object.__setattr__(self, name, getattr(self, name) * factor)

        monkeypatch.setattr(kind, "__init__", wrong)

    return plant
