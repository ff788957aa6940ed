"""What people read for a model. Flags, links and files keep its value, such as `garch-evt`."""

from tailrisk_core.study import VINE_SETTINGS
from tailrisk_data import parse_pairs
from tailrisk_ui.units import listing

_MODELS = {
    "study": ("Your model", "Your own filters, tails and copula."),
    "historical": ("Historical simulation", "The returns of the last window."),
    "filtered-historical": (
        "Filtered historical simulation",
        "The window's residuals, scaled by your model's filters.",
    ),
    "ewma": ("RiskMetrics", "A normal law with an exponentially weighted covariance."),
    "normal": ("Normal distribution", "A normal law with the window's mean and covariance."),
    "garch-independent": (
        "Independent markets",
        "GARCH(1,1)-t for each market, with no dependence between them.",
    ),
    "garch-evt": (
        "Portfolio as one series",
        "Your model's filter and tails on the portfolio's own return.",
    ),
    "dcc": (
        "Dynamic correlation",
        "GARCH(1,1)-t for each market, with Engle's dynamic conditional correlation (DCC).",
    ),
    "classic": ("The papers' method", "GJR-t on closes, GPD tails and a vine, on the same dates."),
}
_CHANGES = {
    "vol=score": "score-driven volatility",
    "vol=sv": "stochastic volatility",
    "vol=range": "the range filter",
    "vol=none": "constant volatility",
    "dynamic=true": "a time-varying vine",
    "dynamic=false": "a static vine",
    "copula=vine": "the vine",
    "copula=moving": "the moving copula",
    "pooling=0": "no pooling",
    "tail_prior=true": "a prior on the tails",
    "tail_prior=false": "no prior on the tails",
    "tails=off": "no fitted tails",
    "families=all": "all copula families",
}


def _family(name: str) -> str:
    return name.upper() if name.startswith("bb") else name.title().replace("-", "–")


def _change(change: str) -> str:
    key, _, value = change.partition("=")
    phrases = {
        "vol": f"{value.upper()} volatility",
        "mean": f"the {value} mean",
        "dist": f"{value} shocks",
        "families": f"{listing([_family(x) for x in value.split(',')])} copulas",
    }
    return _CHANGES.get(change) or phrases.get(key) or f"{key.replace('_', ' ')} set to {value}"


def _changes(variant: str) -> str:
    return listing([_change(x) for x in variant.split("+")])


def model_name(model: str) -> str:
    """To head a row or begin a sentence."""
    return _MODELS[model][0] if model in _MODELS else f"Your model with {_changes(model)}"


def model_in_sentence(model: str) -> str:
    name = model_name(model)
    return name if model == "ewma" else name[0].lower() + name[1:]


def describe_model(model: str) -> str:
    if model in _MODELS:
        return _MODELS[model][1]
    text, changed = f"All else is as in your model ({model}).", parse_pairs(model).keys()
    by_vine = changed & VINE_SETTINGS and "copula" not in changed
    return f"It forecasts with the vine. {text}" if by_vine else text
