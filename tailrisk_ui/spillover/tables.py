from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import permutations
from math import inf

import pandas as pd

from tailrisk_core import Fit, TailriskError
from tailrisk_core.risk import decisions
from tailrisk_core.risk.covar import Definition
from tailrisk_core.risk.stress import stress_chances
from tailrisk_core.study.portfolio import parse_stress
from tailrisk_engine.limits import FIT_WORK
from tailrisk_ui.formats import RISK, percent_of, relabel
from tailrisk_ui.units import describe_units, in_own_units, largest_of, listing, percent, sized
from tailrisk_ui.view import view
from tailrisk_ui.vine.words import kind_of_later_trees

_WHY_A_GAP = (
    "CoVaR uses the pair's own copula, and a stress test the whole vine, which may join the two "
    "through other markets. A gap beyond the simulation error is doubt about the model."
)
_BY_PAIRS = (
    " It comes from a copula of each market and the portfolio, as in a backtest, and lies far in "
    "the tail: small differences between markets mean little, and at 99% another seed moves it by "
    "a few percent. A stress test draws from the vine instead, and can give much less."
)
_GAP = "Vine less pair"
_IN_DISTRESS = "In distress"  # and not "Source", since same-day CoVaR has no direction


def horizon_of(fit: Fit) -> str:
    return f"{fit.study.horizon} {fit.period}s" if fit.study.horizon > 1 else f"one {fit.period}"


def covar_rows(
    fit: Fit, level: float, definition: str, among: Sequence[str] = (), source: str = ""
) -> pd.DataFrame:
    """Of the pairs among some markets, or of one source and every other; or else of all."""
    pairs = [(source, x) for x in fit.assets if x != source] if source else permutations(among, 2)
    rows = fit.covar_of(pairs) if among or source else fit.covar
    return rows[(rows["level"] == level) & (rows["definition"] == definition)]


def describe_covar(fit: Fit, rows: pd.DataFrame) -> str:
    """Of the pair whose VaRs rise most, taken both ways: within a day there is no direction."""
    rise = rows.pivot(index="source", columns="target", values="percent_covar")
    pair = sorted((rise + rise.T).stack().fillna(-inf).idxmax(), key=fit.assets.index)
    both = rows[rows["source"].isin(pair) & rows["target"].isin(pair)].set_index("target")
    one, other = (both.loc[name] for name in pair)
    rises = [
        f"from {sized(row['var'], fit.returns, x)} to {sized(row.covar, fit.returns, x)}"
        for x, row in zip(pair, (one, other), strict=True)
    ]
    opening = f"Within a {fit.period},"
    if len(rise) < len(fit.assets):
        opening += f" among these {len(rise)} markets,"
    if (both["delta_covar"] <= 0).all():
        opening += " no pair's VaRs rise together:"
    elif len(fit.assets) > 2:
        opening += f" the VaRs of {listing(pair)} rise most together:"
    return (
        f"{opening} with the other {one.definition} its {percent(one.source_level)} VaR, "
        f"{pair[0]}'s {percent(one.level)} VaR goes {rises[0]}, "
        f"and {pair[1]}'s {rises[1]}.{describe_units(fit.returns)}"
    )


def _with_the_vine(fit: Fit, rows: pd.DataFrame) -> bool:
    """Each source costs a sample of the whole vine."""
    return not fit.is_abridged or rows["source"].nunique() == 1


def _beside_the_vine(fit: Fit, rows: pd.DataFrame) -> pd.DataFrame:
    pairs = list(dict.fromkeys(zip(rows["source"], rows["target"], strict=True)))
    by_vine = pd.concat(
        fit.vine_covar(level, rows["definition"].iloc[0], pairs).assign(level=level)
        for level in rows["level"].unique().tolist()
    )
    rows = rows.merge(by_vine.drop(columns="covar"), on=["source", "target", "level"])
    return rows.assign(gap=rows["vine_covar"] - rows["covar"])


def _explain_covar(fit: Fit, rows: pd.DataFrame) -> str:
    limited = " The vine's columns are left out if they exceed the work limit here."
    gap = f" {_WHY_A_GAP}{limited * (FIT_WORK.value < inf)}" * _with_the_vine(fit, rows)
    return (
        f"Every figure is for one {fit.period}. ΔCoVaR from VaR and %CoVaR follow Čulík. ΔCoVaR "
        "from median follows Adrian and Brunnermeier: it subtracts the CoVaR with the market in "
        f"distress at its median instead.{gap}{describe_units(fit.returns)}"
    )


@view(
    "covar",
    lambda _, rows: f"CoVaR {rows['definition'].iloc[0]} VaR",
    note=_explain_covar,
    waiting="Stressing the vine",
)
def covar(fit: Fit, rows: pd.DataFrame) -> pd.DataFrame:
    """Rows of one definition."""
    own = {"percent_covar": "%CoVaR", "delta_covar_median": "ΔCoVaR from median"}
    if _with_the_vine(fit, rows):
        with suppress(TailriskError):  # the work limit costs only these columns
            rows = _beside_the_vine(fit, rows)
            own |= {"vine_covar": "By the vine (%)", "vine_covar_error": "Its error", "gap": _GAP}
    rows = rows.rename(columns={"source": _IN_DISTRESS, "target": "asset"})
    return relabel(rows, _IN_DISTRESS, "asset", "level", "var", "covar", "delta_covar", **own).pipe(
        in_own_units, fit.returns
    )


def portfolio_rows(fit: Fit, definition: Definition, briefly: bool) -> pd.DataFrame:
    """Each market's own sample of the vine is too much for a large book, which has it `briefly`."""
    if not briefly:
        return fit.portfolio_covar(definition)
    if definition == "beyond":
        rows = fit.portfolio_covar_by_pairs()
    else:
        rows = fit.portfolio_covar(definition, fit.largest)
    return rows.sort_values(["level", "covar"], ascending=[True, False])


def _by_source(rows: pd.DataFrame) -> pd.DataFrame:
    columns = (_IN_DISTRESS, "level", "var", "covar", "covar_error", "delta_covar")
    rows = rows.rename(columns={"source": _IN_DISTRESS})
    shown = relabel(rows, *columns, var="Portfolio VaR (%)", covar_error="CoVaR error")
    return shown.dropna(axis=1, how="all")


def _explain_portfolio(fit: Fit, *_: object) -> str:
    return f"CoVaR is for one {fit.period}, whatever the horizon.{percent_of(fit)}"


@view(
    "portfolio-covar",
    "CoVaR of the portfolio",
    note=lambda fit: _explain_portfolio(fit) + _BY_PAIRS * fit.is_abridged,
)
def portfolio_covar(fit: Fit) -> pd.DataFrame:
    return _by_source(portfolio_rows(fit, "beyond", fit.is_abridged))


def at_one_level(fit: Fit, level: float, definition: Definition) -> pd.DataFrame:
    alone = Fit(fit.study.replace(levels=[level]), fit.returns)
    return portfolio_rows(alone, definition, fit.is_large)


def describe_portfolio(fit: Fit, rows: pd.DataFrame) -> str:
    top, count = rows.iloc[0], len(fit.assets)
    which = f"the {len(rows)} largest risks" if len(rows) < count else f"the {count} markets"
    return (
        f"With one of {which} {top.definition} its {percent(fit.study.distress or top.level)} VaR, "
        f"the portfolio's {percent(top.level)} VaR goes from {top['var']:.2f}% to between "
        f"{rows['covar'].iloc[-1]:.2f}% ({rows['source'].iloc[-1]}) and {top.covar:.2f}% "
        f"({top.source})."
    )


def describe_source(fit: Fit, rows: pd.DataFrame) -> str:
    top = rows.iloc[0]
    before, after = (sized(top[x], fit.returns, top.target) for x in ("var", "covar"))
    return (
        f"With {top.source} {top.definition} its {percent(top.source_level)} VaR, the "
        f"{percent(top.level)} VaR that is highest against its usual size is {top.target}'s: it "
        f"goes from {before} to {after}."
    )


def _explain_marginal(fit: Fit, _: float, definition: Definition) -> str:
    text = (
        "Marginal ES is the market's expected loss when the portfolio is beyond its "
        "VaR. Errors are those of the simulation."
    )
    if not fit.is_large:
        return text
    some = f" It is drawn from the whole vine. {largest_of(len(fit.largest), len(fit.assets))}"
    return f"{_explain_portfolio(fit)}{_BY_PAIRS if definition == 'beyond' else some} {text}"


@view(
    "portfolio-covar",
    sentence=lambda fit, *_: "" if fit.is_large else _explain_portfolio(fit),
    note=_explain_marginal,
    waiting="Stressing each market in turn",
)
def with_marginal_es(fit: Fit, level: float, definition: Definition) -> pd.DataFrame:
    shown = _by_source(at_one_level(fit, level, definition))
    parts = decisions.contributions(fit.next_day.scenarios, fit.assets, fit.book, level)
    return shown.join(relabel(parts.set_index("asset"), "mes", "mes_error"), on=_IN_DISTRESS)


def describe_stress(fit: Fit, level: float) -> str:
    usual, stressed = fit.stress[fit.stress["level"] == level][:2].to_dict("records")
    falls = [
        f"{name} falls "
        + (
            f"to its worst {percent(x)}"
            if quantile
            else f"by {x:g}{'%' * (name not in fit.returns.changes)}"
        )
        for name, quantile, x in map(parse_stress, fit.study.stress)
    ]
    when = f"in the {'first' if fit.study.horizon > 1 else 'next'} {fit.period}"
    return (
        f"If {listing(falls)} {when}, the portfolio's expected return over {horizon_of(fit)} is "
        f"{stressed['mean']:.2f}%, and its {percent(level)} VaR goes from {usual['var']:.2f}% to "
        f"{stressed['var']:.2f}%.{percent_of(fit)}"
    )


def doubts_about_stress(fit: Fit) -> Iterator[str]:
    chances = stress_chances(fit.next_day, fit.assets, fit.study.stress, fit.returns.changes)
    for market, chance in chances.items():
        if (once_in := 1 / min(chance, 1 - chance)) > len(fit.basis):
            yield (
                f"At today's volatility, the model has {fit.assets[market]} move so far once in "
                f"{float(f'{once_in:.2g}'):,.0f} {fit.period}s. It was fitted to "
                f"{len(fit.basis):,}, so the others' moves are extrapolated and may be far off."
            )
    if fit.study.chosen_trees(len(fit.assets)):
        days = fit.study.vine_window
        recent = f" and it rests on the latest {days:,} {fit.period}s," if days else ""
        yield (
            f"This vine's later trees are {kind_of_later_trees(fit)},{recent} so it can understate "
            "how far markets fall together. Compare the CoVaR from each pair's own copula."
        )


def _explain_stress(fit: Fit, _: float) -> str:
    if fit.study.horizon > 1:
        return (
            f"The stress is in the first {fit.period}. Figures are summed over {horizon_of(fit)}."
        )
    by_pair = f" The pair's figure is the CoVaR with the stressed market at this fall. {_WHY_A_GAP}"
    by_pair += f" Only the {len(fit.reported)} largest risks have one." * fit.is_abridged
    return f"Figures are for one {fit.period}.{by_pair * (len(fit.study.stress) == 1)}"


@view("stress", "Stress", note=_explain_stress)
def stress(fit: Fit, level: float) -> pd.DataFrame:
    rows = fit.stress[fit.stress["level"] == level]
    if fit.is_abridged:  # the portfolio, and then the markets by their stressed VaR
        worst = rows[rows["stressed"]].set_index("target")["var"]
        worst.iloc[0] = inf
        rows = rows.sort_values("target", key=lambda x: -x.map(worst), kind="stable")
    case = rows["stressed"].map({False: "Unstressed", True: "Stressed"})
    rows = rows.assign(case=case, gap=rows["var"] - rows["pair_var"])
    labels = {
        "mean": f"Mean {'move' if fit.returns.changes else 'return'} (%)",
        "mean_error": "Mean error",
    }
    by_pair = {"pair_var": "Pair's VaR (%)", "gap": _GAP} if rows["pair_var"].count() else {}
    return relabel(rows, "target", "case", *labels, *RISK, target="Of", **labels, **by_pair).pipe(
        in_own_units, fit.returns
    )
