"""The posterior of the count: from the chains' visits if the jumps mix, else from the evidence."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np
import pandas as pd
from scipy.special import softmax

from unmixcore.measures.convergence import RHAT_LIMIT, rhat
from unmixcore.methods.bayes.recording import Record
from unmixcore.methods.bayes.result import CountReport
from unmixcore.methods.bayes.thesis.chain import BIRTH_DEATH, PILOT_JUMP, Chain
from unmixcore.methods.bayes.thesis.count.pilot import Pilot

_FEWEST_JUMPS = 10  # in every chain after burn-in, for its visits to stand for probabilities


def report_count(
    pilots: Mapping[int, Pilot], chains: Sequence[Chain], records: Sequence[Record], starts: Sequence[int]
) -> CountReport:
    counts = np.array([record.counts for record in records], dtype=float)
    table = pd.DataFrame(
        {
            "share of draws": [(counts == count).mean() for count in pilots],
            "log evidence, low": [pilot.log_evidence for pilot in pilots.values()],
            "log evidence, high": [max(pilot.log_ceiling, pilot.log_evidence) for pilot in pilots.values()],
        },
        index=pd.Index(list(pilots), name="count"),
    )
    table[["log evidence, low", "log evidence, high"]] -= table["log evidence, low"].max()
    jumps = [chain.accepted[PILOT_JUMP, True] + chain.accepted[BIRTH_DEATH, True] for chain in chains]
    mixed = min(jumps) >= _FEWEST_JUMPS and rhat(counts) <= RHAT_LIMIT
    table.insert(0, "probability", table["share of draws"] if mixed else _from_evidence(table))
    if mixed:
        text = (
            f"The chains jumped between counts {sum(jumps)} times after burn-in, so each count's "
            "probability is its share of the draws."
        )
    else:
        text = (
            f"The chains started at {_listed(starts)} and ended at {_listed(counts[:, -1])}, with "
            f"{sum(jumps) or 'no'} accepted jump{'s' * (sum(jumps) != 1)} after burn-in. They did not mix "
            "well enough to weigh one count against another, so the probabilities come from an estimate "
            f"of each count's evidence. {_rivals(table)}"
        )
    return CountReport("jumps" if mixed else "evidence", text, table, _tally(chains), tuple(starts))


def _from_evidence(table: pd.DataFrame) -> np.ndarray:
    """Probabilities averaged over the estimates' error, taken as half the bracket at the best count.

    The bracket at a surplus count is no guide: its posterior is too diffuse for a pilot to copy.
    """
    low = table["log evidence, low"].to_numpy()
    error = table["log evidence, high"].to_numpy()[low.argmax()] / 2
    return softmax(low + error * np.random.default_rng(0).standard_normal((4000, len(low))), axis=1).mean(0)


def _rivals(table: pd.DataFrame) -> str:
    best = table["log evidence, low"].idxmax()
    others = table["log evidence, high"].drop(best)
    if (others < 0).all():
        return f"Its low estimate for {best} is above its high estimate for every other count."
    return f"That estimate is rough, and does not rule out {_listed(others.index[others >= 0], 'or')}."


def _tally(chains: Sequence[Chain]) -> pd.DataFrame:
    rows = {}
    for move in (PILOT_JUMP, BIRTH_DEATH):
        tried = sum(chain.tried[move, False] + chain.tried[move, True] for chain in chains)
        early, late = (sum(chain.accepted[move, after] for chain in chains) for after in (False, True))
        rows[move] = {
            "tried": tried,
            "accepted in burn-in": early,
            "accepted after": late,
            "acceptance (%)": 100 * (early + late) / max(tried, 1),
        }
    return pd.DataFrame.from_dict(rows, orient="index")


def _listed(counts: Iterable[float], word: str = "and") -> str:
    *most, last = (str(count) for count in sorted({int(count) for count in counts}))
    return f"{', '.join(most)} {word} {last}" if most else last
