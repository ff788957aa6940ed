from tailrisk_core.limits import duration


def percent(share: float) -> str:
    return f"{share * 100:.6g}%"


def listing(names: list[str]) -> str:
    return " and ".join(names) if len(names) < 3 else f"{', '.join(names[:-1])} and {names[-1]}"


def progress_text(done: int, total: int, unit: str, seconds_left: float | None) -> str:
    text = f"{done:,} of {total:,} {unit}"
    if done == total:
        return text
    if seconds_left is None:
        return f"{text}, working out the time left"
    return f"{text}, about {duration(max(round(seconds_left), 1))} left"
