class TailriskError(ValueError):
    """A problem the user can mend. The message names the cause and is fit to show as it is."""
