"""The small print under tables and figures, for the pages and the report alike."""

from tailrisk_core.margins.tail_checks import BOOTSTRAP_SAMPLES

RETURN_TESTS = (
    "A p-value below 0.05 means that returns are not normal (Jarque–Bera), are autocorrelated "
    "(Ljung–Box), or cluster in size (ARCH-LM). The last two use ten lags."
)
PRICE_FLAGS = "These are only flagged. Every price is used as it was read."
TAIL_TESTS = (
    "W² is Cramér–von Mises and A² Anderson–Darling. Their p-values and the intervals come "
    f"from {BOOTSTRAP_SAMPLES} simulated samples, each fitted again."
)
TAIL_MATRIX = (
    "Each cell gives the model in bold, and where there is room the data with their 95% interval. "
    "≠ marks a pair that the model misses."
)
VINES = (
    "Vuong and Clarke compare each vine with the study's; a positive Vuong statistic favours "
    "the study's. The last p-value tests the Rosenblatt transform, and errs toward passing."
)
COVAR = (
    "ΔCoVaR from VaR and %CoVaR follow Čulík. ΔCoVaR from median follows Adrian and "
    "Brunnermeier: it subtracts the CoVaR with the source at its median."
)
BACKTESTS = (
    "Tests show their p-value, and ✗ marks a rejection at 5%. Among so many, some reject by "
    "chance, so the verdict rests on Kupiec, independence and McNeil–Frey alone."
)
PIT = "Under a right model the bars are level."
LEAGUE = (
    "Lower loss is better: quantile loss scores VaR, and FZ0 scores VaR and ES together. "
    "Models are set against the study by Diebold–Mariano. One in the 90% confidence set cannot "
    "be told from the best."
)
COVAR_COUNTS = (
    "Both counts are tested exactly. Joint breaches are rare, so milder levels tell more."
)
BY_FAMILY = (
    "The risk one step ahead, whatever the horizon, with one family on every edge of the vine."
)
RACE = "Each model's best weights are chosen at every refit, and held until the next."
WEEKLY = "Returns are weekly. Every figure is for a week, also where a label speaks of days."
