"""The purest end members that the data allow."""

from unmixcore.aliases import Floats
from unmixcore.errors import InputError
from unmixcore.methods.base import Solution, Unmixer
from unmixcore.methods.support.extremes import DEFAULT_ALLOWANCE, Extremes


class Purest(Unmixer):
    """The largest simplex round the samples whose end members are non-negative within noise.

    `purity` moves from the tightest solution (0) to that one (1). A class may fall `allowance`
    standard errors below zero. `widening` is "freely", or "evenly" to keep the faces parallel to
    those of the tightest simplex.
    """

    def __init__(
        self,
        n_components: int = 3,
        purity: float = 1.0,
        allowance: float = DEFAULT_ALLOWANCE,
        widening: str = "freely",
        random_state: int | None = 0,
    ) -> None:
        self.n_components = n_components
        self.purity = purity
        self.allowance = allowance
        self.widening = widening
        self.random_state = random_state

    def _solve(self, data: Floats, sizes_um: Floats | None) -> Solution:
        if not (0 <= self.purity <= 1 and self.allowance >= 0):
            raise InputError("purity must be from 0 to 1, and allowance must not be negative.")
        extremes = Extremes(data, self.n_components, self.allowance)
        end_members = (1 - self.purity) * extremes.tightest + self.purity * extremes.widened(self.widening)
        return Solution(end_members, notes=extremes.notes, warnings=extremes.warnings)
