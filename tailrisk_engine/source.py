"""Tailrisk's own source files, for the digests that tell one version of the code from another."""

from pathlib import Path

ROOT = Path(__file__).parents[1]


def source_files() -> list[Path]:
    """All that a worker may run, in the same order on every system."""
    packages = ("tailrisk_engine", "tailrisk_data", "tailrisk_core")
    return sorted((x for name in packages for x in (ROOT / name).rglob("*.py")), key=Path.as_posix)
