"""Booktabs tables. pandas' own leave Greek letters and some signs to break the build."""

import textwrap

import pandas as pd

from tailrisk_ui.formats import as_shown

_GREEK = {"α": "alpha", "β": "beta", "γ": "gamma", "δ": "delta", "θ": "theta", "λ": "lambda"}
_GREEK |= {"ν": "nu", "ξ": "xi", "ρ": "rho", "τ": "tau", "ψ": "psi", "ω": "omega", "Δ": "Delta"}
_GREEK |= {"κ": "kappa", "μ": "mu", "σ": "sigma", "φ": "phi"}
_LATEX = str.maketrans(
    {sign: f"\\{sign}" for sign in "&%$#_{}"}
    | {letter: f"$\\{name}$" for letter, name in _GREEK.items()}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"<": "$<$", ">": "$>$", "|": "$|$", "[": "{[}", "*": "{*}", "–": "--", "\n": " "}
    | {"²": "$^2$", "₁": "$_1$", "₂": "$_2$", "°": r"$^\circ$", "✗": r"$^\ast$"}
)
_LAST_LATIN = "\u017f"
_ROWS_ON_A_PAGE = 40
_NO_WIDER_THAN_THE_TEXT = r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%"


def _heading(title: str, cells: pd.Series, align: str) -> str:
    """On several lines, where it would otherwise widen its column."""
    lines = textwrap.wrap(title, max([8, *map(len, cells)]), break_long_words=False)
    text = r" \\ ".join(line.translate(_LATEX) for line in lines)
    return rf"\begin{{tabular}}[b]{{@{{}}{align}@{{}}}}{text}\end{{tabular}}" if lines[1:] else text


def latex_bytes(table: pd.DataFrame) -> bytes:
    aligns = "".join("lr"[pd.api.types.is_numeric_dtype(dtype)] for dtype in table.dtypes)
    shown = as_shown(table)
    headings = (
        _heading(str(title), cells, align)
        for (title, cells), align in zip(shown.items(), aligns, strict=True)
    )
    head = [r"\toprule", rf"{' & '.join(headings)} \\", r"\midrule"]
    rows = [
        " & ".join(
            f"${x}$" if x and align == "r" else x.translate(_LATEX)
            for x, align in zip(row, aligns, strict=True)
        )
        + r" \\"
        for row in shown.itertuples(index=False)
    ]
    if len(rows) > _ROWS_ON_A_PAGE:
        lines = [
            r"% Needs \usepackage{booktabs,longtable}",
            rf"{{\scriptsize\setlength{{\tabcolsep}}{{3pt}}\begin{{longtable}}{{{aligns}}}",
            *(*head, r"\endhead", *rows, r"\bottomrule", r"\end{longtable}}"),
        ]
    else:
        lines = [
            r"% Needs \usepackage{booktabs,graphicx}",
            *(_NO_WIDER_THAN_THE_TEXT, rf"\begin{{tabular}}{{{aligns}}}"),
            *(*head, *rows, r"\bottomrule", r"\end{tabular}}"),
        ]
    text = "\n".join([*lines, ""])
    if max(text) > _LAST_LATIN:
        text = f"% Some names need XeLaTeX or LuaLaTeX, with a font for their script\n{text}"
    return text.encode()
