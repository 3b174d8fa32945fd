"""The judge of relaxed fits and of information criteria."""

import numpy as np
from scipy.special import xlogy

from reference import loss_terms
from reference_blocks import point
from sweep.judge import EPSILON, TOLERANCE
from sweep.search_judge import SearchJudge
from sweep.support_problem import SupportProblem

# At a minimum, a Newton step moves no predictor by nearly this much. Where the loss only flattens
# out, as when classes separate, each step moves some by about 1.
RUNAWAY_STEP = 0.3


class RefitJudge(SearchJudge):
    def __init__(self, case):
        super().__init__(case)
        self.plain_options = {"relax": 0}

    def faults(self, result):
        selects = "select" in self.case.extras
        if selects:
            yield from self._faults_of_criterion(result)
        expected = "stalled" if selects and np.isnan(result.criterion_values).all() else "converged"
        if self.case.convex and result.termination != expected:
            yield f"{result.termination}: {result.message}"
        warned = any(each["reason"] == "no_refit" for each in result.warnings)
        if result.unrelaxed and not warned:
            yield "the answer is not relaxed, and there is no warning"

    def faults_beside(self, result, plain):
        """Those that show beside `plain`, the same job without the relaxation."""
        if len(result.fold_failures or ()) > len(plain.fold_failures or ()):
            yield f"a relaxed fold failed: {result.fold_failures[0]}"
        if len(result.solutions) != len(plain.solutions):
            yield f"{len(result.solutions)} lambdas in place of {len(plain.solutions)}"
            return
        for place, (relaxed, fit) in enumerate(zip(result.solutions, plain.solutions, strict=True)):
            if fit.termination == "converged" and (fault := self._fault_of_refit(relaxed, fit)):
                yield f"at lambda {place + 1}, with {fit.support_size} coefficients, {fault}"

    def _fault_of_refit(self, relaxed, fit):
        if (relaxed.objective, relaxed.theta) != (fit.objective, fit.theta):
            return "the relaxation changed the penalized fit"
        unpenalized = self.penalty.factors[:, None] == 0
        support = (point(fit)[0] != 0) | unpenalized
        if not np.any(support & ~unpenalized):
            return None
        if relaxed.unrelaxed:
            if not all(map(np.array_equal, point(relaxed), point(fit))):
                return "an unrelaxed solution is not the fit"
            problem = self._on(support, fit)
            return "a unique refit was missed" if problem.has_clear_minimum() else None

        share = self.case.extras["relax"]
        x, intercepts = (
            (blend - (1 - share) * own) / share
            for blend, own in zip(point(relaxed), point(fit), strict=True)
        )
        if np.any(x[~support]):
            return "the refit has left the support"
        return self._fault_of_minimum(x, intercepts, support, fit)

    def _fault_of_minimum(self, x, intercepts, support, fit):
        lower, upper = (np.reshape(bound, (-1, 1)) for bound in (self.lower, self.upper))
        # Undoing the blend rounds.
        slack = 64 * EPSILON * (np.abs(x) + np.abs(point(fit)[0]))
        if np.any((x < lower - slack) | (x > upper + slack)):
            return "the refit is out of bounds"
        u, _, _, slopes, blurs = self._rows_at(x, intercepts, fit.theta)
        gradient = self.centred.T @ slopes
        free = support & ~np.where(gradient > 0, x <= lower + slack, x >= upper - slack)

        tolerance = 10 * TOLERANCE * self._null_size(fit.theta)
        allowed = tolerance * self.deviations[:, None] + 8 * self._rounding(slopes, blurs)
        along_intercepts = np.abs(slopes.sum(axis=0)) / (tolerance + 8 * blurs.sum(axis=0))
        varies = free & (self.deviations[:, None] > 0)
        excess = max([*(np.abs(gradient[varies]) / allowed[varies]), *along_intercepts])
        if not excess <= 1:
            return f"the refit is inexact, by {excess:.2g} times what is allowed"

        problem = self._on(free, fit)
        if problem.is_flat():
            return "the refit is one of many"
        if self.case.loss not in ("squared", "huber") and problem.newton_step(u) > RUNAWAY_STEP:
            return "the refit runs away"
        return None

    def _on(self, support, fit):
        start = self._rows_at(*point(fit), fit.theta)[0]
        columns = self.centred / np.where(self.deviations > 0, self.deviations, 1)
        return SupportProblem(self.smooth, fit.theta, columns, support, start)

    def _faults_of_criterion(self, result):
        rows, features = self.case.a.shape
        costs = {"aic": 2, "bic": np.log(rows), "ebic": np.log(rows) + 2 * np.log(features)}
        cost = costs[self.case.extras["select"]]
        values = result.criterion_values
        for place, (value, solution) in enumerate(zip(values, result.solutions, strict=True)):
            size, misfit = solution.support_size, self._misfit(solution)
            expected = np.nan if size > rows / 2 else misfit + cost * size
            close = np.isclose(value, expected, rtol=1e-6, atol=1e-5, equal_nan=True)
            if solution.termination == "converged" and not close:
                yield f"at lambda {place + 1}, the criterion is {value} and not {expected}"
        if not np.isnan(values).all():
            chosen = values[result.lambdas == result.lambda_][0]
            if not chosen <= np.nanmin(values) + 1e-9 * (rows + abs(chosen)):
                yield "the answer does not have the lowest criterion"

    def _misfit(self, solution):
        """The D of the criteria."""
        name, y, rows = self.case.loss, self.smooth.y, len(self.case.y)
        u, _, loss, _, _ = self._rows_at(*point(solution), solution.theta)
        if name == "squared":
            # Several responses share one variance.
            return y.size * np.log(2 * loss / y.shape[1])
        if name == "cox":
            return self.smooth.survival.deviance(u[:, 0])
        perfect = 0 * y
        if name in ("gamma", "tweedie"):
            perfect = np.where(y > 0, loss_terms(name, np.log(y + (y == 0)), y)[0], 0)
        elif name in ("poisson", "negative-binomial"):
            perfect = y - xlogy(y, y)
        return 2 * rows * (loss - np.sum(self.weights @ perfect))
