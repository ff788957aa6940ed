import pandas as pd

from tailrisk_core import Fit
from tailrisk_ui.formats import RISK, relabel
from tailrisk_ui.view import view


@view("forecast", "Forecast")
def forecast(fit: Fit) -> pd.DataFrame:
    return relabel(fit.forecast, *RISK)
