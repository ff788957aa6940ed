"""How interface.json, numbers.json and stored/results-1 were written. Never write them again.

From an unpacked copy of the release, with this repository at REPO:

    PYTHONPATH=.:REPO python -m tests.release.record interface numbers store
"""

import inspect
import json
import math
import os
import re
import subprocess
import sys
import tempfile
from decimal import Decimal
from itertools import count
from pathlib import Path

import tailrisk_core
from tailrisk_core import Study, backtest, compare_portfolios
from tests.markets import simulated_prices
from tests.release import program

COMMIT = "4baf9ad"
COMMANDS = "serve data fit backtest select stress portfolio report bundle cache"
PRESETS = "sample east-asia gold six-markets korea custom"


def run(*arguments):
    command = [sys.executable, "-m", "tailrisk_ui", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


def write(name, content):
    """With each innermost list on one line."""
    text = json.dumps({"commit": COMMIT} | content, indent=1, ensure_ascii=False)
    text = re.sub(r"\[\n(?:[^\n{\[]*\n)+? *\]", lambda x: re.sub(r"\n *", "", x[0]), text)
    (program.HERE / f"{name}.json").write_text(text + "\n", "utf-8")


def with_a_sure_logarithm(price):
    """The next price whose logarithm is all but exactly a double.

    A result's key covers every bit of its returns, and processors round other logarithms
    differently.
    """

    def is_sure(candidate):
        exact = Decimal(candidate).ln()
        return abs(exact - Decimal(float(exact))) < 0.05 * math.ulp(float(exact))

    return next(filter(is_sure, (step / 10_000 for step in count(round(price * 10_000)))))


def own_flags(command):
    """Each flag, and whether it takes a value."""
    found = {}
    for names, value in re.findall(r"^  (--\S+(?: / --\S+)?)( \S)?", run(command, "--help"), re.M):
        found |= dict.fromkeys(names.split(" / "), bool(value))
    return found


def interface():
    exported = {name: getattr(tailrisk_core, name) for name in tailrisk_core.__all__}
    study = program.simulated(**program.SHORT, stress="A=2", compare="ewma")
    accepted = {command: own_flags(command) for command in COMMANDS.split()}
    shared = {x: takes for x, takes in accepted["fit"].items() if x in accepted["serve"]}
    defaults = program.plain(Study())
    with tempfile.TemporaryDirectory() as out:
        run(*program.short_run("backtest", "--compare", "ewma", "--workers", 1, "--out", out))
        files = {x.name: x.read_text("utf-8-sig") for x in sorted(Path(out).glob("*.csv"))}
    content = {
        "exported": list(exported),
        "arguments": {
            name: [
                [x.name, x.kind.name, "required" if x.default is x.empty else x.default]
                for x in inspect.signature(function).parameters.values()
            ]
            for name, function in exported.items()
            if inspect.isfunction(function)
        },
        "defaults": defaults,
        "presets": {
            name: {k: v for k, v in program.plain(Study(preset=name)).items() if v != defaults[k]}
            for name in PRESETS.split()
        },
        "fit": {name: list(x) for name, x in program.fit_tables(study).items()},
        "backtest": {name: list(x) for name, x in program.backtest_tables(study).items()},
        "setting flags": shared,
        "own flags": {
            command: {x: takes for x, takes in found.items() if x not in shared}
            for command, found in accepted.items()
        },
        "json": {
            command: program.json_keys(
                json.loads(run(*program.short_run(command, "--json", *more)))
            )
            for command, more in program.JSON_COMMANDS.items()
        },
        "files": {name: text.splitlines()[0].split(",") for name, text in files.items()},
    }
    write("interface", content)


def numbers():
    def pinned(table):
        unsettled = [x for x in table if x.endswith("_money") or x in ("verdict", "flag")]
        table = table.drop(columns=unsettled)
        rows = json.dumps(program.as_rows(table))
        rounded = json.loads(rows, parse_float=lambda text: float(f"{float(text):.10g}"))
        return {"columns": list(table), "rows": rounded}

    cases = {
        case: {name: pinned(table) for name, table in compute().items()}
        for case, compute in program.NUMBERS.items()
    }
    write("numbers", {"cases": cases})


def store():
    os.environ["TAILRISK_HOME"] = str(program.PRICE_FILE.parent)
    for settings in program.STORED_BACKTESTS.values():
        backtest(program.simulated(**settings), workers=1)
    for settings in program.STORED_RACES.values():
        compare_portfolios(program.simulated(**settings), workers=1)
    run(*program.STORED_GRID)


if __name__ == "__main__":
    if Path(tailrisk_core.__file__).is_relative_to(program.ROOT):
        sys.exit(f"Only a copy of {COMMIT} may be recorded, never the working tree.")
    if not program.PRICE_FILE.exists():
        prices = simulated_prices(days=601, assets=3, seed=4)
        prices.map(with_a_sure_logarithm).to_csv(program.PRICE_FILE)
    for part in sys.argv[1:]:
        with tempfile.TemporaryDirectory() as home:
            os.environ.update(TAILRISK_HOME=home, TAILRISK_OFFLINE="1")
            {"interface": interface, "numbers": numbers, "store": store}[part]()
