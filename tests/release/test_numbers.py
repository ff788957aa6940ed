"""The numbers that 4baf9ad gave. They guard against change; other tests say that they are right."""

import pytest

from tests.release import program

CASES = program.released("numbers")["cases"]


def tolerance(case, column):
    """Compiled for a processor without AVX or FMA, most figures move by under 1e-7.

    These two searches stop elsewhere, by up to 1e-5. Standard errors and test statistics move up
    to 40 times as much as the figures that they rest on.
    """
    relative = 1e-4 if case in ("vol=aparch", "select=bic") else 1e-6
    derived = column.endswith(("_error", "statistic", "p_value", "_dm", "_dm_p"))
    return {"rel": relative * (20 if derived else 1), "abs": 1e-8}


def by_name(columns, rows, naming):
    cells = [dict(zip(columns, row, strict=True)) for row in rows]
    return {tuple(row[column] for column in naming): row for row in cells}


def assert_as_pinned(table, pinned, case, name, tolerance=tolerance):
    columns, rows = pinned["columns"], pinned["rows"]
    naming = [
        column
        for column, cell in zip(columns, rows[0], strict=True)
        if isinstance(cell, str) or column in ("level", "stressed")
    ]
    wanted = by_name(columns, rows, naming)
    found = by_name(columns, program.as_rows(table[columns]), naming)
    assert len(wanted) == len(rows)
    assert program.in_order(wanted, found) == list(wanted), name
    for key, row in wanted.items():
        for column, value in row.items():
            is_number = isinstance(value, float | list)
            near = pytest.approx(value, **tolerance(case, column)) if is_number else value
            assert found[key][column] == near, (name, key, column)


@pytest.mark.parametrize("case", CASES)
def test_the_numbers_are_those_of_the_release(case):
    tables = program.NUMBERS[case]()
    for name, pinned in CASES[case].items():
        assert_as_pinned(tables[name], pinned, case, name)
