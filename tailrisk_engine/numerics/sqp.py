"""Quasi-Newton minimisation under linear constraints, `rows @ x >= limits`.

SciPy's SLSQP does the same job, but its Python overhead is a hundred times one likelihood.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from tailrisk_engine.numerics.arrays import Array
from tailrisk_engine.numerics.compiled import helper, inlined

MAX_ITERATIONS = 400
CONVERGED = 1e-7  # the gain in log-likelihood that one more step promises


def box(bounds: list[tuple[float, float]]) -> tuple[Array, Array]:
    """The rows and limits that keep each coordinate within its bounds."""
    (low, high), unit = np.array(bounds, dtype=float).T, np.eye(len(bounds))
    return np.vstack((unit, -unit)), np.concatenate((low, -high))


@helper
def dot(a: Array, b: Array) -> float:
    total = 0.0
    for i in range(len(a)):
        total += a[i] * b[i]
    return total


@helper
def _eliminate(system: Array, size: int) -> bool:
    """Solve in place, leaving the solution in column `size`.

    There is no pivoting: a positive-definite block comes first, and then none is needed. Returns
    whether every pivot was positive.
    """
    positive = True
    for i in range(size):
        positive = positive and system[i, i] > 1e-10
        for row in range(i + 1, size):
            factor = system[row, i] / system[i, i]
            for column in range(i + 1, size + 1):
                system[row, column] -= factor * system[i, column]
    for i in range(size - 1, -1, -1):
        for column in range(i + 1, size):
            system[i, size] -= system[i, column] * system[column, size]
        system[i, size] /= system[i, i]
    return positive


@helper
def _constrained_step(
    hessian: Array, gradient: Array, rows: Array, slack: Array, step: Array, system: Array
) -> None:
    """Minimise the quadratic model by the primal active-set method. Overwrites `slack`."""
    k = len(step)
    active = np.empty(k, np.int64)
    count = 0
    for i in range(k):
        step[i] = 0.0
    for _ in range(5 * k + 5):
        size = k + count
        for i in range(k):
            pull = gradient[i]
            for j in range(k):
                system[i, j] = hessian[i, j]
                pull += hessian[i, j] * step[j]
            system[i, size] = -pull
        for a in range(count):
            for j in range(k):
                system[k + a, j] = rows[active[a], j]
                system[j, k + a] = -rows[active[a], j]
            for j in range(k, size + 1):
                system[k + a, j] = 0.0
        _eliminate(system, size)

        length, blocker = 1.0, -1
        for r in range(len(rows)):
            approach = 0.0
            for j in range(k):
                approach += rows[r, j] * system[j, size]
            slack[r, 1] = approach
            free = count < k
            for a in range(count):
                free = free and active[a] != r
            if free and approach < -1e-11 and max(slack[r, 0], 0.0) < -approach * length:
                length, blocker = max(slack[r, 0], 0.0) / -approach, r
        for j in range(k):
            step[j] += length * system[j, size]
        for r in range(len(rows)):
            slack[r, 0] += length * slack[r, 1]
        if blocker >= 0:
            active[count] = blocker
            count += 1
            continue
        weakest, multiplier = -1, -1e-9
        for a in range(count):
            if system[k + a, size] < multiplier:
                weakest, multiplier = a, system[k + a, size]
        if weakest < 0:
            return
        count -= 1
        active[weakest] = active[count]


@helper
def _make_positive_definite(hessian: Array, system: Array) -> None:
    k = len(hessian)
    for i in range(k):
        for j in range(i + 1):
            value = 0.5 * (hessian[i, j] + hessian[j, i])
            hessian[i, j] = hessian[j, i] = value if math.isfinite(value) else 0.0
        hessian[i, i] = 1.001 * abs(hessian[i, i]) + 0.1
    inflation = 0.01
    for _ in range(60):
        for i in range(k):
            for j in range(k):
                system[i, j] = hessian[i, j]
            system[i, k] = 0.0
        definite = _eliminate(system, k)
        if definite and inflation == 0.01:
            return
        for i in range(k):
            hessian[i, i] *= 1 + inflation
        if definite:  # one step past the edge, so that it is not nearly singular
            return
        inflation *= 2


@helper
def _update_curvature(hessian: Array, step: Array, change: Array, image: Array) -> None:
    """BFGS with Powell's damping, which keeps the matrix positive definite."""
    k = len(step)
    for i in range(k):
        image[i] = dot(hessian[i], step)
    expected, seen = dot(step, image), dot(step, change)
    if not expected > 1e-18:
        return
    if seen < 0.2 * expected:
        mix = 0.8 * expected / (expected - seen)
        for i in range(k):
            change[i] = mix * change[i] + (1 - mix) * image[i]
        seen = 0.2 * expected
    for i in range(k):
        for j in range(k):
            hessian[i, j] += change[i] * change[j] / seen - image[i] * image[j] / expected


@inlined
def minimise(
    objective: Callable[[Array, Array, Any], float], data: Any, x: Array, rows: Array, limits: Array
) -> tuple[float, bool]:
    """Move the feasible point `x` to a minimum in place. Returns the value and whether it is one.

    `objective(x, gradient, data)` returns its value and fills in the gradient.
    """
    k = len(x)
    gradient, trial_gradient, trial, step = np.empty(k), np.empty(k), np.empty(k), np.empty(k)
    hessian, system = np.empty((k, k)), np.empty((2 * k, 2 * k + 1))
    slack = np.empty((len(rows), 2))
    value = objective(x, gradient, data)
    age = -1  # steps since the curvature was measured; -1 asks for a measurement
    value_when_measured = math.inf
    converged = False
    for _ in range(MAX_ITERATIONS if math.isfinite(value) else 0):
        if age < 0:
            for i in range(k):
                x[i] += 1e-6
                objective(x, trial_gradient, data)
                x[i] -= 1e-6
                for j in range(k):
                    hessian[i, j] = (trial_gradient[j] - gradient[j]) / 1e-6
            _make_positive_definite(hessian, system)
            age, value_when_measured = 0, value
        for r in range(len(rows)):
            slack[r, 0] = dot(rows[r], x) - limits[r]
        _constrained_step(hessian, gradient, rows, slack, step, system)
        promise = -dot(gradient, step)
        if abs(promise) < CONVERGED:
            converged = True
            break

        length, trial_value = 1.0, math.inf
        while length > 1e-7 and promise > 0:
            for i in range(k):
                trial[i] = x[i] + length * step[i]
            trial_value = objective(trial, trial_gradient, data)
            if trial_value <= value - 1e-4 * length * promise:
                break
            shrink = 0.5 * length * promise / (trial_value - value + length * promise)
            length *= min(shrink, 0.5) if shrink > 0.1 else 0.1
        if not trial_value < value - 1e-10:
            if value > value_when_measured - 1e-5:
                converged = promise < 1e-3  # a kink can sit right at the minimum
                break
            age = -1
            continue

        for i in range(k):
            step[i], x[i] = trial[i] - x[i], trial[i]
            trial_gradient[i], gradient[i] = trial_gradient[i] - gradient[i], trial_gradient[i]
        _update_curvature(hessian, step, trial_gradient, trial)
        value = trial_value
        age = age + 1 if age < 8 * k else -1
    return value, converged
