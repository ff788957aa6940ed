"""How this folder's JSON and stored/4059b7c were written. Never write them again.

From a clone of the release, with this repository at REPO:

    PYTHONPATH=.:REPO python -m tests.release.second.record files interface numbers
"""

import inspect
import json
import math
import os
import shutil
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from decimal import Decimal
from itertools import count
from pathlib import Path

import numpy as np
import pandas as pd

import tailrisk_core
from tailrisk_core import Study, backtest, compare_portfolios, open_bundle
from tests.markets import simulated_prices
from tests.release import record as first
from tests.release.program import as_rows, flags, json_keys, plain
from tests.release.second import program
from tests.release.second.program import STORED, Saved
from tests.release.second.test_links import pair_covar

COMMIT = "4059b7c"
MARKETS = "ABCDEFGHIJKLM"
HOLDINGS = """asset,quantity,value,currency
A,3000,,USD
B,,-80000,USD
C,2500,,EUR
CASH,40000,,EUR
"""
FIT_MEMBERS = """forecast edges tail_dependence lagged_dependence time_variation covar stress
portfolio contributions what_if replay worst_days best_weights by_family"""
FIT_METHODS = "covar_of portfolio_covar portfolio_covar_by_pairs to_pyvinecopulib to_arch"


def run(*arguments, module="tailrisk_ui"):
    line = [sys.executable, "-m", module, *map(str, arguments)]
    ended = subprocess.run(line, capture_output=True, text=True, check=False)
    assert ended.returncode == 0, ended.stderr
    return ended.stdout, ended.stderr


def write(name, content):
    rounded = json.loads(json.dumps(content), parse_float=lambda x: float(f"{float(x):.10g}"))
    first.write(program.HERE / name, {"commit": COMMIT} | rounded)


@contextmanager
def a_home():
    """With the stored uploads, and no results."""
    with tempfile.TemporaryDirectory() as folder:
        os.environ["TAILRISK_HOME"] = folder
        shutil.copytree(STORED / "home" / "uploads", Path(folder, "uploads"))
        yield Path(folder)


def sure_high(high, low, close):
    """The next high whose range has a logarithm that every processor rounds alike."""

    def is_sure(candidate):
        exact = Decimal((candidate / close) / (low / close)).ln()
        return abs(exact - Decimal(float(exact))) < 0.05 * math.ulp(float(exact))

    return next(filter(is_sure, (step / 10_000 for step in count(round(high * 10_000)))))


def price_files():
    def simulated(days, assets, seed, every="B", scale=1.0, **model):
        prices = 100 * (simulated_prices(days, assets, seed, **model) / 100) ** scale
        prices.index = pd.date_range(end="2020-07-31", periods=days, freq=every, name="Date")
        return prices

    def sure(prices):
        return prices.map(first.with_a_sure_logarithm)

    closes, rng, bars = sure(simulated(330, 13, 21)), np.random.default_rng(22), {}
    for name in "ABC":
        close = closes.pop(name)
        size = 0.002 + np.log(close).diff().abs().fillna(0)
        low = (close * (1 - size * rng.uniform(0.2, 1.2, len(close)))).round(2)
        high = map(sure_high, close * (1 + size * rng.uniform(0.2, 1.2, len(close))), low, close)
        bars |= {f"{name}.High": list(high), f"{name}.Low": low, f"{name}.Close": close}
    closes.loc[closes.index[25::40], "D"] = np.nan  # its holidays
    beside = simulated(330, 2, 23, rho=0.0)
    beside = {"VIX": 20 * (beside["A"] / 100) ** 3, "EURUSD": 1.1 * (beside["B"] / 100) ** 0.4}
    undated = sure(simulated(300, 3, 26))
    undated.loc[undated.index[99:111], "B"] = undated["B"].iloc[99]  # so that a warning names rows
    tables = {
        "bars": pd.DataFrame(bars),
        "closes": closes,
        "beside": sure(pd.DataFrame(beside)),
        "years": sure(simulated(1400, 2, 24)),
        "weeks": sure(simulated(280, 3, 25, "W-FRI", scale=2)),
    }
    texts = {name: table.to_csv() for name, table in tables.items()}
    return texts | {"undated": undated.to_csv(index=False), "holdings": HOLDINGS}


def studies(keys):
    def uploads(*names):
        return {"uploads": ",".join(keys[name] for name in names)}

    def markets(size):
        return uploads("bars", "closes", "beside") | {"assets": ",".join(MARKETS[:size])}

    large = {"levels": 0.99, "test_start": "2020-07-06"}
    kinds = {
        "4": markets(4) | {"weights": "0.4,0.3,0.2,0.1", "test_start": "2020-06-01"},
        "12": markets(12) | large,
        "13": markets(13) | large,
        "holdings": uploads("bars", "beside")
        | {"holdings": keys["holdings"], "currency": "USD", "horizon": 5}
        | {"signals": "VIX", "test_start": "2020-07-01"},
        "weekly": uploads("years") | {"frequency": "weekly"},
        "weeks": uploads("weeks"),
        "undated": uploads("undated"),
    }
    short = {"window": 250, "refit": 25, "draws": 500, "stress": "A=3"}
    return {
        f"{kind}-{method}": {"method": method} | short | settings
        for kind, settings in kinds.items()
        for method in program.METHODS
    }


def files():
    from tailrisk_core.data.uploads import store_upload  # only the dashboard uploads

    os.environ["TAILRISK_HOME"] = str(STORED / "home")
    keys = {name: store_upload(f"{name}.csv", x.encode()) for name, x in price_files().items()}
    (STORED / "uploads.json").write_text(json.dumps(keys, indent=1) + "\n")
    run("data", "--assets", "KOSPI", module="tests.fake_yahoo")
    shutil.rmtree(STORED / "home" / "yfinance")
    for case, settings in studies(keys).items():
        with a_home() as home:
            run("backtest", *flags(settings), "--workers", 1, "--out", home / "out")
            shutil.copy(home / "out" / "study.toml", program.study_file(case))
            if case in program.IN_THE_STORE:
                shutil.copytree(home / "results", STORED / "home" / "results", dirs_exist_ok=True)
            if case == "holdings-recommended":
                run("portfolio", program.study_file(case), "--rolling", "--workers", 1)
                run("bundle", program.study_file(case), "--out", program.BUNDLE)
    text = program.study_file("13-recommended").read_text()
    program.study_file(program.RELABELLED).write_text(text.replace('"recommended"', '"classic"'))


def arguments(function):
    return [
        [x.name, x.kind.name, "required" if x.default is x.empty else x.default]
        for x in inspect.signature(function).parameters.values()
    ]


def interface():
    exported = {name: getattr(tailrisk_core, name) for name in tailrisk_core.__all__}
    accepted = {x: first.own_flags(x) for x in (*first.COMMANDS.split(), "verify")}
    del accepted["stress"]["--horizon."]  # a sentence of its help ends so
    shared = {x: takes for x, takes in accepted["fit"].items() if x in accepted["serve"]}
    defaults = plain(Study())
    with a_home() as home:
        saved = Saved("holdings-recommended", run, home)
        saved.command("backtest", "--compare", "ewma", "--workers", 1, "--out", home / "out")
        written = {x.name: list(pd.read_csv(x)) for x in sorted((home / "out").glob("*.csv"))}
        methods = {x: getattr(saved.fit, x) for x in FIT_METHODS.split()}
        content = {
            "exported": list(exported),
            "arguments": {x: arguments(y) for x, y in exported.items() if inspect.isfunction(y)},
            "methods": {name: arguments(method) for name, method in methods.items()},
            "defaults": defaults,
            "presets": {
                name: {k: v for k, v in plain(Study(preset=name)).items() if v != defaults[k]}
                for name in first.PRESETS.split()
            },
            "fit": {name: list(getattr(saved.fit, name)) for name in FIT_MEMBERS.split()},
            "backtest": {
                name: list(getattr(saved.backtest, name))
                for name in ("forecasts", "asset_forecasts", "covar", "tests")
            },
            "setting flags": shared,
            "own flags": {
                command: {x: takes for x, takes in found.items() if x not in shared}
                for command, found in accepted.items()
            },
            "json": {
                " ".join(line): json_keys(Saved(case, run, home).json(*more))
                for line in program.JSON_KEYS
                for case, *more in [line]
            },
            "files": written,
        }
    write("interface", content)


def numbers():
    def pinned(table):
        return {"columns": list(table), "rows": as_rows(program.thinned(table, 8))}

    tables, warnings, printed, text = {}, {}, {}, {}
    with a_home() as home:
        for case in (*program.SMALL, *program.LARGE):
            saved = Saved(case, run, home)
            tables[case] = {x: pinned(program.table(saved, x)) for x in program.tables_of(case)}
            warnings[case] = program.in_rows(saved.fit.warnings)
        for case, command in program.JSON:
            found = Saved(case, run, home).json(command)
            left_out = ("notes", "margins") if case.startswith("13") else ("notes",)
            printed[f"{case} {command}"] = {
                key: x if key == "warnings" else program.abridged(x)
                for key, x in found.items()
                if key not in left_out
            }
        for case, command in program.TEXT:
            text[f"{case} {command}"] = program.lines_of(Saved(case, run, home).command(command))
        study = open_bundle(program.BUNDLE)
        in_bundle = {
            "var": backtest(study, workers=1).forecasts["var"].tolist(),
            "difference": compare_portfolios(study, workers=1).difference,
        }
        shutil.copytree(STORED / "home" / "prices", home / "prices")
        others = {"bundle": in_bundle, "downloaded": program.downloaded(), "page": pair_covar()}
    write("numbers", {"tables": tables, "warnings": warnings} | others)
    write("printed", {"json": printed, "text": text})


if __name__ == "__main__":
    source = Path(tailrisk_core.__file__).parents[1]
    head = subprocess.check_output(
        ["git", "describe", "--always", "--dirty"], cwd=source, text=True
    )
    if program.HERE.is_relative_to(source) or head.strip() != COMMIT:
        sys.exit(f"Only a clean copy of {COMMIT} may be recorded, never the working tree.")
    os.environ["TAILRISK_OFFLINE"] = "1"
    for part in sys.argv[1:]:
        {"files": files, "interface": interface, "numbers": numbers}[part]()
