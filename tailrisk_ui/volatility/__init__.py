"""Each market's filter."""

from tailrisk_ui.view import Guide

GUIDE = Guide(
    "Large moves come in clusters. The filter follows their size, so that what is left, the "
    "residual z, looks alike on every {day}. In the GJR model, falls add more than rises. "
    "The **range filter** also reads R, the spread from high to low, its slow mean, and v, the "
    "log VIX over its recent mean. The **ridge mean** takes a little from the latest move of every "
    "market and signal: these are its leads.",
    r"\begin{aligned} \text{GJR:}\quad & \sigma_t^2 = \omega + (\alpha + \gamma 1_{e<0})\,e_{t-1}^2"
    r" + \beta \sigma_{t-1}^2 \qquad z_t = e_t/\sigma_t \\"
    r"\text{Range:}\quad & s_t = \omega + a R_{t-1} + b \bar R_{t-1} + \gamma e_{t-1}^-"
    r" + \beta s_{t-1} \qquad \sigma_t = s_t \exp(\delta v_{t-1}) \end{aligned}",
    "Glosten, Jagannathan and Runkle (1993); Parkinson (1980)",
)
