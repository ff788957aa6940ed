"""Input that no study can use, and the words that its one message must hold."""

import numpy as np

from tests.markets import simulated_prices

_GOOD = simulated_prices(420, 2, seed=1)
_EARLY = np.arange(len(_GOOD)) < 200

BAD_PRICES = {
    "few-rows": (_GOOD[:100], "only 99 returns on common dates, and a fit needs at least 150"),
    "constant": (_GOOD.assign(B=7.0), "B is constant"),
    "repeated": (_GOOD.assign(B=2 * _GOOD["A"]), "B repeats A"),
    "negative": (
        _GOOD.assign(B=_GOOD["B"].mask(_GOOD.index == "2010-03-01", -3)),
        "B has the price -3 on 2010-03-01",
    ),
    "disjoint": (
        _GOOD.assign(A=_GOOD["A"].where(_EARLY), B=_GOOD["B"].mask(_EARLY)),
        "no common dates",
    ),
}
