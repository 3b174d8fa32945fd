"""The Cox model in NumPy, from its definition: every risk set is written out in full."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np


@dataclass(frozen=True)
class Survival:
    time: np.ndarray
    event: np.ndarray
    # A row of weight 0 is as good as absent.
    weights: np.ndarray
    entry: np.ndarray | None = None
    strata: np.ndarray | None = None
    ties: str = "efron"

    @cached_property
    def _events(self):
        return np.flatnonzero((self.event == 1) & (self.weights > 0))

    @cached_property
    def _at_risk(self):
        """For each event and each row, whether the row is at risk when the event happens."""
        now = self.time[self._events, None]
        at_risk = (self.time >= now) & (self.weights > 0)
        if self.entry is not None:
            at_risk &= self.entry < now
        if self.strata is not None:
            at_risk &= self.strata == self.strata[self._events, None]
        return at_risk

    @cached_property
    def _tied(self):
        """For each event and each row, whether the row has an event in the same place and time."""
        return self._at_risk & (self.event == 1) & (self.time == self.time[self._events, None])

    @cached_property
    def _terms(self):
        """The weight of each event's term, and the weight of each row in that term's risk set.

        Under Efron's rule, the kth of m tied events sees k/m of each of them gone already.
        """
        count = self._tied.sum(axis=1)
        earlier = np.sum(self._tied & (np.arange(len(self.time)) < self._events[:, None]), axis=1)
        gone = earlier / count * (self.ties == "efron")
        presence = self._at_risk - gone[:, None] * self._tied
        return self._tied @ self.weights / count, presence * self.weights

    def _risks(self, u):
        """For each term, the logarithm of its total risk, and each row's share of that."""
        exponents = np.where(self._at_risk, u, -np.inf)
        tops = exponents.max(axis=1)
        risks = self._terms[1] * np.exp(exponents - tops[:, None])
        totals = risks.sum(axis=1)
        return np.log(totals) + tops, risks / totals[:, None]

    def evaluate(self, u):
        """The negative log partial likelihood, and each row's weighted expected events."""
        term_weights, (logs, shares) = self._terms[0], self._risks(u)
        return term_weights @ logs - (self.weights * self.event) @ u, term_weights @ shares

    def hessian(self, u, a):
        """In the coefficients of the columns `a`: the sum of their covariances in the risk sets."""
        term_weights, shares = self._terms[0], self._risks(u)[1]
        means = shares @ a
        return (a.T * (term_weights @ shares)) @ a - (means.T * term_weights) @ means

    def deviance(self, u):
        """In a perfect fit, tied events have one risk, and all other rows have none beside them."""
        term_weights, presence = self._terms
        perfect = term_weights @ np.log(np.sum(presence * self._tied, axis=1))
        return 2 * (self.evaluate(u)[0] - perfect)

    def concordance(self, u):
        """Harrell's: how often an event has a higher risk than a row that outlasts it."""
        pairs = (self._at_risk & ~self._tied) * np.outer(self.weights[self._events], self.weights)
        return np.sum(pairs * (1 + np.sign(u[self._events, None] - u)) / 2) / pairs.sum()
