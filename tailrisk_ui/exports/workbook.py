import io
import re

import pandas as pd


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
