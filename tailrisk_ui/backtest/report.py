from tailrisk_core import Backtest
from tailrisk_ui.backtest.figures import breach_chart, pit_histogram
from tailrisk_ui.backtest.names import describe_model
from tailrisk_ui.backtest.tables import covar_pairs, es_tests, flagged_days, league, var_tests
from tailrisk_ui.backtest.words import describe_test, model_verdict
from tailrisk_ui.view import Parts


def parts(result: Backtest | None) -> Parts:
    if result is None:
        yield "No backtest was run, so these forecasts are untested."
        return
    yield describe_test(result)
    yield from (f"{x}: {describe_model(x)} {model_verdict(result, x).text}" for x in result.tracks)
    for level in range(len(result.study.levels)):
        yield from (x(result, 0, level) for x in (breach_chart, var_tests, es_tests, league))
    yield from (pit_histogram(result, "study", 0), covar_pairs(result, 0), flagged_days(result))
