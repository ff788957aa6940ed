"""Tell whether two processes run the same Tailrisk."""

import hashlib
from functools import cache
from pathlib import Path


@cache
def code_digest() -> str:
    """Of the source as it was when first asked, since a process keeps the code that it loaded."""
    root, digest = Path(__file__).parents[1], hashlib.sha256()
    for name in sorted(path.relative_to(root).as_posix() for path in root.rglob("*.py")):
        source = (root / name).read_text(encoding="utf-8")  # as text, to ignore Windows' line ends
        digest.update(repr((name, source)).encode())
    return digest.hexdigest()
