"""Name a machine or a Python that our dependencies have no wheels for, before pip meets it."""

import platform
import sys

SUPPORTED = {("Linux", "x86_64"), ("Darwin", "arm64"), ("Windows", "AMD64")}
KNOWN = {
    ("Darwin", "x86_64"): "an Intel Mac, or an Intel Python on Apple silicon: numba has no wheel",
    ("Linux", "aarch64"): "Linux on ARM: pyvinecopulib has no wheel",
}

if sys.version_info < (3, 11):  # noqa: UP036
    sys.exit("Tailrisk needs Python 3.11 or later. Name one: make PYTHON=python3.12")
machine = (platform.system(), platform.machine())
if machine not in SUPPORTED:
    cause = KNOWN.get(machine, " on ".join(machine) + ": numba or pyvinecopulib has no wheel")
    sys.exit(
        f"Tailrisk does not support {cause} for it. "
        "It runs on Linux and Windows on x86-64, and on Macs with Apple silicon."
    )
