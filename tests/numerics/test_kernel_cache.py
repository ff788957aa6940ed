"""A kernel runs whatever state its cache is in, and whichever of numba's private parts is gone."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

import tailrisk_core

NAMES = ("index", "code", "bytes", "swapped")
KERNELS = """
from tailrisk_engine.numerics.compiled import helper, kernel

@helper
def scaled(x):
    return 1234.5 * x
""" + "".join(f"\n@kernel\ndef {name}(x):\n    return scaled(x)\n" for name in NAMES)

# As a later numba might be: these words are spelt otherwise throughout its source.
RENAME = """
import re
from importlib.machinery import SourceFileLoader

def get_code(self, name, usual=SourceFileLoader.get_code):
    if name.startswith("numba"):
        source, count = re.subn(rb"\\b(%s)\\b", rb"\\1_2", self.get_data(self.path))
        if count:
            return compile(source, self.path, "exec", dont_inherit=True)
    return usual(self, name)

SourceFileLoader.get_code = get_code
"""


@pytest.fixture
def run(tmp_path):
    """Call kernels in a new process. Tell how many signatures were compiled, and what it said."""
    (tmp_path / "tiny.py").write_text(KERNELS, encoding="utf-8")

    def in_new_process(names=NAMES[:1], before="", **environment):
        script = (
            f"{before}\nimport tiny\nkernels = [getattr(tiny, name) for name in {names}]\n"
            "assert all((f(2.0), f(4)) == (2469, 4938) for f in kernels)\n"
            "print(sum(len(f.stats.cache_misses) for f in kernels))"
        )
        environment = {
            "NUMBA_CACHE_DIR": str(tmp_path / "cache"),
            "PYTHONPATH": str(Path(tailrisk_core.__file__).parents[1]),
        } | environment
        ended = subprocess.run(
            [sys.executable, "-c", script],
            cwd=tmp_path,
            env=os.environ | environment,
            capture_output=True,
            encoding="utf-8",
        )
        assert ended.returncode == 0, ended.stderr
        return int(ended.stdout), ended.stderr

    return in_new_process


def test_damaged_files_are_compiled_again_and_mended(run, tmp_path):
    def files(pattern):
        found = sorted(tmp_path.glob(f"cache/*/*/tiny.{pattern}"))
        assert found
        return found

    assert run(NAMES) == (8, "")
    files("index*.nbi")[0].write_bytes(b"")
    emptied, cut = files("code*.nbc")
    emptied.write_bytes(b"")
    cut.write_bytes(cut.read_bytes()[:500])
    for path in files("bytes*.nbc"):  # still a sound pickle, but 1234.5 has become 1234.0
        assert b"\x4a\x93\x40" in path.read_bytes()
        path.write_bytes(path.read_bytes().replace(b"\x4a\x93\x40", b"\x48\x93\x40"))
    first, second = files("swapped*.nbc")
    second.write_bytes(first.read_bytes())
    assert run(NAMES) == (7, "")
    assert run(NAMES) == (0, "")


@pytest.mark.parametrize("beside_the_source", ["writable", "unwritable"])
def test_with_an_unusable_home_kernels_stay_in_memory(run, tmp_path, beside_the_source):
    blocked = tmp_path / "a file"  # permissions would not stop root
    blocked.touch()
    if beside_the_source == "unwritable":
        (tmp_path / "__pycache__").touch()
    _, said = run(NUMBA_CACHE_DIR="", HOME=str(blocked), XDG_CACHE_HOME=str(blocked))
    assert said.count("Set NUMBA_CACHE_DIR") == 1
    assert not list(tmp_path.rglob("*.nbi"))


def test_on_a_full_disk_kernels_stay_in_memory(run, tmp_path):
    limit = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))"
    _, said = run(before=limit, PYTHONDONTWRITEBYTECODE="1")
    assert said.count("Set NUMBA_CACHE_DIR") == 1
    assert not list(tmp_path.rglob("*.nbc"))
    assert run() == (2, "")


@pytest.mark.parametrize(
    "gone",
    [
        "Compiler|FunctionCache|_cache|no_cfunc_wrapper|no_cpython_wrapper",
        "_optimize_final_module|_load_overload|_cache_file",
        "_final_module|rtsys|CPUTargetOptions",
    ],
)
@pytest.mark.slow
def test_kernels_run_and_are_kept_without_numbas_private_parts(run, gone):
    assert run(before=RENAME % gone) == (2, "")
    assert run(before=RENAME % gone) == (0, "")
