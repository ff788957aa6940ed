from .allocation import search_seconds as search_seconds
from .positions import book_of as book_of, has_portfolio as has_portfolio
from .replay import CRISES as CRISES, latest_listing as latest_listing
