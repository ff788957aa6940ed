import hashlib
from dataclasses import fields, make_dataclass, replace

import pytest

from tailrisk_core.portfolio.book import Book
from tailrisk_engine.jobs.keys import content_key, stored_as
from tailrisk_engine.specs import FilterSearch


def test_a_key_is_the_one_that_format_1_used():
    text = "(1, '', [(2, 3)], (0.5,), FilterSearch(criterion='bic'), None, True)"
    found = content_key(1, "", [(2, 3)], (0.5,), FilterSearch("bic"), None, True)
    assert found == hashlib.sha256(text.encode()).hexdigest()[:32]


def test_a_key_survives_a_rename_and_a_new_field():
    later = stored_as("FilterSearch criterion")(make_dataclass("Choice", ["by", ("grid", int, 40)]))
    assert content_key(later("bic")) == content_key(FilterSearch("bic"))
    assert content_key(later("bic", 41)) != content_key(later("bic"))


def test_a_class_without_a_spelling_has_no_key():
    with pytest.raises(KeyError):
        content_key(make_dataclass("Unspelt", [])())


def test_each_term_of_a_book_is_in_its_key_but_its_size_and_names():
    book = Book((0.5, 0.5), (0, 1), (2, 2))
    others = {"weights": (0.4, 0.6), "markets": (1, 0), "rates": (2, -1), "exact": True}
    same = {"value": 5.0, "names": ("A", "B"), "unheld": (1,)}
    assert set(others | same) == {field.name for field in fields(Book)}
    for name, value in (others | same).items():
        assert (content_key(replace(book, **{name: value})) == content_key(book)) == (name in same)
