"""What a program written against release 4baf9ad asks for, and how its answers are compared.

This folder uses only what docs/reference.md calls public, and is not edited to suit a change.
Names, columns, rows and keys may be added; those of the release must stay, in their order.
"""

import json
from pathlib import Path

import pandas as pd

from tailrisk_core import Study, backtest, compare_portfolios, fit

HERE = Path(__file__).parent
ROOT = HERE.parents[1]
STORED = HERE.parent / "stored"
# Three simulated markets. record.py says why their last digits matter.
PRICE_FILE = STORED / "results-1" / "prices.csv"

FIT_TABLES = (
    *("forecast", "edges", "tail_dependence", "covar", "stress"),
    *("portfolio", "contributions", "best_weights", "by_family"),
)
BACKTEST_TABLES = ("forecasts", "asset_forecasts", "covar", "tests")
SHORT = {"test_start": "2012-03-26", "window": 250, "refit": 25, "draws": 500}


def released(name):
    return json.loads((HERE / f"{name}.json").read_text("utf-8"))


def in_order(wanted, found):
    """Those of `found` that are wanted. It equals `wanted` if none was dropped or moved."""
    return [name for name in found if name in wanted]


def simulated(**settings):
    return Study(data=PRICE_FILE, **settings)


def plain(study):
    return json.loads(json.dumps(dict(study), default=str))


def fit_tables(study):
    result = fit(study)
    tables = {name: getattr(result, name) for name in FIT_TABLES}
    return tables | {"portfolio_covar": result.portfolio_covar()}


def backtest_tables(study):
    result = backtest(study, workers=1)
    return {name: getattr(result, name) for name in BACKTEST_TABLES} | {"league": result.league()}


def json_keys(value, path=""):
    """The keys of each object, by its path. A list is known by its first item."""
    if isinstance(value, list):
        return json_keys(value[0], f"{path}[]") if value else {}
    if not isinstance(value, dict):
        return {}
    found = {path: list(value)}
    for key, item in value.items():
        found |= json_keys(item, f"{path}/{key}")
    return found


JSON_COMMANDS = {
    "data": [],
    "fit": [],
    "stress": ["--stress", "A=2"],
    "portfolio": ["--rolling", "--workers", "1"],
}


def flags(settings):
    return [x for name, value in settings.items() for x in (f"--{name.replace('_', '-')}", value)]


def short_run(command, *more):
    return [str(x) for x in (command, *flags({"data": PRICE_FILE} | SHORT), *more)]


def _backtest_numbers(study, every):
    """A single asset's ES is left out, with the tests that use it: it is known to be noisy."""
    tables = backtest_tables(study)
    days = tables["forecasts"]["date"].unique()[::-every]
    forecasts, assets, covar = (
        tables[name][tables[name]["date"].isin(chosen)]
        for name, chosen in (
            ("forecasts", days),
            ("asset_forecasts", days[:2]),
            ("covar", days[:1]),
        )
    )
    tests = tables["tests"]
    of_es = tests["test"].isin(["mcneil-frey", "acerbi-szekely"])
    of_pit = tests["test"].str.startswith("du-escanciano")
    of_assets = tests["target"].isin(assets["asset"])
    own = (tests["model"] == "study") & ~(of_assets & (of_es | of_pit))
    return {
        "forecasts": forecasts,
        "asset_forecasts": assets.drop(columns="es"),
        "covar": covar,
        "tests": tests[own],
        "league": tables["league"],
    }


def _rivals():
    table = backtest(simulated(**SHORT, compare="all,vol=garch"), workers=1).forecasts
    last = table[table["date"] == table["date"].max()]
    # garch-evt models the portfolio as a single asset.
    return {"var": last.drop(columns="es"), "es": last[last["model"] != "garch-evt"]}


def _race(study):
    race = compare_portfolios(study, workers=1)
    outcome = {"days": len(race.dates), "difference": race.difference, "p_value": race.p_value}
    return {
        "returns": pd.DataFrame({"date": race.dates} | race.returns)[::-10],
        "outcome": pd.DataFrame([outcome]),
    }


def _tables(study, *names):
    return {name: getattr(fit(study), name) for name in names}


def _forecast(**settings):
    return lambda: _tables(Study(**{"start": "2015-01-01"} | settings), "forecast")


_CHOICES = {
    "vol": "garch egarch aparch igarch score sv none",
    "mean": "zero ar1 arma lead-lag",
    "dist": "normal skew-t ged skew-normal skew-ged asymmetric-t ast",
    "align": "common-dates own-calendar carry-forward",
    "frequency": "weekly",
    "vine": "c d",
    "families": "all",
    "select": "bic",
    "tails": "off",
    "interior": "kernel",
}

NUMBERS = {
    "sample": lambda: fit_tables(Study(stress="SP500=5")),
    "simulated": lambda: fit_tables(simulated(stress="A=q0.01", weights=(0.5, 0.3, 0.2))),
    "ten days": lambda: _tables(simulated(horizon=10), "portfolio", "contributions"),
    "crra": lambda: _tables(simulated(objective="crra"), "best_weights"),
    "one asset": _forecast(assets="WTI"),
    # Here the moving copula's likelihood is well above the static one's, as it must be.
    "dynamic": _forecast(assets="SP500,WTI", start="", families="gaussian", dynamic=True),
    "sample backtest": lambda: _backtest_numbers(Study(), every=50),
    "simulated backtest": lambda: _backtest_numbers(simulated(), every=50),
    "rivals": _rivals,
    "sample portfolios": lambda: _race(Study(test_start="2018-11-01")),
    "simulated portfolios": lambda: _race(simulated(**SHORT)),
} | {
    f"{name}={value}": _forecast(**{name: value})
    for name, values in _CHOICES.items()
    for value in values.split()
}


def as_rows(table):
    """A table as plain cells: dates and lists of names as text, and None for what is missing."""

    def cell(value):
        if isinstance(value, list):
            return ",".join(value) if all(isinstance(x, str) for x in value) else value
        if isinstance(value, pd.Timestamp):
            return f"{value:%Y-%m-%d}"
        return None if pd.isna(value) else value

    return [[cell(x) for x in row] for row in table.astype(object).to_numpy().tolist()]


_TWO = {"assets": "A,B", "levels": "0.95", **SHORT}

# The runs whose results are in stored/results-1.
STORED_BACKTESTS = {
    "defaults": {"assets": "A,B", "window": 580},
    "every rival": _TWO | {"compare": "all,vol=garch+families=frank"},
    "searched": SHORT
    | {"select": "bic", "asset_models": "B:select=off+vol=egarch+dist=skew-t+tail=0.15"}
    | {"vine": "c", "order": "C", "weights": "0.5,0.3,0.2", "levels": "0.975", "compare": ""},
    "unusual": _TWO
    | {"mean": "arma", "ar_order": 2, "arch_order": 2, "interior": "kernel", "seed": 7}
    | {"lower_threshold": -1.1, "families": "gumbel,bb1", "criterion": "hq", "truncation": 1}
    | {"independence_test": True, "covar_family": "frank", "distress": 0.9}
    | {"compare": "mean=lead-lag+tails=off"},
}
STORED_RACES = {
    "least ES": _TWO,
    "utility": _TWO | {"objective": "crra", "min_weight": -0.5, "max_weight": 2, "versus": "dcc"},
}
STORED_GRID = short_run("select", "--assets", "A", "--workers", 1)
