"""CP-SAT counts in whole numbers. A scale turns an instance's numbers into them."""

import math
from collections.abc import Iterable
from fractions import Fraction

FINEST = 100_000


class Scale:
    """The coarsest scale on which all the numbers are whole, or else a fine one."""

    def __init__(self, numbers: Iterable[float]) -> None:
        finite = {number for number in numbers if math.isfinite(number)}
        denominators = (Fraction(n).limit_denominator(FINEST).denominator for n in finite)
        self.ticks = min(math.lcm(*denominators), FINEST)
        self.exact = all(self.up(number) == self.down(number) for number in finite)

    def up(self, number: float) -> int:
        return math.ceil(number * self.ticks - 1e-6)

    def down(self, number: float) -> int:
        return math.floor(number * self.ticks + 1e-6)
