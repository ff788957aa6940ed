from tailrisk_core import Backtest, Study
from tailrisk_core.evaluation import NEEDS_RERUN
from tailrisk_ui.backtest import words
from tailrisk_ui.backtest.covar_grid import covar_picture
from tailrisk_ui.backtest.figures import breach_chart, pit_histogram
from tailrisk_ui.backtest.league import league_chart, league_table
from tailrisk_ui.backtest.names import describe_model, model_name
from tailrisk_ui.backtest.tables import covar_pairs, es_tests, flagged_days, var_tests
from tailrisk_ui.units import percent
from tailrisk_ui.view import Parts


def parts(study: Study, result: Backtest | None) -> Parts:
    if result is None:
        yield "No backtest was run to its end with these settings, so these forecasts are untested."
        return
    yield words.describe_test(result)
    yield words.describe_unfinished(study, result)
    for model in result.tracks:
        verdict = words.model_verdict(result, model)
        yield f"{model_name(model)}. {describe_model(model)} {verdict.text}"
    for level in range(len(result.study.levels)):
        yield from (x(result, 0, level) for x in (breach_chart, var_tests, es_tests))
        if len(result.tracks) > 1:
            chart = league_chart(result, 0, level)
            yield chart._replace(
                sentence=f"At {percent(result.study.levels[level])}: {chart.sentence}"
            )
        yield league_table(result, 0, level)
    yield pit_histogram(result, "study", 0)
    if result.pairs:
        for model in result.tracks:
            yield f"{model_name(model)}, CoVaR. {words.covar_finding(result, model).text}"
        yield words.describe_covar_test(result)
        if words.covar_finding(result, "study").outcome != NEEDS_RERUN:
            yield from (covar_picture(result, i) for i in range(len(result.study.levels)))
        yield covar_pairs(result, 0)
    yield flagged_days(result)
