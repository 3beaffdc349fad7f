"""Whether the verdicts and the limits of the modes stand over ten seeds, on other people's files."""

import numpy as np

import unmixcore as uc
from tests.shared_files import SHARED
from unmixcore.analysis.conclusions import BORDERLINE, FIRM, UNSURE, firmness
from unmixcore.measures.matching import match

SEEDS, AGREEING = range(10), 1.15
FILES = {
    "tagua_tagua.csv": {},
    "horiba_ktc11.txt": {},
    "horiba_putslaagte.txt": {},
    "mastersizer_ussgsd.txt": {},
    "sieve_wide.csv": {},
    "sieve_long.csv": {},
    "analysize_test_data.dat": {},
    "analysize_example_data_1.xlsx": {"sheet": "k=3"},
    "analysize_example_data_2.xlsx": {"sheet": "Data"},
    "analysize_example_data_3.xlsx": {"sheet": 0},
}


def fits_of(name):
    data = uc.read(SHARED / "real_files" / name, **FILES[name])
    count = uc.suggest_count(data).best
    return [uc.intervals(uc.unmix(data, count, "auto", seed)) for seed in SEEDS]


def judged(fits):
    """Verdicts that flip, the borderline share, and modes that agree, have two peaks, or do neither."""
    orders = [match(fits[0].end_members.to_numpy(), fit.end_members.to_numpy())[0] for fit in fits]
    pairs = list(zip(fits, orders, strict=True))
    verdicts = np.array([firmness(fit)[["changes", "percentages"]].iloc[order] for fit, order in pairs])
    flips = ((verdicts == FIRM).any(0) & (verdicts == UNSURE).any(0)).sum()
    columns = ["mode low (µm)", "mode high (µm)", "other peak (µm)"]
    sizes = np.array([uc.size_intervals(fit)[columns].iloc[order] for fit, order in pairs])
    ratios = (np.fmax.reduce(sizes[..., :2]) / np.fmin.reduce(sizes[..., :2])).max(1)
    differ, two = ratios > AGREEING, np.isfinite(sizes[..., 2]).all(0)
    return flips, (verdicts == BORDERLINE).mean(), ~differ, differ & two, ratios[differ & ~two]


def run():
    if not SHARED.is_dir():
        print("../shared is absent.")
        return
    print(
        "| file | count | verdicts that flip | borderline | modes within 15 % | two peaks | neither (ratio) |"
    )
    print("| --- " * 7 + "|")
    for name in FILES:
        fits = fits_of(name)
        flips, borderline, agree, two, others = judged(fits)
        cells = name, fits[0].count, flips, f"{borderline:.0%}", agree.sum(), two.sum(), others.round(2)
        print("|", " | ".join(map(str, cells)), "|", flush=True)
