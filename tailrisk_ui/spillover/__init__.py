"""What one market's fall means for the others."""

from tailrisk_ui.view import Guide

GUIDE = Guide(
    "CoVaR is the VaR of the column's market on a {day} when the row's market is in distress. "
    "It shows what goes together, and has no direction. An arrow needs time: it is drawn where "
    "one market's worst {days} are followed by another's more often than chance allows. Neither "
    "shows what causes what.",
    r"P(L_j > \mathrm{CoVaR} \mid L_i \ge \mathrm{VaR}_i) = 1 - c",
    "Adrian and Brunnermeier (2016); Girardi and Ergün (2013); Han, Linton, Oka and Whang (2016)",
)
