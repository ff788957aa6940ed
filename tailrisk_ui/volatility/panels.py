"""The controls of the Volatility page."""

from typing import get_args

import streamlit as st

from tailrisk_core import Fit, Study
from tailrisk_core.backtesting import GridSearch
from tailrisk_core.margins import grid_specs, score_specs
from tailrisk_core.study import METHODS, filter_settings
from tailrisk_data import date_text
from tailrisk_engine import Criterion, FilterSpec, Grid
from tailrisk_engine.filters import volatility as models
from tailrisk_ui.data import method
from tailrisk_ui.volatility import tables
from tailrisk_ui.web import controls, jobs, picks, show

_ORDERS = ("ar_order", "ma_order", "arch_order", "garch_order")


def settings(study: Study, shown: str) -> None:
    now, usual = study.for_asset(shown), st.container()
    automatic = now.select != "off"
    with controls.expert():
        asset = controls.scope(study, shown, ("vol", "dist", "mean", *_ORDERS, "select"))
        fixed = automatic or not models.named(now.vol).has_lags
        for name in ("arch_order", "garch_order"):
            controls.choice(name, asset=asset, options=(1, 2), format_func=str, disabled=fixed)
        controls.choice("select", asset=asset)
        method.signals(study)
        controls.choice("basis")
        controls.bound(st.slider, "pooling", min_value=0.0, max_value=1.0, step=0.05)
    titles = {x: models.named(x).title or models.named(x).label for x in Study.choices("vol")}
    with usual:
        controls.choice("vol", asset=asset, disabled=automatic, format_func=titles.__getitem__)
        for name in ("dist", "mean"):
            controls.choice(name, asset=asset, disabled=automatic)
        if now.mean == "arma" and not automatic:
            for name in ("ar_order", "ma_order"):
                controls.choice(name, asset=asset, options=range(4), format_func=str)
        if asset:
            show.note(f"These are for {asset} alone.")


def _beside_the_grid(fit: Fit, asset: str, search: GridSearch, criterion: Criterion) -> None:
    """The recommended filter and the present one, scored on the rows that the grid's are."""
    present, returns = fit.history.margin(asset).filter, tables.with_evidence(fit)
    recommended = FilterSpec(METHODS["recommended"]["mean"], METHODS["recommended"]["vol"])
    specs = {"The present model": present.spec}
    if present.spec != recommended:
        specs["The recommended one"] = recommended
    training = returns[: int(returns.dates.searchsorted(search.training.dates[-1], "right"))]
    scores = score_specs(training, present.column, list(specs.values()))
    said = (
        f"{role}, {models.label(spec)}, {failure or f'has {criterion.upper()} {score:,.1f}'}."
        for (role, spec), score, failure in zip(
            specs.items(), scores[criterion], scores["failure"], strict=True
        )
    )
    with st.container(horizontal=True, vertical_alignment="center"):
        show.say(" ".join(said))
        if len(specs) > 1 and not scores["failure"][1]:
            about = show.plain(f"The grid leaves it out. Use it for {asset}.")
            controls.offer("Adopt the recommended", about, filter_settings(recommended), asset)


def search(fit: Fit, asset: str) -> None:
    left, right = st.columns(2)
    with left:
        grid = picks.pick(
            "Grid",
            get_args(Grid),
            "The full grid varies every order too, and takes about half a minute.",
            format_func=lambda grid: f"{grid.capitalize()}: {len(grid_specs(grid)):,} models",
        )
    with right:
        about = "BIC favours simpler models."
        criterion = picks.pick(
            "Rank by", get_args(Criterion), about, default=1, format_func=str.upper
        )
    wanted = GridSearch.of(fit.study, fit.returns, asset, grid)
    rows = (
        f"Models are compared on the {fit.period}s up to {date_text(wanted.training.dates[-1])}, "
        "before the test begins. If you move the test earlier, choose again."
    )
    if not (job := jobs.run_on_request(wanted.job(), "the search")):
        show.note(rows)
        return
    show.notices(job.notices)
    found = wanted.ranking(job, criterion)
    sound = found[found["failure"] == ""]
    _beside_the_grid(fit, asset, wanted, criterion)
    with st.container(horizontal=True):
        for rank, spec in enumerate(sound["spec"][:3], 1):
            label, kind = (
                f"Adopt {rank}: {models.label(spec)}",
                "primary" if rank == 1 else "secondary",
            )
            about = show.plain(f"Use this model for {asset}.")
            controls.offer(label, about, filter_settings(spec), asset, type=kind)
    show.views(tables.ranking(found))
    failed = f"{len(found) - len(sound)} of {len(found):,} fits failed."
    show.note(f"{rows} {failed} They are listed last, unranked.")
