import pytest

from tailrisk_core import Study, TailriskError
from tailrisk_core.study.edited_file import read_settings, uploaded_study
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


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        *((x, "코스피") for x in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp949")),
        *(("cp1252", "Börse"), ("cp932", "日経平均"), ("gb18030", "上证"), ("cp950", "台積電")),
    ],
)
def test_a_study_file_opens_in_any_encoding(cli, prices, tmp_path, encoding, name):
    prices.rename(columns={"B": name}).to_csv(data := tmp_path / "prices.csv")
    text = f'# {name * 40}\r\ndata = "prices.csv"\r\nassets = ["{name}"]\r\n'
    (path := tmp_path / "study.toml").write_bytes(text.encode(encoding))
    assert list(cli("data", path, "--json").json()["series"]) == [name]
    assert uploaded_study(path.read_bytes(), "x.toml", Study(data=data)).assets == (name,)


def test_an_unclear_code_page_matters_only_outside_comments():
    assert uploaded_study("window = 300 # 삼성".encode("cp949"), "x", Study()).window == 300
    unclear = 'rename = ["A=삼성"]\n'.encode("cp949")
    with pytest.raises(TailriskError, match=r"unclear .*삼성 in cp949.*Save it as UTF-8"):
        uploaded_study(unclear, "x", Study())
    assert uploaded_study(unclear + b'encoding = "cp949"', "x", Study()).rename == ("A=삼성",)


@pytest.mark.parametrize("name", ["start", "test-start"])
@pytest.mark.parametrize("ending", ["", " # then\r\nwindow = 300\n"])
@pytest.mark.parametrize(
    "day", ["01/02/2020", "2020-1-2", "2020-02-30", "1 Feb 2020", "20200102", '"01/02/2020"', "''x"]
)
def test_a_bad_date_shows_the_form_wanted(name, day, ending):
    with pytest.raises(TailriskError, match=f"Bad {name} .*YYYY-MM-DD"):
        uploaded_study(f"refit = 5\n{name} = {day}{ending}".encode(), "x.toml", Study())


@pytest.mark.parametrize("content", [b"", b" \r\n", b"# vol = 1\n\n", "\n".encode("utf-16")])
def test_an_empty_study_file_is_refused(tmp_path, content):
    (tmp_path / "x.toml").write_bytes(content)
    with pytest.raises(TailriskError, match=r"x\.toml is empty"):
        read_settings(tmp_path / "x.toml")
