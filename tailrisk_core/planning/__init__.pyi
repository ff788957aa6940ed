from .schedule import first_test_row as first_test_row
from .work import vine_seconds as vine_seconds
