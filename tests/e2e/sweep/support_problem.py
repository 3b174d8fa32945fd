"""The unpenalized problem on one support, and whether it has a unique minimum."""

import numpy as np
from scipy.linalg import block_diag, lstsq
from scipy.special import softmax

# Of the least singular value or curvature over the greatest. Below the first, a direction is
# surely flat, and above the second surely not. In between, the solver may decide either way.
FLAT, CURVED = 1e-10, 1e-6
NEWTON_STEPS = 50


class SupportProblem:
    def __init__(self, smooth, theta, columns, support, start):
        """`columns` are standardized. `support` has a row for each of them, and `start` one for
        each row's predictors; both have a column for each output."""
        self.smooth, self.theta, self.start = smooth, theta, start
        ones = np.ones((len(columns), int(smooth.loss != "cox")))
        self.designs = [np.hstack([ones, columns[:, chosen]]) for chosen in support.T]
        # Adding the same to every class changes no probability, and the solver picks one such sum.
        self.shifts = (1 + support.all(axis=1).sum()) * (smooth.loss == "multinomial")

    def is_flat(self):
        """Whether the columns of some output depend on each other."""
        return any(
            np.linalg.matrix_rank(design, rtol=FLAT) < design.shape[1]
            for design in self.designs
            if design.size
        )

    def newton_step(self, u):
        """The most that one step moves a predictor."""
        return np.abs(self._direction(u)).max()

    def has_clear_minimum(self):
        """Whether Newton's method comes to rest where the loss curves in every direction."""
        if self.is_flat():
            return False
        u = self.start
        for _ in range(NEWTON_STEPS):
            direction = self._direction(u)
            if np.abs(direction).max() < 1e-6 * (1 + u.std()):
                curvatures = np.linalg.eigvalsh(self._hessian(u))[self.shifts :]
                return curvatures.size == 0 or curvatures[0] > CURVED * curvatures[-1]
            if (u := self._descend(u, direction)) is None:
                break
        return False

    def _descend(self, u, direction):
        """A lower point, or None."""
        here = self.smooth(u, self.theta)[0]
        with np.errstate(all="ignore"):
            for length in 0.5 ** np.arange(30):
                if self.smooth(u + length * direction, self.theta)[0] < here:
                    return u + length * direction
        return None

    def _direction(self, u):
        slopes = self.smooth(u, self.theta)[1].T
        gradient = np.concatenate(
            [a.T @ each for a, each in zip(self.designs, slopes, strict=True)]
        )
        if not gradient.size:
            return 0 * u
        step = lstsq(self._hessian(u), -gradient, cond=1e-14, lapack_driver="gelsy")[0]
        parts = np.split(step, np.cumsum([a.shape[1] for a in self.designs])[:-1])
        return np.column_stack([a @ part for a, part in zip(self.designs, parts, strict=True)])

    def _hessian(self, u):
        smooth, designs = self.smooth, self.designs
        shares = smooth.shares[:, None]
        if smooth.loss == "cox":
            return smooth.survival.hessian(u[:, 0], designs[0]) / smooth.rows
        if smooth.loss == "multinomial":
            chances = softmax(u, axis=1)
            means = np.hstack([a * p[:, None] for a, p in zip(designs, chances.T, strict=True)])
            return self._within_outputs(shares * chances) - means.T @ (shares * means)
        if smooth.loss in ("squared", "huber"):
            reach = 1.345 if smooth.loss == "huber" else np.inf
            return self._within_outputs(shares * (np.abs(u - smooth.y) < reach))
        above, below = (smooth(u + side, self.theta)[1] for side in (1e-3, -1e-3))
        return self._within_outputs((above - below) / 2e-3)

    def _within_outputs(self, curvatures):
        pairs = zip(self.designs, curvatures.T, strict=True)
        return block_diag(*(a.T @ (each[:, None] * a) for a, each in pairs))
