"""What `extrapolate` and `fit` give."""

from stonecol.practice.forecast import report
from stonecol.practice.forecast.findings import Findings, FitFindings
from stonecol_io.reports.page import Report


class Forecast(Findings):
    """The forecast of each settlement instrument. Values are in m and s, and intervals at 95 %.

    request: what was asked: `targets`, `until_s` and the rest.
    plates: each with its band. `plate(name)` picks one.
    no_forecast: instrument -> why it has none.
    trends: Asaoka's and the hyperbolic method on each. `trend(method, name)` picks one.
    """

    def overview(self) -> Report:
        return report.overview(self)

    def report(self) -> Report:
        return report.report(self)


class Fit(FitFindings, Forecast):
    """A forecast, with the case that was fitted for it. Values are in kN, m and s.

    case: the fitted case, under the load as built; `prediction.monitoring.case` is the one given.
    estimates: key -> its fitted value and interval; `constrained` if the readings set it.
    correlation: of the estimates, in their order.
    inseparable: pairs of keys that the readings cannot tell apart.
    scatter: the size and the drift of the residuals, for each quantity.
    prediction: by the fitted case, at every reading.
    misfits: on the readings fitted.
    cautions: those of the `notes` that concern the fitted values.
    """
