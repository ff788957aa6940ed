"""A known table, written in a random layout, is read rightly or asked about, and never misread."""

import numpy as np
import pytest

from tailrisk_core import TailriskError
from tailrisk_data.reading.documents.file import read_prices
from tailrisk_data.reading.options import AmbiguousFileError, ReadOptions
from tests.data import layouts


def questions_asked(seed, awkward):
    """Each is answered with the truth, after which the prices must be the known ones."""
    written, given, found = layouts.write(np.random.default_rng(seed), awkward), {}, None
    about = f"seed {seed}: {written.about}"
    while found is None:
        try:
            found = read_prices(written.content, "X.csv", ReadOptions(**given)).series
        except AmbiguousFileError as question:
            if question.setting not in written.answers.keys() - given:
                pytest.fail(f"A needless question: {question} {about}")
            given[question.setting] = written.answers[question.setting]
        except TailriskError as error:
            pytest.fail(f"{error} {about}")
    found = {name.removesuffix(" Index"): series for name, series in found.items()}
    if list(written.prices) == ["X"] and "columns" in given:  # then named by its column
        found = {"X" if x in given["columns"] else x: series for x, series in found.items()}
    assert sorted(found) == sorted(written.prices), f"{list(found)} {about}"
    for name, series in found.items():
        assert series.to_dict() == written.prices[name].dropna().to_dict(), f"misread {about}"
    return list(given)


def test_usual_layouts_need_no_question():
    assert {seed: x for seed in range(150) if (x := questions_asked(seed, awkward=False))} == {}


@pytest.mark.slow
def test_most_awkward_layouts_need_no_question():
    asked = [questions_asked(seed, awkward=True) for seed in range(300)]
    assert 0 < sum(map(bool, asked)) < 0.2 * len(asked)


@pytest.mark.parametrize("seed", range(20))
def test_rows_without_dates_keep_their_order(seed):
    rng = np.random.default_rng(seed)
    prices = layouts.known_prices(rng).dropna()
    text = prices.to_csv(index=False, sep=rng.choice(list(",;\t ")), float_format="%.2f")
    found = read_prices(text.encode(), "X.csv").series
    assert {name: x.tolist() for name, x in found.items()} == prices.to_dict("list")
