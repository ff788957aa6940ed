"""Each market's filter."""

from tailrisk_ui.view import Guide

GUIDE = Guide(
    "Large moves come in clusters. The filter follows their size, so that what is left, the "
    "residual z, looks alike on every day. In the GJR model, falls add more than rises.",
    r"\sigma_t^2 = \omega + (\alpha + \gamma 1_{e<0})\,e_{t-1}^2 + \beta \sigma_{t-1}^2"
    r"\qquad z_t = e_t/\sigma_t",
    "Glosten, Jagannathan and Runkle (1993)",
)
