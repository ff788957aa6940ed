"""Write a report's sections as one HTML file that needs no network, or as one workbook."""

from collections.abc import Iterable
from datetime import date
from html import escape
from pathlib import Path
from string import Template

import pandas as pd
from plotly.offline import get_plotlyjs

from tailrisk_ui.exports.workbook import workbook_bytes
from tailrisk_ui.report.contents import Section, note_under
from tailrisk_ui.tables.formats import as_shown


def _note(title: str) -> str:
    return f"<small>{escape(note)}</small>" if (note := note_under(title)) else ""


def _table(title: str, table: pd.DataFrame) -> str:
    kinds = ['class="number"' * pd.api.types.is_numeric_dtype(x) for x in table.dtypes]

    def row(tag: str, cells: Iterable[str]) -> str:
        inner = (f"<{tag} {kind}>{escape(x)}</{tag}>" for kind, x in zip(kinds, cells, strict=True))
        return f"<tr>{''.join(inner)}</tr>"

    body = "\n".join(row("td", cells) for cells in as_shown(table).itertuples(index=False))
    head = f"<caption>{escape(title)}</caption><thead>{row('th', table.columns)}</thead>"
    whole = f'<table class="{"wide" * (table.shape[1] > 7)}">{head}<tbody>{body}</tbody></table>'
    return f'<section class="{"short" * (len(table) < 30)}">{whole}{_note(title)}</section>'


def report_html(sections: Iterable[Section], assets: tuple[str, ...]) -> bytes:
    parts, links = [], []
    for section in sections:
        links.append(f'<a href="#{section.title}">{section.title}</a>')
        parts.append(f'<h2 id="{section.title}">{section.title}</h2>')
        parts += [f"<p>{escape(finding)}</p>" for finding in section.findings]
        parts += [
            f'<figure data-chart="{escape(chart.to_json())}"><figcaption>{escape(title)}'
            f"<button>SVG</button><button>PNG</button></figcaption><div></div>{_note(title)}</figure>"
            for title, chart in section.figures.items()
        ]
        parts += [_table(title, table) for title, table in section.tables.items() if len(table)]
    page = Template(Path(__file__).with_name("page.html").read_text(encoding="utf-8"))
    return page.substitute(
        assets=escape(", ".join(assets)),
        date=date.today(),
        links=" · ".join(links),
        body="\n".join(parts),
        plotly=get_plotlyjs(),
    ).encode()


def report_workbook(sections: Iterable[Section]) -> bytes:
    every = list(sections)
    findings = [(section.title, text) for section in every for text in section.findings]
    tables = {"Findings": pd.DataFrame(findings, columns=["Section", "Finding"])}
    return workbook_bytes(
        tables | {k: x for section in every for k, x in section.tables.items() if len(x)}
    )
