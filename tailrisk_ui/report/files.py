"""Write a report's sections as one HTML file that needs no network, or as one workbook."""

from collections.abc import Iterable
from datetime import date
from html import escape
from pathlib import Path
from string import Template

import pandas as pd
from plotly.offline import get_plotlyjs

from tailrisk_data import some
from tailrisk_ui.exports.workbook import workbook_bytes
from tailrisk_ui.formats import as_shown
from tailrisk_ui.report.contents import Section
from tailrisk_ui.view import View

_MARKETS_NAMED = 12


def _note(shown: View) -> str:
    return f"<small>{escape(shown.note)}</small>" if shown.note else ""


def _table(shown: View, table: pd.DataFrame) -> str:
    kinds = ['class="number"' if pd.api.types.is_numeric_dtype(x) else "" for x in table.dtypes]

    def row(tag: str, cells: Iterable[str]) -> str:
        inner = (f"<{tag} {kind}>{escape(x)}</{tag}>" for kind, x in zip(kinds, cells, strict=True))
        return f"<tr>{''.join(inner)}</tr>"

    body = "\n".join(row("td", cells) for cells in as_shown(table, ",").itertuples(index=False))
    head = f"<caption>{escape(shown.title)}</caption><thead>{row('th', table.columns)}</thead>"
    width = "wide" if table.shape[1] > 7 else ""
    length = "short" if len(table) < 30 else ""
    whole = f'<table class="{width}">{head}<tbody>{body}</tbody></table>'
    return f'<section class="{length}">{whole}{_note(shown)}</section>'


def _section(section: Section) -> str:
    parts = [f'<h2 id="{section.title}">{section.title}</h2>']
    parts += [f"<p>{escape(finding)}</p>" for finding in section.findings]
    parts += [
        f'<figure data-chart="{escape(chart.to_json())}"><figcaption>{escape(shown.title)}'
        f"<button>SVG</button><button>PNG</button></figcaption><div></div>{_note(shown)}</figure>"
        for shown, chart in section.figures
    ]
    return "\n".join([*parts, *(_table(*table) for table in section.tables)])


def report_html(sections: Iterable[Section], assets: tuple[str, ...]) -> bytes:
    every = list(sections)
    rest = [x for x in every if not x.on_first_page]
    page = Template(Path(__file__).with_name("page.html").read_text(encoding="utf-8"))
    return page.substitute(
        assets=escape(some(list(assets), _MARKETS_NAMED)),
        date=date.today(),
        summary="\n".join(_section(x) for x in every if x.on_first_page),
        links=" · ".join(f'<a href="#{x.title}">{x.title}</a>' for x in rest),
        body="\n".join(map(_section, rest)),
        plotly=get_plotlyjs(),
    ).encode()


def report_workbook(sections: Iterable[Section]) -> bytes:
    every = list(sections)
    findings = [(section.title, text) for section in every for text in section.findings]
    tables = {"Findings": pd.DataFrame(findings, columns=["Section", "Finding"])}
    tables |= {shown.title: table for section in every for shown, table in section.tables}
    return workbook_bytes(tables)
