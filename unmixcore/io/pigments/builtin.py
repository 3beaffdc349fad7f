"""The only ratios that Unmix holds: Table 1 of Whiten, McDonald and Drovandi (2011)."""

import pandas as pd

from unmixcore.io.pigments import names

CREDIT = (
    "Table 1 of Whiten, McDonald and Drovandi (2011), ANZIAM J. 52, M119-M146, "
    "estimated for Southern Ocean samples from 0-15 m"
)
_TABLE_1 = {
    "Prasinophytes": {"Neo": 0.079, "Pras": 0.096, "Violax": 0.049, "Lutein": 0.006, "Chl b": 0.60},
    "Chlorophytes": {"Neo": 0.074, "Violax": 0.037, "Lutein": 0.21, "Chl b": 0.16},
    "Cryptophytes": {"Allox": 0.22},
    "Diatoms A": {"Chl c1": 0.15, "Fuco": 0.90},
    "Diatoms B": {"Chl c3": 0.036, "Fuco": 0.86},
    "Dinoflagellates A": {"Peri": 0.84},
    "Haptophytes-H": {"Chl c3": 0.20, "Fuco": 0.08, "19'-Hex": 0.23},
    "Haptophytes-L": {"Chl c3": 0.12, "Fuco": 0.01, "19'-Hex": 1.23},
}
_PIGMENTS = [
    "Chl c3",
    "Chl c1",
    "Peri",
    "Fuco",
    "Neo",
    "Pras",
    "Violax",
    "19'-Hex",
    "Allox",
    "Lutein",
    "Chl b",
]

# A bare "Diatoms" or "Haptophytes" could be either of two rows, so it is neither.
_TAXON_SPELLINGS = {
    "Prasinophytes": "prasinophytes prasinophyte prasinophyceae prasinos prasino",
    "Chlorophytes": "chlorophytes chlorophyte chlorophyceae chloros chloro",
    "Cryptophytes": "cryptophytes cryptophyte cryptophyceae cryptophyta cryptomonads cryptos crypto",
    "Diatoms A": "diatomsa diatoma diatoms1 diatom1",
    "Diatoms B": "diatomsb diatomb diatoms2 diatom2",
    "Dinoflagellates A": "dinoflagellatesa dinoflagellates1 dinoflagellates dinoflagellate dinos "
    "dinosa dinos1",
    "Haptophytes-H": "haptophytesh haptophyteh haptoh",
    "Haptophytes-L": "haptophytesl haptophytel haptol",
}


def builtin_ratios() -> pd.DataFrame:
    """Taxa by pigments, as mass ratios to chlorophyll a. See `CREDIT`."""
    table = pd.DataFrame(list(_TABLE_1.values()), index=pd.Index(_TABLE_1, name="taxon"), columns=_PIGMENTS)
    return table.fillna(0.0).assign(**{"Chl a": 1.0})


def builtin_taxon(taxon: str) -> str | None:
    """The row of the built-in table that a taxon's name stands for."""
    spelling = "".join(filter(str.isalnum, taxon.lower()))
    return next((row for row, words in _TAXON_SPELLINGS.items() if spelling in words.split()), None)


def builtin_ratio(taxon: str, pigment: str) -> float | None:
    """None unless the table gives that taxon that pigment."""
    wanted = names.pigment_of(pigment)
    wanted = names.CHL_B if wanted in names.CHL_B_KINDS else wanted
    row = _TABLE_1.get(builtin_taxon(taxon) or "", {})
    return next((ratio for name, ratio in row.items() if names.pigment_of(name) == wanted), None)
