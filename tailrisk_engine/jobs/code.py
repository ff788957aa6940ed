"""Tell whether two processes run the same Tailrisk."""

import hashlib
from functools import cache

from tailrisk_engine.source import ROOT, source_files


@cache
def code_digest() -> str:
    """Of the source as it was when first asked, since a process keeps the code that it loaded."""
    digest = hashlib.sha256()
    for path in source_files():
        source = path.read_text(encoding="utf-8")  # as text, to ignore Windows' line ends
        digest.update(repr((path.relative_to(ROOT).as_posix(), source)).encode())
    return digest.hexdigest()
