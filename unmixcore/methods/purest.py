"""The purest end members that the data allow: the outer end of the range of equal fits.

Among the matrices T whose rows sum to 1, with S and A the tightest fit (Paterson and Heslop 2015),

    maximise det T,    subject to A T^-1 >= 0 and T S >= -allowance x (its standard error)

The answer is (1 - purity) S + purity T S.
"""

from unmixcore.base.aliases import Floats
from unmixcore.base.errors import InputError
from unmixcore.methods.base import Solution, Unmixer
from unmixcore.methods.support.extremes import DEFAULT_ALLOWANCE, Extremes
from unmixcore.numerics.seeds import Seed


class Purest(Unmixer):
    """The largest simplex round the samples whose end members are non-negative within noise.

    Parameters
    ----------
    n_components : int, default 3
        The number of end members.
    purity : float, default 1.0
        Moves from the tightest solution (0) to the purest (1).
    allowance : float, default 2.0
        How many standard errors a class may fall below zero.
    widening : {"freely", "evenly"}, default "freely"
        "evenly" keeps the faces parallel to those of the tightest simplex.
    random_state : int, RandomState or None, default 0
        Has no effect: this method draws no random numbers.

    Examples
    --------
    >>> from unmixcore.demos import load_demo
    >>> from unmixcore.methods.purest import Purest
    >>> data = load_demo("lake_core")
    >>> model = Purest(4).fit(data)
    >>> data.sizes_um[model.components_.argmax(axis=1)].round()  # the modes, in µm
    array([  2.,  16.,  64., 258.])
    """

    def __init__(
        self,
        n_components: int = 3,
        purity: float = 1.0,
        allowance: float = DEFAULT_ALLOWANCE,
        widening: str = "freely",
        random_state: Seed = 0,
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
