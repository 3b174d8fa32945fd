"""Finds the faults of a result from its coefficients alone."""

from functools import partial

import numpy as np
from scipy.optimize import brentq

from reference import loss_terms, penalty_terms

EPSILON = np.finfo(float).eps
# Twice the solver's defaults: against the null model's slopes, and against the penalty's.
TOLERANCE = 2e-9
PENALTY_TOLERANCE = 2e-5


class Judge:
    def __init__(self, case):
        self.case = case
        # Unless it is None, the case is solved again with these options, for `faults_beside`.
        self.plain_options = None
        weights = np.ones(len(case.y)) if case.weights is None else case.weights
        self.weights = weights / weights.sum()
        self.means = self.weights @ case.a
        varies = np.ptp(case.a, axis=0) > 0
        self.centred = (case.a - self.means) * varies
        self.deviations = np.sqrt(self.weights @ self.centred**2)
        # What a coefficient is multiplied by before it is penalized.
        self.scales = np.where(varies & case.standardize, self.deviations, 1)

    def faults(self, result):
        """In words."""
        case, ends = self.case, [solution.termination for solution in result.solutions]
        allowed = {"converged"} if self._has_minimum() else {"converged", "unbounded"}
        if not {result.termination, *ends} <= allowed:
            yield f"{result.termination}: {result.message}"
        if len(ends) < self._fewest_solutions() and ends[-1] != "unbounded":
            yield f"only {len(ends)} lambdas"
        if case.task == "cv":
            yield from self._faults_of_choice(result)

        size = self._null_size(result.solutions[0].theta)
        excesses = [
            self._excess(solution, result.lambda_max, size) if end == "converged" else 0
            for solution, end in zip(result.solutions, ends, strict=True)
        ]
        if not np.max(excesses) <= 1:
            worst = np.argmax(excesses)
            yield f"inexact at lambda {worst + 1}, by {excesses[worst]:.2g} times what is allowed"

    def _has_minimum(self):
        """Separable classes have none under a penalty that flattens out."""
        return self.case.convex

    def _fewest_solutions(self):
        return 100

    def _faults_of_choice(self, result):
        if result.fold_failures:
            yield f"{len(result.fold_failures)} failed folds: {result.fold_failures[0]}"
        elif self.case.convex:
            chosen = result.cv_mean[result.lambdas == result.lambda_min]
            if not (len(chosen) == 1 and chosen[0] <= result.cv_mean.min() * (1 + 1e-12)):
                yield "lambda_min does not have the best mean"

    def _null_size(self, theta):
        """The root mean square of the rows' slopes when only the intercept is fitted."""
        case = self.case

        def slopes(intercept):
            return loss_terms(case.loss, np.full(len(case.y), intercept), case.y, theta=theta)[1]

        ends = (case.y.min(), case.y.max()) if case.loss in ("squared", "huber") else (-50, 50)
        intercept = brentq(lambda b: self.weights @ slopes(b), *ends, maxiter=1000)
        return np.sqrt(self.weights @ slopes(intercept) ** 2)

    def _derivatives(self, solution):
        """Each row's loss and slope, and how far rounding the coefficients could move each."""
        case, z = self.case, solution.coefficients
        intercept = solution.intercept + self.means.astype(np.longdouble) @ z
        u = self.centred @ z + float(intercept)
        blur = 16 * EPSILON * (np.abs(case.a) @ np.abs(z) + abs(solution.intercept))
        terms = partial(loss_terms, case.loss, y=case.y, theta=solution.theta)
        losses, slopes = terms(u)
        above, below = (terms(u + side * blur)[1] for side in (1, -1))
        # Under a log link, the slope is the difference of two terms that are as large as this.
        floor = (
            0
            if case.loss in ("squared", "logistic", "huber")
            else np.abs(slopes - terms(u, y=0 * u)[1])
        )
        slope_blurs = above - below + 16 * EPSILON * (np.abs(slopes) + floor)
        return losses, slopes, blur * np.abs(slopes), slope_blurs

    def _excess(self, solution, lambda_max, null_size):
        """The largest violation of the conditions for a minimum, over what is allowed."""
        case, z = self.case, solution.coefficients * self.scales
        losses, slopes, loss_blurs, blurs = self._derivatives(solution)
        penalty, kinks = penalty_terms(case.penalty, solution.lambda_, np.abs(z), case.shape)
        gradient = self.centred.T @ (self.weights * slopes) / self.scales
        violations = np.where(
            z == 0, np.abs(gradient) - kinks, np.abs(gradient + np.sign(z) * kinks)
        )

        # The residual must be small as it stands, in each column's units, and beside the penalty.
        allowed = TOLERANCE * np.minimum(lambda_max, null_size * self.deviations / self.scales)
        if case.convex and z.any():
            slope = penalty_terms(
                case.penalty, solution.lambda_, np.linalg.norm([z], axis=1), case.shape
            )[1]
            allowed = np.minimum(allowed, PENALTY_TOLERANCE * slope)
        rounding = np.abs(self.centred).T @ (self.weights * blurs) / self.scales
        # The solver's own slopes are not centred, so the intercept's rounding is a part of them.
        through_intercept = min(abs(self.weights @ slopes), self.weights @ blurs)
        rounding += np.abs(self.means) * through_intercept / self.scales
        ratios = violations / np.where(self.deviations > 0, allowed + rounding, np.inf)

        along_intercept = abs(self.weights @ slopes) / (
            TOLERANCE * null_size + self.weights @ blurs
        )
        objective = self.weights @ losses + penalty
        terms = self.weights @ np.abs(losses) + penalty + null_size**2
        misreported = abs(solution.objective - objective) / (
            1e-7 * terms + self.weights @ loss_blurs
        )
        return max(ratios.max(), along_intercept, misreported, self._theta_excess(solution))

    def _theta_excess(self, solution):
        """How much a step of 1% in an estimated theta would gain, over the error of the sums."""
        if solution.theta is None:
            return 0
        u = self.case.a @ solution.coefficients + solution.intercept
        here, *near = (
            self.weights @ loss_terms(self.case.loss, u, self.case.y, theta=min(theta, 1e8))[0]
            for theta in solution.theta * np.array([1, 0.99, 1.01])
        )
        return (here - min(near)) / (1e-7 * (1 + abs(here)))
