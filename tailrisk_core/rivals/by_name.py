"""Models by name: the study's, its rivals, and variants of it."""

from dataclasses import replace

from tailrisk_core.chain import Chain, filter_of
from tailrisk_core.portfolio.book import Book
from tailrisk_core.risk.forecast import Model
from tailrisk_core.rivals.dcc import Dcc
from tailrisk_core.rivals.simple import FilteredHistorical, Historical, Normal, OwnReturn
from tailrisk_core.study import Study
from tailrisk_engine import FilterSpec, TailSpec


def model_named(name: str, study: Study, assets: tuple[str, ...], book: Book) -> Model:
    own = Chain.of(study, assets)
    apart = replace(own, copula=None, pooling=0.0)
    plain = Chain(((FilterSpec(vol="garch"), None),) * len(assets), None)
    portfolio = Chain(((filter_of(study), study.tail_spec() or TailSpec()),), None)
    models: dict[str, Model] = {
        "study": own,
        "historical": Historical(),
        "filtered-historical": FilteredHistorical(apart),
        "ewma": Normal(weighted=True),
        "normal": Normal(weighted=False),
        "garch-independent": plain,
        "garch-evt": OwnReturn(portfolio, apart, book),
        "dcc": Dcc(plain),
        "classic": Chain.of(Study(), assets),
    }
    return models.get(name) or Chain.of(study.variant(name), assets)
