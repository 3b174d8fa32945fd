"""The judge of problems with several outputs, survival times or groups of features."""

from dataclasses import replace

import numpy as np

from reference import penalty_terms
from reference_blocks import BlockPenalty, Smooth, point
from sweep.judge import EPSILON, PENALTY_TOLERANCE, TOLERANCE, Judge


class BlockJudge(Judge):
    """It allows each coefficient what `Judge` does, and each block the norm of that."""

    def __init__(self, case):
        super().__init__(case)
        self.smooth = Smooth(case.loss, case.y, case.weights, **case.survival)
        self.penalty = BlockPenalty(case.penalty, case.shape, case.groups)

    def _null_size(self, theta):
        case, y = self.case, self.smooth.y
        if case.loss == "cox":
            slopes = self.smooth(0 * y)[1][:, 0] / self.weights
            return np.sqrt(self.weights @ slopes**2)
        if case.loss == "multinomial":
            return np.sqrt(np.sum(self.weights @ (y - self.weights @ y) ** 2))
        return np.linalg.norm([Judge(replace(case, y=each))._null_size(theta) for each in y.T])

    def _slope_blurs(self, u, blur, slopes, theta):
        """How far the rounding of the predictors and of the sums could move each weighted slope."""
        loss, observed = self.case.loss, self.weights[:, None] * np.abs(self.smooth.y)
        if loss in ("cox", "multinomial"):
            # A slope is an expected count less an observed one, and other predictors enter it too.
            others = blur.max(axis=0 if loss == "cox" else 1, keepdims=True)
            expected = np.abs(slopes + observed)
            return expected * (blur + others) + 16 * EPSILON * (expected + observed)
        above, below = (self.smooth(u + side * blur, theta)[1] for side in (1, -1))
        floor = {"squared": 0, "logistic": 0, "huber": 0, "poisson": observed}.get(loss)
        if floor is None:
            floor = np.abs(slopes - Smooth(loss, 0 * self.case.y, self.weights)(u, theta)[1])
        return above - below + 16 * EPSILON * (np.abs(slopes) + floor)

    def _rows_at(self, x, intercepts, theta):
        """The predictors and their rounding, the loss, and the slopes and their rounding."""
        u = self.centred @ x + (intercepts + self.means.astype(np.longdouble) @ x).astype(float)
        blur = 16 * EPSILON * (np.abs(self.case.a) @ np.abs(x) + np.abs(intercepts))
        loss, slopes = self.smooth(u, theta)
        return u, blur, loss, slopes, self._slope_blurs(u, blur, slopes, theta)

    def _rounding(self, slopes, blurs):
        """That of the gradient, in the data's own units."""
        through_intercepts = np.minimum(np.abs(slopes.sum(axis=0)), blurs.sum(axis=0))
        return np.abs(self.centred).T @ blurs + np.outer(np.abs(self.means), through_intercepts)

    def _excess(self, solution, lambda_max, null_size):
        case, scales, deviations = self.case, self.scales[:, None], self.deviations[:, None]
        x, intercepts = point(solution)
        _, blur, loss, slopes, blurs = self._rows_at(x, intercepts, solution.theta)
        z, gradient = x * scales, self.centred.T @ slopes / scales
        penalty, distances = self.penalty.judge(solution.lambda_, z, gradient)

        allowed = TOLERANCE * np.minimum(lambda_max, null_size * deviations / scales)
        if case.convex and z.any():
            name = "l1" if case.penalty == "sparse-group" else case.penalty
            norm = np.array([np.linalg.norm(z)])
            slope = penalty_terms(name, solution.lambda_, norm, case.shape)[1]
            allowed = np.minimum(allowed, PENALTY_TOLERANCE * slope)
        limits = self.penalty.norms(allowed + self._rounding(slopes, blurs) / scales)
        varies = self.penalty.norms(np.broadcast_to(deviations, z.shape)) > 0
        ratios = distances[varies] / limits[varies]

        along_intercepts = np.abs(slopes.sum(axis=0)) / (TOLERANCE * null_size + blurs.sum(axis=0))
        terms = abs(loss) + penalty + null_size**2
        misreported = abs(solution.objective - loss - penalty) / (
            1e-7 * terms + np.sum(blur * np.abs(slopes))
        )
        return max(*ratios, *along_intercepts, misreported, self._theta_excess(solution))
