"""Whether the units' paces fall into two groups, as when a few parts are soft. No one law of the speed has that."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from wearbook.models._numerics import Array
from wearbook.models._wear_life import Life, TwoKinds

_FEWEST_UNITS = 10
_WORTH = 4.0  # in log-likelihood, over the best single law
_APART = 4  # standard deviations. The long tail of one group, if cut off, lies about 3 from the rest.


class Split(NamedTuple):
    usual: Array  # the ln time scales of the larger group
    odd: Array

    @property
    def ratio(self) -> float:
        return float(np.exp(self.odd.mean() - self.usual.mean()))

    @property
    def squares(self) -> float:
        return float(sum(group.var() * group.size for group in self))

    def draw(self, log_life: float, shift: float, rng: np.random.Generator) -> TwoKinds:
        """About a curve with this life, of which `shift` is doubt that came from taking the groups as one."""
        units, both = self.usual.size + self.odd.size, np.append(*self)
        spread = max(np.sqrt(self.squares / rng.chisquare(units - 2)), 0.002)
        centre = log_life - shift * (1 - min(spread / both.std(), 1)) + self.usual.mean() - both.mean()
        usual = replace(Life.with_spread(spread, 1, "lognormal"), scale=1.0)
        ratio = self.ratio * rng.lognormal(0, spread / np.sqrt(self.odd.size))
        return TwoKinds(
            usual, ratio, rng.beta(self.odd.size + 0.5, self.usual.size + 0.5), np.exp(centre - usual.log_mean)
        )


def split_of(logs: Array, single: float) -> Split | None:
    """The likeliest cut, if two normal laws of one spread beat the log-likelihood `single` of these values."""
    if logs.size < _FEWEST_UNITS:
        return None
    ordered, best, found = np.sort(logs), single + _WORTH, None
    for cut in np.argsort(np.diff(ordered))[-5:] + 1:
        split = Split(*sorted(np.split(ordered, [cut]), key=len, reverse=True))
        variance = max(split.squares / logs.size, 0.01**2)
        density = sum(group.size / logs.size * np.exp(-((logs - group.mean()) ** 2) / variance / 2) for group in split)
        if (height := np.log(density / np.sqrt(2 * np.pi * variance) + 1e-300).sum()) > best:
            best, found = height, split
    if found and abs(np.log(found.ratio)) > max(0.15, _APART * np.sqrt(found.squares / logs.size)):
        return found
    return None
