"""Tables as files."""

import io
import re

import pandas as pd
import pyarrow as pa
from pyarrow import csv

from tailrisk_ui.tables.formats import as_shown

# A spreadsheet would run a cell that starts with one of these as a formula.
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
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


def _as_plain_text(value: object) -> object:
    if isinstance(value, str) and value.startswith(_FORMULA_STARTS):
        return f"'{value}"
    return value


def _unquoted_rows(table: pd.DataFrame) -> bytes:
    """Ten times quicker than pandas, which would take a tenth of a whole backtest."""
    columns = [pa.array(column) for _, column in table.items()]
    columns = [x.cast(pa.date32()) if pa.types.is_timestamp(x.type) else x for x in columns]
    buffer, options = (
        pa.BufferOutputStream(),
        csv.WriteOptions(include_header=False, quoting_style="none"),
    )
    csv.write_csv(pa.table(columns, names=list(map(str, range(len(columns))))), buffer, options)
    return bytes(buffer.getvalue())


def csv_bytes(table: pd.DataFrame) -> bytes:
    """Numbers keep every digit, so that a breach recomputed from the file is the same breach."""
    safe = table.rename(columns=_as_plain_text)
    for position, dtype in enumerate(safe.dtypes):
        if pd.api.types.is_string_dtype(dtype):
            column = safe.iloc[:, position]
            changed = {x: _as_plain_text(x) for x in column.unique() if x != _as_plain_text(x)}
            safe.isetitem(position, column.replace(changed) if changed else column)
    header = str(safe[:0].to_csv(index=False, lineterminator="\n")).encode()
    try:
        return header + _unquoted_rows(safe)
    except pa.ArrowException:  # some text needs quotes, or a column mixes types
        return str(safe.to_csv(index=False, lineterminator="\n")).encode()


def latex_bytes(table: pd.DataFrame) -> bytes:
    """A booktabs table. pandas' own leaves Greek letters and some signs to break the build."""
    numeric = [pd.api.types.is_numeric_dtype(dtype) for dtype in table.dtypes]
    head = " & ".join(str(title).translate(_LATEX) for title in table.columns)
    rows = (
        " & ".join(
            f"${x}$" if x and number else x.translate(_LATEX)
            for x, number in zip(row, numeric, strict=True)
        )
        for row in as_shown(table).itertuples(index=False)
    )
    lines = [
        r"% Needs \usepackage{booktabs}",
        rf"\begin{{tabular}}{{{''.join('lr'[number] for number in numeric)}}}",
        *(r"\toprule", rf"{head} \\", r"\midrule"),
        *(rf"{row} \\" for row in rows),
        *(r"\bottomrule", r"\end{tabular}", ""),
    ]
    return "\n".join(lines).encode()


def workbook_bytes(tables: dict[str, pd.DataFrame]) -> bytes:
    """One sheet a table. Text is stored as text, so that none can run as a formula."""
    import openpyxl

    book, buffer = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for title, table in tables.items():
        sheet = book.create_sheet(title[:31])
        sheet.freeze_panes = "A2"
        rows = [table.columns, *table.astype(object).where(table.notna(), None).to_numpy()]
        for i, row in enumerate(rows, 1):
            for j, value in enumerate(row, 1):
                is_text = isinstance(value, str)
                cell = sheet.cell(i, j, re.sub(r"[\x00-\x1f]", " ", value) if is_text else value)
                cell.data_type = "s" if is_text else cell.data_type
                column = sheet.column_dimensions[cell.column_letter]
                column.width = min(max(column.width, len(value) + 2 if is_text else 0), 90)
    book.save(buffer)
    return buffer.getvalue()
