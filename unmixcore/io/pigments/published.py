"""The published ratios to chlorophyll a that Unmix holds, with their credits."""

WHITEN_CREDIT = (
    "Table 1 of Whiten, McDonald and Drovandi (2011), ANZIAM J. 52, M119-M146, "
    "estimated for Southern Ocean samples from 0-15 m"
)
WHITEN = {
    "Prasinophytes": {"Neo": 0.079, "Pras": 0.096, "Violax": 0.049, "Lutein": 0.006, "Chl b": 0.60},
    "Chlorophytes": {"Neo": 0.074, "Violax": 0.037, "Lutein": 0.21, "Chl b": 0.16},
    "Cryptophytes": {"Allox": 0.22},
    "Diatoms A": {"Chl c1": 0.15, "Fuco": 0.90},
    "Diatoms B": {"Chl c3": 0.036, "Fuco": 0.86},
    "Dinoflagellates A": {"Peri": 0.84},
    "Haptophytes-H": {"Chl c3": 0.20, "Fuco": 0.08, "19'-Hex": 0.23},
    "Haptophytes-L": {"Chl c3": 0.12, "Fuco": 0.01, "19'-Hex": 1.23},
}

Ranges = dict[str, dict[str, tuple[float, float]]]
RANGES_CREDIT = (
    "the ranges that phytoclass 3.0.0 gives (Hayward et al. 2023, doi:10.1002/lom3.10541; MIT licence), "
    "compiled by Simon Wright from Mackey et al. (1996) and other sources"
)
SOUTHERN_CREDIT = (
    "the Southern Ocean ranges of phytoclass 3.0.0 (Hayward et al. 2023, doi:10.1002/lom3.10541; MIT licence)"
)
MGDG_18, MGDG_14 = "Chl c2-MGDG 18", "Chl c2-MGDG 14"
_MGDG = {MGDG_18: (0.009, 0.3), MGDG_14: (0.009, 0.3)}
_HAPTOPHYTES = {
    "Chl c3": (0.021, 0.55), "19'-But": (0.0001, 0.98), "Fuco": (0.011, 2.15), "19'-Hex": (0.0001, 1.4),
}  # fmt: skip
RANGES: Ranges = {
    "Prasinophytes": {
        "Neo": (0.018, 0.15), "Pras": (0.06, 0.88), "Violax": (0.008, 0.15), "Lutein": (0.001, 0.18),
        "Zea": (0.015, 0.35), "Chl b": (0.44, 1.03),
    },
    "Chlorophytes": {
        "Neo": (0.03, 0.23), "Violax": (0.011, 0.47), "Lutein": (0.09, 0.28), "Zea": (0.002, 0.099),
        "Chl b": (0.18, 0.93),
    },
    "Cryptophytes": {"Allox": (0.16, 0.79)},
    "Diatoms": {"Chl c3": (0.046, 0.27), "Fuco": (0.33, 1.23)},  # Diatoms-2 there
    "Dinoflagellates": {"Peri": (0.29, 1.6)},
    "Haptophytes": _HAPTOPHYTES | _MGDG,
    "Pelagophytes": {"Chl c3": (0.15, 0.31), "19'-But": (0.24, 3.1), "Fuco": (0.31, 1.37)},
    "Synechococcus": {"Zea": (0.08, 2.5)},
    "Prochlorococcus": {"Zea": (0.05, 1.2)},
    "Diatoms-1": {"Chl c1": (0.003, 0.057), "Fuco": (0.3, 1.7)},
    "Haptophytes-1": {"Chl c1": (0.02, 0.072), "Fuco": (0.2, 0.34)},
    "Haptophytes-6": {"Chl c3": (0.05, 0.3), "19'-But": (0.001, 0.19), "19'-Hex": (0.03, 1.5)} | _MGDG,
    "Haptophytes-8": _HAPTOPHYTES,
}  # fmt: skip
SOUTHERN_RANGES: Ranges = {
    "Prasinophytes": {
        "Neo": (0.0268, 0.1026), "Pras": (0.0642, 0.4369), "Violax": (0.0087, 0.0996),
        "Lutein": (0.025, 0.0669), "Zea": (0.0151, 0.1396), "Chl b": (0.4993, 0.9072),
    },
    "Chlorophytes": {
        "Neo": (0.0091, 0.1085), "Violax": (0.015, 0.5875), "Lutein": (0.1071, 0.2295),
        "Zea": (0.0063, 0.0722), "Chl b": (0.1666, 0.9254),
    },
    "Cryptophytes": {"Allox": (0.2118, 0.5479)},
    "Diatoms": {"Fuco": (0.3315, 0.9332)},
    "Dinoflagellates": {"Peri": (0.3421, 0.865)},
    "Haptophytes": {"19'-But": (0.0819, 0.2872), "Fuco": (0.009, 0.4689), "19'-Hex": (0.2107, 1.3766)}
    | _MGDG,
    "Pelagophytes": {"19'-But": (0.2457, 1.4339), "Fuco": (0.3092, 1.2366)},
    "Synechococcus": {"Zea": (0.08, 1.2123)},
}  # fmt: skip
# A taxon is left out unless these were measured, as in phytoclass.
REQUIRED = {
    "Prasinophytes": ["Pras", "Chl b"],
    "Chlorophytes": ["Chl b"],
    "Haptophytes": ["19'-Hex"],
    "Pelagophytes": ["19'-But"],
    "Prochlorococcus": ["DV chl a"],
}

# Without case or punctuation, and in the singular.
SPELLINGS = {
    "Prasinophytes": "prasinophyte prasinophyceae prasino pra",
    "Chlorophytes": "chlorophyte chlorophyceae chlorophyta chloro greenalgae",
    "Cryptophytes": "cryptophyte cryptophyceae cryptophyta cryptomonad crypto",
    "Diatoms": "diatom diatom2 diatomb bacillariophyceae bacillariophyte",
    "Diatoms-1": "diatom1 diatoma",
    "Dinoflagellates": "dinoflagellate dinoflagellate1 dinoflagellatea dino dino1 dinoa dinophyceae",
    "Haptophytes": "haptophyte hapto haptophyteh haptophytel haptoh haptol prymnesiophyte prymnesiophyceae",
    "Haptophytes-1": "haptophyte1 hapto1",
    "Haptophytes-6": "haptophyte6 hapto6 coccolithophore",
    "Haptophytes-8": "haptophyte8 hapto8 phaeocysti",
    "Pelagophytes": "pelagophyte pelago pelagophyceae chrysophyte chryso",
    "Synechococcus": "synechococcu syn synecho cyanobacteria cyano cyanophyte",
    "Prochlorococcus": "prochlorococcu pro prochloro prochlorophyte",
}
