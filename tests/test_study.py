import pytest

from tailrisk_core import Study, TailriskError
from tailrisk_core.study.formats import from_visitor, parse_toml, to_query, to_toml

STUDIES = [
    Study(),
    Study(preset="east-asia", vol="egarch", tail=0.05, order="SSE", window=None, end=None),
    Study(assets=["a, b", 'c "d"', "코스피"], weights=[0.5, 0.7, -0.2], levels=[0.975]),
]


@pytest.mark.parametrize("study", STUDIES)
def test_a_study_survives_a_link_and_a_file(study):
    assert from_visitor(to_query(study), Study()) == study
    assert Study(**parse_toml(to_toml(study).encode(), "study.toml")) == study


def test_a_given_setting_wins_over_the_presets():
    study = Study(preset="east-asia", window=500)
    assert (study.window, study.refit, study.vine, study.draws) == (500, 1, "c", 5000)


def test_a_link_names_no_path():
    assert "data" not in to_query(Study(data="prices.csv"))
    with pytest.raises(TailriskError, match="cannot name files"):
        from_visitor({"data": "prices.csv"}, Study())


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"vol": "figarch"}, "Bad vol 'figarch'"),
        ({"tail": 0.9}, "Bad lower-tail '0.9'"),
        ({"levels": "95"}, "Bad levels"),
        ({"weights": "nan,1"}, "Bad weights"),
        ({"assets": "A,A"}, "A is named twice"),
        ({"start": "2020-01-01", "end": "2019-01-01"}, "is after the end"),
        ({"families": "pareto"}, "pareto is not classic"),
        ({"preset": "mars"}, "no preset 'mars'"),
        ({"colour": "red"}, "no setting named colour"),
    ],
)
def test_a_bad_setting_is_named(settings, cause):
    with pytest.raises(TailriskError, match=cause):
        Study(**settings)
