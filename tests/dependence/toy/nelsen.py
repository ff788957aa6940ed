"""Family 4.2.12 of Nelsen (2006), whose generator is φ = (1/u − 1)^θ."""

import numpy as np
from scipy.special import expit, log_expit, logit

from tailrisk_engine.copulas.families.archimax import FROM_ONE, Archimax


class Nelsen(Archimax):
    label, bounds, starts, moving = "Nelsen 12", {"θ": (1, 10)}, (FROM_ONE,), ((1, 10),)

    def forward(self, u):
        return -self.theta * logit(u), np.log(self.theta / (u * (1 - u)))

    def back(self, log_s):
        x = log_s / self.theta
        slope = log_expit(x) + log_expit(-x) - np.log(self.theta)
        return log_expit(-x), slope, 1 + (2 * expit(x) - 1) / self.theta

    def tail_dependence(self):
        return 2 ** (-1 / self.theta), 2 - 2 ** (1 / self.theta)
