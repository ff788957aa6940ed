import pytest

from tailrisk_data.reading.documents import preview
from tailrisk_data.reading.documents.file import read_prices
from tailrisk_data.reading.options import ReadOptions


def test_cells_stay_as_written_and_each_column_can_be_named_in_a_setting():
    content = b"Title\n\nDay;x;x;=1+1\n01/02/2024;007;1,50;2\n02/02/2024;008;1,60;3\n"
    (sheet,) = preview.first_rows(content, ReadOptions()).sheets
    assert sheet.rows[4] == ["01/02/2024", "007", "1,50", "2"]
    assert sheet.columns == ["Day", "2", "3", "=1+1"]
    for column, first in zip(sheet.columns[1:], (7, 1.5, 2), strict=True):
        options = ReadOptions(date_order="dmy", date_column="Day", columns=(column,))
        assert [x.iloc[0] for x in read_prices(content, "x", options).series.values()] == [first]


def test_an_unclear_encoding_still_shows_the_columns():
    found = preview.first_rows("Date,삼성\n2024-01-15,1".encode("cp949"), ReadOptions())
    assert found.sheets[0].rows[2] == ["2024-01-15", "1"]


@pytest.mark.parametrize("large", [False, True])
def test_binary_and_large_files_are_unpacked_only_in_the_child(prices, monkeypatch, large):
    content = prices.to_csv().encode() * 80 if large else prices.to_parquet()
    monkeypatch.setattr(preview, "grids_of", None)  # the child has its own
    (sheet,) = preview.first_rows(content, ReadOptions()).sheets
    assert (len(sheet.rows), sheet.columns[1:]) == (30, ["A", "B", "C"])
    assert preview.first_rows(b"PK\x03\x04 cut off", ReadOptions()).sheets == []
