from .schedule import first_test_row as first_test_row
from .work import forecast_seconds as forecast_seconds, vine_seconds as vine_seconds
