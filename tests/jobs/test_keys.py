import hashlib
from dataclasses import make_dataclass

import pytest

from tailrisk_core.jobs.keys import content_key, spelt
from tailrisk_core.study.specs import FilterSearch


def test_a_key_is_the_one_that_format_1_used():
    text = "(1, '', [(2, 3)], (0.5,), FilterSearch(criterion='bic'), None, True)"
    found = content_key(1, "", [(2, 3)], (0.5,), FilterSearch("bic"), None, True)
    assert found == hashlib.sha256(text.encode()).hexdigest()[:32]


def test_a_key_survives_a_rename_and_a_new_field():
    later = spelt("FilterSearch criterion")(make_dataclass("Choice", ["by", ("grid", int, 40)]))
    assert content_key(later("bic")) == content_key(FilterSearch("bic"))
    assert content_key(later("bic", 41)) != content_key(later("bic"))


def test_a_class_without_a_spelling_has_no_key():
    with pytest.raises(KeyError):
        content_key(make_dataclass("Unspelt", [])())
