"""`python -m tests.compile_loops`: fill Numba's cache once, so that no two test processes do it."""

import unmixcore as uc
from unmixcore.demos import FOLDER, load_demo
from unmixcore.pigments import sample_posterior

if __name__ == "__main__":
    soils = load_demo("soils")
    for method in ("hals", "emma"):
        uc.unmix(soils, 3, method)
    uc.unmix(soils, None, "bayes", draws=20, burn_in=20, chains=1, max_count=3, covariance="smooth")
    taxa = uc.unmix_pigments(FOLDER / "pigment_transect.csv", FOLDER / "pigment_transect.ratios.csv")
    sample_posterior(taxa, draws=20, chains=1)
