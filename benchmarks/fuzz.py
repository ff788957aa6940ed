"""Give spoilt files to the readers of prices, holdings, studies and bundles.

Any outcome but a result or a TailriskError is a fault, and so is passing a limit of time or memory.
A case is named by its reader, seed and number, and `--replay prices-0-17` runs that one again.
"""

import argparse
import io
import os
import random
import resource
import signal
import sys
import tempfile
import traceback
import warnings
from collections import Counter
from functools import cache
from itertools import count
from pathlib import Path

import numpy as np
import pandas as pd
import psutil

from benchmarks.mutations import in_cells, in_settings, mutated
from tailrisk_core import Study, TailriskError
from tailrisk_core.bundle import read_bundle
from tailrisk_core.study.edited_file import uploaded_study
from tailrisk_core.study.formats import to_query, to_toml
from tailrisk_data.holdings.positions import looks_like_holdings, read_holdings
from tailrisk_data.reading.documents.file import SUFFIXES, read_prices
from tailrisk_data.reading.documents.preview import first_rows
from tailrisk_data.reading.formats.confinement import BASE_SECONDS, MAX_MEMORY
from tailrisk_data.reading.options import AmbiguousFileError, ReadOptions
from tailrisk_data.settings.data import READING_CHOICES
from tests.data import layouts

TESTS = Path(layouts.__file__).parents[1]
BOOKS = [
    "asset,quantity,value,currency\nSP500,120,,USD\nFTSE100,,-250000,GBp\nCASH,40000,,EUR\n",
    "Depot\n\nWertpapier;Stück;Kurswert;Währung\nA;1.200,5;;EUR\nB;;(3,5) €;EUR\nSumme;;9;\n",
    "Date\tSymbol\tSide\tValue (USD)\n2024-01-31\tA\tLong\t$1,200\n2024-01-31\tB\tShort\t5\n",
]
SHARES = {"prices": 0.45, "holdings": 0.15, "study": 0.1, "bundle": 0.3}  # of the time


@cache
def originals(reader):
    def stored(*suffixes):
        return [x.read_bytes() for x in sorted(TESTS.rglob("*")) if x.suffix in suffixes]

    if reader == "prices":
        rngs = map(np.random.default_rng, range(100))
        written = [layouts.write(rng, awkward=True).content for rng in rngs]
        return written + [x for x in stored(*SUFFIXES, ".txt") if b"sha256" not in x]
    if reader == "holdings":
        table, buffer = pd.read_csv(io.StringIO(BOOKS[0])), io.BytesIO()
        table.to_excel(buffer, index=False)
        return [x.encode() for x in BOOKS * 3] + [buffer.getvalue(), table.to_parquet()]
    return [*stored(".toml"), b""] if reader == "study" else stored(".tailrisk")


def prices(content, rng):
    """As a user would: with a setting now and then, and with an answer to each question."""
    looks_like_holdings(content)
    choices = READING_CHOICES | dict.fromkeys(vars(ReadOptions()).keys() - READING_CHOICES, "0123²")
    name = rng.choice(sorted(choices))
    given = {name: rng.choice(choices[name])} if rng.random() < 0.25 else {}
    for answers in count():
        options = ReadOptions(**{k: (x,) if k == "columns" else x for k, x in given.items()})
        try:
            read_prices(content, "x.csv", options)
        except AmbiguousFileError as question:
            first_rows(content, options)
            if answers == 3 or not question.choices:
                raise
            given[question.setting] = rng.choice(question.choices)
        else:
            return


def saved(study):
    return to_toml(study).encode(), to_query(study)


READERS = {
    "prices": prices,
    "holdings": lambda content, _: read_holdings(content, "x.csv"),
    "study": lambda content, _: saved(uploaded_study(content, "x.toml", Study())),
    "bundle": lambda content, _: saved(read_bundle(content, "x.tailrisk")),
}


class TooSlow(BaseException):
    """No `except Exception` in a reader can hide it."""


def too_slow(*_):
    raise TooSlow


def spoilt(case):
    reader, rng = case.partition("-")[0], random.Random(case)
    content = rng.choice(originals(reader))
    for _ in range(rng.choice([1, 1, 2, 3])):
        content = mutated(content, rng, in_settings if reader == "study" else in_cells)
    return content, rng


def peak_memory():
    unit = 1 if sys.platform == "darwin" else 1024
    return unit * resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


def outcome(case):
    """The confined child keeps its own limits, so these are for what runs outside it."""
    (content, rng), peak = spoilt(case), peak_memory()
    signal.setitimer(signal.ITIMER_PROF, BASE_SECONDS)
    try:
        READERS[case.partition("-")[0]](content, rng)
    except TailriskError:
        found = "refused"
    else:
        found = "read"
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
    if peak_memory() > max(peak, MAX_MEMORY):
        raise MemoryError(f"{peak_memory() / 1e6:.0f} MB")
    return found


def processor_seconds():
    """With those of the children, living or ended."""
    return sum(os.times()[:4]) + sum(sum(x.cpu_times()[:2]) for x in psutil.Process().children())


def fuzz(reader, seed, seconds):
    counts, places, end = Counter(), set(), processor_seconds() + seconds
    while counts.total() % 5 or processor_seconds() < end:
        case = f"{reader}-{seed}-{counts.total()}"
        try:
            counts[outcome(case)] += 1
        except (Exception, TooSlow) as error:
            counts["faults"] += 1
            frames = traceback.extract_tb(error.__traceback__)
            last = [x for x in frames if "tailrisk_" in x.filename or x is frames[0]][-1]
            if (place := f"{Path(last.filename).name}:{last.lineno}") not in places:
                print(f"{case} at {place}: {type(error).__name__}: {error}"[:200], flush=True)
            places.add(place)
    told = ", ".join(f"{counts[x]:,} {x}" for x in ("read", "refused", "faults"))
    print(f"{reader}: {counts.total():,} cases, {told}", flush=True)
    return counts["faults"]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("seconds", type=float, nargs="?", default=60, help="of processor time")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--reader", choices=READERS, help="spend all the time on this one")
    parser.add_argument("--replay", metavar="CASE", nargs="+")
    asked = parser.parse_args()
    signal.signal(signal.SIGPROF, too_slow)
    warnings.simplefilter("ignore")
    with tempfile.TemporaryDirectory() as home:
        os.environ |= {"TAILRISK_HOME": home, "TAILRISK_OFFLINE": "1"}
        for case in asked.replay or ():
            print(case, spoilt(case)[0][:600])
            print(outcome(case))
        shares = {} if asked.replay else {asked.reader: 1} if asked.reader else SHARES
        faults = sum(fuzz(x, asked.seed, asked.seconds * share) for x, share in shares.items())
    sys.exit(faults > 0)
