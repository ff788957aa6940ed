from tailrisk_data.sources.loading import load_prices as load_prices
from tailrisk_engine.errors import TailriskError as TailriskError
