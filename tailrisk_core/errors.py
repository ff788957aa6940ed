"""The public error, under the package that users import."""

from tailrisk_engine import TailriskError as TailriskError
