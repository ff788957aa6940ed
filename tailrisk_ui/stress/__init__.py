"""What the book loses if some markets crash, and whether such answers have held."""

from tailrisk_ui.view import Guide

GUIDE = Guide(
    "The model draws every other market given the moves that you set, at today's volatility and "
    "dependence, and revalues the book in each scenario. Two answers that need no copula stand "
    "beside it: a beta on the shocked markets, and the real {days} most like the stress. Where "
    "the three differ widely, trust none of them far. A stress says what goes with a move, and "
    "not what that move causes.",
    r"\text{Expected loss} = E\,[\,L \mid r_i = x_i \text{ for each shocked market } i\,]",
    "Kupiec (1998); Gneiting and Raftery (2007)",
)
