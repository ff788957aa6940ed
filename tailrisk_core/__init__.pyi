from .analysis.fit import Fit as Fit, fit as fit
from .backtesting.allocation_job import compare_portfolios as compare_portfolios
from .backtesting.plan import backtest as backtest
from .backtesting.results import Backtest as Backtest
from .bundle import open_bundle as open_bundle, save_bundle as save_bundle
from .errors import TailriskError as TailriskError
from .returns.given import load_prices as load_prices
from .study.model import Study as Study
