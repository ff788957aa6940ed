from typing import Any

from tailrisk_engine.notices import Remedy


class TailriskError(ValueError):
    """A problem the user can mend. The message names the cause and is fit to show as it is."""


class MendableError(TailriskError):
    """`remedies` holds, under a few words for each, the settings that would mend it."""

    def __init__(self, message: str, remedies: dict[str, dict[str, Any]] | None = None) -> None:
        super().__init__(message)
        self.remedies = remedies or {}
        for label, settings in self.remedies.items():  # only a traceback shows notes
            self.add_note(Remedy(label, settings).as_keywords())


class NoPortfolioError(TailriskError):
    """Nothing in the study can be held."""
