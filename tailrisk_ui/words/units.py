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
    left = f"{seconds_left / 60:.0f} min" if seconds_left > 120 else f"{max(seconds_left, 1):.0f} s"
    return f"{text}, about {left} left"
