"""Files that ask for far more memory or time than their size suggests."""

import io
import zipfile

import pyarrow as pa
import pyarrow.parquet as pq
import xlwt

MAIN = 'xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"'
RELATIONS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
FIRST = '<row><c r="A1"><v>1</v></c></row>'


def xls(cells, sheets=1):
    book, buffer = xlwt.Workbook(), io.BytesIO()
    for i in range(sheets):
        sheet = book.add_sheet(f"S{i}")
        for row, column, value in cells:
            sheet.write(row, column, value)
    book.save(buffer)
    return buffer.getvalue()


def xls_far_cells(sheets=4):
    return xls([(0, 0, "Date"), (65535, 255, 1)], sheets)


def archive(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as file:
        for name, content in members.items():
            file.writestr(name, content)
    return buffer.getvalue()


def relation(kind, target):
    return (
        f'<Relationships><Relationship Id="r" Type="{RELATIONS}/{kind}" Target="{target}"/>'
        "</Relationships>"
    )


def xlsx(rows, sheets=1, text="x"):
    """Every sheet is the same part of the archive."""
    listed = "".join(f'<sheet name="S{i}" sheetId="{i + 1}" r:id="r"/>' for i in range(sheets))
    return archive(
        {
            "_rels/.rels": relation("officeDocument", "xl/workbook.xml"),
            "xl/workbook.xml": f'<workbook {MAIN} xmlns:r="{RELATIONS}"><sheets>{listed}</sheets>'
            "</workbook>",
            "xl/_rels/workbook.xml.rels": relation("worksheet", "worksheets/a.xml"),
            "xl/sharedStrings.xml": f"<sst {MAIN}><si><t>{text}</t></si></sst>",
            "xl/worksheets/a.xml": f"<worksheet {MAIN}><sheetData>{rows}</sheetData></worksheet>",
        }
    )


def xlsx_without_addresses():
    wide = "<row>" + "<c><v>1</v></c>" * 4000 + "</row>"
    return xlsx(wide + "<row/>" * 20_000 + wide)


def xlsx_shared_string():
    return xlsx(("<row>" + '<c t="s"><v>0</v></c>' * 100 + "</row>") * 100, text="x" * 1_000_000)


def parquet(column):
    buffer = io.BytesIO()
    table = pa.table({"A": column})
    pq.write_table(table, buffer, compression="zstd", store_schema=False)
    return buffer.getvalue()


def repeated(value, count):
    return pa.DictionaryArray.from_arrays(pa.repeat(pa.scalar(0, pa.int32()), count), [value])


def parquet_dictionary():
    return parquet(repeated("\ufdfa" * 200, 1_000_000))
