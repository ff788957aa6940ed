import pandas as pd

NOTABLE_GAP = pd.Timedelta(days=30)


def describe_coverage(prices: pd.DataFrame) -> str:
    text = f"{len(prices.dropna()):,} of {len(prices):,} dates have a price for every market."
    firsts, lasts = (
        prices.apply(x) for x in (pd.Series.first_valid_index, pd.Series.last_valid_index)
    )
    if firsts.max() - firsts.min() > NOTABLE_GAP:
        text += f" {firsts.idxmax()} begins only on {firsts.max():%Y-%m-%d}."
    if lasts.max() - lasts.min() > NOTABLE_GAP:
        text += f" {lasts.idxmin()} ends on {lasts.min():%Y-%m-%d}, and so does the study."
    return text
