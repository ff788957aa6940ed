"""What `python -m benchmarks.fuzz` has found, each cut down to its cause."""

import io
import zipfile

import pytest

from tailrisk_core import Study, TailriskError
from tailrisk_core.bundle import read_bundle
from tailrisk_core.data.study_file import uploaded_study


@pytest.mark.parametrize("number", ["9" * 5000, "0x" + "f" * 5000], ids=["decimal", "hexadecimal"])
@pytest.mark.parametrize("name", ["format", "window"])
def test_a_number_too_long_to_print(name, number):
    with pytest.raises(TailriskError, match="too many digits"):
        uploaded_study(f"{name} = {number}".encode(), "x.toml", Study())


def test_an_archive_whose_member_lies_before_its_start():
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr("format", "1")
    with pytest.raises(TailriskError, match="damaged"):
        read_bundle(buffer.getvalue()[1:], "x.tailrisk")
