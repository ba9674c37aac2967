"""The search for a plan: try a family of reasonable plans, and improve the best few by an evolution strategy."""

from itertools import product

import numpy as np

from wearbook.models._machine_simulation import Machines, Rule, Tables
from wearbook.models._numerics import Array

# The share of a planned stop that a part pays when it causes the stop.
_SHARES = (0.02, 0.06, 0.15, 0.3, 0.55, 1.0, np.inf)
_GAPS = np.geomspace(0.05, 4, 11)  # times between stops, as multiples of that time under separate plans
_STARTS = 6
_MACHINES, _STOPS = 2048, 20  # in one generation
_SPREADS = np.geomspace(0.3, 0.06, 48)  # of the trial ages in each generation, relative to the part's best age
_PRUNED_AT = (12, 24)  # generations
_STEP = 2.0  # a plan moves this many spreads for each unit of correlation between a variation and its gain


class Search:
    """A plan is an array with two rows: `replace_at` and `join_from`."""

    def __init__(self, tables: Tables, stop_cost: float, stop_interval: float | None, seed: int) -> None:
        self.tables, self.stop_cost, self.stop_interval = tables, stop_cost, stop_interval
        self.rng = np.random.default_rng([seed, 13])

    def best(self, planned: Array, failure: Array) -> Array:
        family = self._family(planned, failure)
        plans = self._cheapest(self._cheapest(family, 4 * _STARTS), _STARTS)
        first = self._cheapest(plans, 1)
        for spreads, kept in zip(np.split(_SPREADS, _PRUNED_AT), (3, 1, 1), strict=True):
            plans = self._cheapest(self._evolved(plans, spreads), kept)
        return self._cheapest(np.concatenate([first, plans], axis=2), 1)[..., 0]

    def _family(self, planned: Array, failure: Array) -> Array:
        """If stops are g apart, a part whose best age is A should join from the age a at which a·(a + g) = A²."""
        tables, best = self.tables, self.tables.best_age

        def own_ages(share: float) -> Array:
            if share == np.inf or self.stop_interval:
                return np.full(best.size, np.inf)
            costs = tables.costs(planned + share * self.stop_cost, failure)
            pays = np.isfinite(best) & (costs.min(axis=1) < costs[:, -1] * (1 - 1e-5))
            return np.where(pays, tables.ages[np.arange(best.size), costs.argmin(axis=1)], np.inf)

        gap = min(np.minimum(own_ages(1), tables.served[:, -1]).min(), self.stop_interval or np.inf)
        plans = []
        for share, times in product(_SHARES[-1:] if self.stop_interval else _SHARES, _GAPS):
            replace_at = own_ages(share)
            plans.append([replace_at, np.minimum(np.hypot(best, times * gap / 2) - times * gap / 2, replace_at)])
        return np.stack(plans, axis=2)

    def _warmed_up(self, plans: Array) -> tuple[Machines, Rule]:
        """One machine for each plan, after enough stops to reach a steady state."""
        rule = Rule(plans[0], plans[1], self.stop_interval)
        machines = Machines(self.tables, self.stop_cost, rule, plans.shape[2], self.rng)
        machines.run(rule, _STOPS)
        return machines, rule

    def _cheapest(self, plans: Array, kept: int) -> Array:
        each = _MACHINES // plans.shape[2]
        machines, rule = self._warmed_up(plans.repeat(each, axis=2))
        time, excess = (total.reshape(-1, each).sum(axis=1) for total in machines.run(rule, 4 * _STOPS)[:2])
        return plans[..., np.argsort(excess / time, kind="stable")[:kept]]

    def _evolved(self, plans: Array, spreads: Array) -> Array:
        """Each machine tries its own variation of a plan. The plan then moves towards the cheaper variations."""
        count, each = plans.shape[2], _MACHINES // plans.shape[2]
        machines, _ = self._warmed_up(plans.repeat(each, axis=2))
        size = np.nan_to_num(self.tables.best_age, posinf=0)[:, None]
        for spread in spreads:
            # A step that all parts share lets the time between stops change. Cost is more sensitive to `replace_at`.
            steps = self.rng.standard_normal((*plans.shape, each)) + 0.3 * self.rng.standard_normal((2, 1, count, each))
            steps[0] *= 0.5
            tried = _varied(plans[..., None], spread * steps, size[..., None]).reshape(2, -1, count * each)
            rule = Rule(tried[0], tried[1], self.stop_interval)
            machines.run(rule, 3)  # the first stops still depend on the previous variation
            time, excess = (total.reshape(count, each) for total in machines.run(rule, _STOPS)[:2])
            gain = time * excess.sum(axis=1, keepdims=True) / time.sum(axis=1, keepdims=True) - excess
            gain /= gain.std(axis=1, keepdims=True) + 1e-300
            plans = _varied(plans, _STEP * spread * (steps * gain).mean(axis=3), size)
        return plans


def _varied(plans: Array, steps: Array, size: Array) -> Array:
    replace_at = plans[0] * np.exp(steps[0])
    return np.stack([replace_at, np.clip(plans[1] + steps[1] * size, 0, replace_at)])
