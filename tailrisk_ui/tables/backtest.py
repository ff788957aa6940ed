import pandas as pd

from tailrisk_core.backtesting.results import Backtest
from tailrisk_ui.tables.formats import relabel


def backtest_tests(result: Backtest, pairs: bool) -> pd.DataFrame:
    tests = result.tests[(result.tests["source"] != "") == pairs]
    labels = {"model": "Model", "level": "Level"}
    if pairs:
        labels |= {"source": "Source", "target": "Target", "days": "Distress days"}
    else:
        labels |= {"test": "Test", "statistic": "Statistic"}
    labels |= {"breaches": "Breaches", "expected": "Expected", "p_value": "p-value"}
    return relabel(tests, labels | {"verdict": "Verdict"})
