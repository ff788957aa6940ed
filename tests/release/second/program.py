"""What a program written against release 4059b7c asks for. ../program.py gives the rules.

`recommended` may move on, but a saved study keeps its numbers. So every figure here comes from a
study file that the release wrote, and none from a method's defaults.
"""

import json
import re
from functools import cached_property
from pathlib import Path

import pandas as pd

from tailrisk_core import Study, backtest, compare_portfolios, fit, load_prices, open_bundle
from tailrisk_core.data.numbered import row_numbers, table_in_rows

HERE = Path(__file__).parent
STORED = HERE.parents[1] / "stored" / "4059b7c"
BUNDLE = STORED / "recommended.tailrisk"

METHODS = ("classic", "recommended")
SMALL = [f"{x}-{y}" for x in ("4", "holdings", "weekly", "weeks", "undated") for y in METHODS]
LARGE = [f"{x}-{y}" for x in ("12", "13") for y in METHODS]
# 13-recommended, but for the word under `method`.
RELABELLED = "13-relabelled"
# The studies whose backtests are in the stored home.
IN_THE_STORE = ("holdings-classic", "holdings-recommended", "13-recommended", "undated-classic")


def study_file(case):
    return STORED / f"{case}.toml"


def upload_key(name):
    return json.loads((STORED / "uploads.json").read_text("utf-8"))[name]


class Saved:
    """A study file, opened as a user can: by a command, or as a bundle that a command made.

    `run` takes a command line, and gives its standard output and standard error.
    """

    def __init__(self, case, run, folder):
        self.case, self.run, self.folder = case, run, folder
        self._printed = {}

    def command(self, name, *more):
        return self.run(name, study_file(self.case), *more)

    def json(self, name, *more):
        if (name, *more) not in self._printed:
            self._printed[name, *more] = json.loads(self.command(name, "--json", *more)[0])
        return self._printed[name, *more]

    @property
    def study(self):
        bundle = self.folder / f"{self.case}.tailrisk"
        if not bundle.exists():
            self.command("bundle", "--no-backtest", "--out", bundle)
        return open_bundle(bundle)

    @cached_property
    def fit(self):
        return fit(self.study)

    @cached_property
    def backtest(self):
        return backtest(self.study, workers=1)


def thinned(rows, about):
    """By an odd step, so that both levels and both tails are among them."""
    return rows[:: len(rows) // about | 1]


def _of_fit(name):
    return lambda saved: getattr(saved.fit, name)


def _of_backtest(name):
    return lambda saved: getattr(saved.backtest, name).drop(columns="flag", errors="ignore")


def _lambdas(*columns):
    return lambda saved: saved.fit.tail_dependence[["first", "second", "tail", "q", *columns]]


def _ends(saved):
    return saved.fit.assets[0], saved.fit.assets[-1]


def _tests(saved):
    tests = saved.backtest.tests.query("model == 'study' and statistic.notna()")
    return tests.drop(columns="verdict")


def _race(saved):
    race = compare_portfolios(saved.study, workers=1)
    outcome = {"days": len(race.dates), "difference": race.difference, "p_value": race.p_value}
    return pd.DataFrame([outcome | {name: x.sum() for name, x in race.returns.items()}])


def _pair_var(saved):
    return saved.fit.stress.query("stressed")[["target", "level", "pair_var"]]


_EVERY_CASE = {
    **{x: _of_fit(x) for x in ("forecast", "portfolio", "contributions", "what_if", "worst_days")},
    "replay": _of_fit("replay"),
    "edges": _of_fit("edges"),
    "tail_dependence.model": _lambdas("model", "model_error", "limit", "missed"),
    "tail_dependence.data": _lambdas("empirical", "low", "high", "asymmetry_p"),
    "covar": _of_fit("covar"),
    "portfolio_covar": lambda saved: saved.fit.portfolio_covar("beyond", _ends(saved)),
    "portfolio_covar_by_pairs": lambda saved: saved.fit.portfolio_covar_by_pairs(),
    "stress": lambda saved: saved.fit.stress.drop(columns="pair_var"),
    "backtest.forecasts": _of_backtest("forecasts"),
    "backtest.asset_forecasts": _of_backtest("asset_forecasts"),
    "backtest.covar": _of_backtest("covar"),
}
_FOUR_MARKETS = {
    "covar_of": lambda saved: saved.fit.covar_of([_ends(saved)]),
    "portfolio_covar_at": lambda saved: saved.fit.portfolio_covar("at", _ends(saved)[:1]),
    "lagged_dependence": _of_fit("lagged_dependence"),
    "time_variation": _of_fit("time_variation"),
    "best_weights": _of_fit("best_weights"),
    "backtest.tests": _tests,
    "backtest.league": lambda saved: saved.backtest.league(),
    "compare_portfolios": _race,
}


def tables_of(case):
    tables = dict(_EVERY_CASE)
    if not case.startswith("holdings"):  # a stress over several days has none
        tables["stress.pair_var"] = _pair_var
    if case.startswith("undated"):  # they have no named crisis
        del tables["replay"]
    return tables | (_FOUR_MARKETS if case.startswith("4-") else {})


def table(saved, name):
    """Row numbers and lags name a row, as text does."""
    found = table_in_rows(tables_of(saved.case)[name](saved))
    return found.astype({x: str for x in ("row", "lag") if x in found})


# Command lines whose JSON keeps its keys.
JSON_KEYS = [
    *(("holdings-recommended", x) for x in ("data", "fit", "stress")),
    ("holdings-recommended", "portfolio", "--rolling", "--workers", "1"),
    ("4-classic", "fit", "--values", "D=changes", "--weights", "0.5,0.3,0.2,0"),
    ("13-recommended", "fit"),
    ("weeks-classic", "verify"),
]
# Commands whose JSON keeps its figures.
JSON = [
    *((case, x) for case in SMALL if not case.startswith("week") for x in ("fit", "stress")),
    *(
        (case, x)
        for case in ("holdings-recommended", "undated-classic")
        for x in ("data", "portfolio")
    ),
    *(
        (case, x)
        for case in ("13-classic", "13-recommended", RELABELLED)
        for x in ("fit", "stress")
    ),
]
# Commands whose text names rows.
TEXT = [("undated-classic", x) for x in ("data", "fit", "stress", "portfolio")]
TEXT += [("undated-recommended", "fit")]


def abridged(value):
    """A long list is known by its length and a few of its items."""
    if isinstance(value, dict):
        return {key: abridged(item) for key, item in value.items()}
    if not isinstance(value, list):
        return value
    if len(value) <= 8:
        return [abridged(item) for item in value]
    return {"length": len(value), "some": [abridged(item) for item in thinned(value, 4)]}


def lines_of(printed):
    """The first lines of a CSV table, and every sentence that names a row. Spacing is free."""
    out, err = (text.lstrip("\ufeff").splitlines() for text in printed)
    if out[0].startswith("row,"):
        return [*out[:3], out[-1], *lines_of(("-", printed[1]))]
    sentences = (x for line in (*out, *err) for x in line.split(". "))
    return [" ".join(x.split()) for x in sentences if re.search(r"\b[Rr]ows? \d", x)]


def in_rows(warnings):
    """In Python the release names an undated row by its reserved day. Its number is as good."""
    return [
        re.sub(r"\b5\d{3}-\d\d-\d\d", lambda x: f"row {row_numbers(x[0])}", y) for y in warnings
    ]


def downloaded():
    """Only a forecast by the range filter shows the highs and lows of stored prices."""
    study = Study(assets="KOSPI", vol="range")
    return [*load_prices(study)["KOSPI"][::100], *fit(study).forecast["var"]]


# Values of the settings that 4baf9ad lacked, none of them a default under `classic`.
NEW_SETTINGS = {
    **{"signals": "VIX", "leave_out": "B=2019-03-05", "currency": "USD", "hedge": "EUR"},
    **{"currencies": "A=USD,B=USD,C=EUR", "align": "every-day", "pnl": "exact", "vol": "range"},
    **{"mean": "ridge", "families": "gaussian,student-gumbel", "chosen_edges": "4"},
    **{"dynamics": "score", "vine_window": "200", "covar_pairs": "portfolio,A:B"},
    **{"basis": "window"},
}
