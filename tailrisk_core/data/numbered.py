"""Rows without dates, under the name that the docs give."""

from tailrisk_data import row_numbers as row_numbers, table_in_rows as table_in_rows
