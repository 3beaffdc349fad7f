"""What headers mean, in the languages that labs write them in.

Structure finds the table. These words only break ties and name the columns beside it.
"""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from functools import lru_cache


@lru_cache(maxsize=4096)
def plain(text: str) -> str:
    """Lower-case words without accents, parted by spaces: "SampleID_µm" becomes "sample id um"."""
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text[:200]).replace("Âµ", "u").replace("Î¼", "u")
    text = unicodedata.normalize("NFKD", text).casefold().replace("μ", "u")
    text = re.sub("[φø]", " phi ", "".join(c for c in text if not unicodedata.combining(c)))
    text = unicodedata.normalize("NFC", text)  # Korean syllables came apart with the accents
    text = re.sub(r"[\u3040-\u9fff]+", r" \g<0> ", text)  # Chinese and Japanese have no spaces
    return " ".join(re.sub(r"[^\w%<>+]|_", " ", text).split())


class Words:
    """Patterns that are matched against whole words of a header."""

    def __init__(self, patterns: str) -> None:
        self._pattern = re.compile(rf"(?<![^\W_])(?:{'|'.join(patterns.split())})(?![^\W_])")

    def within(self, text: str) -> bool:
        return self._pattern.search(plain(text)) is not None

    def make_up(self, text: str) -> bool:
        """Whether the text has these words and no others."""
        return self.within(text) and not re.search(r"\w", self._pattern.sub("", plain(text)))


UNITS = {
    "um": Words(r"um microns? microm micromet\w+ mikromet\w+ мкм \w*微米"),
    "mm": Words(r"mm millimet\w+ мм"),
    "nm": Words(r"nm nanomet\w+"),
    "phi": Words("phi"),
}
SIZE = Words(
    r"\w*sizes? diam\w* \w*gro(ss|ess)en? \w*durchmesser taille tamano granulo\w+ bins? sieves? apertures?"
    r" mesh \w*sieb\w* maschenweite tamis tamiz um microns? microm phi размер\w* \w*粒[径徑级]\w*"
)
SIEVE = Words(r"sieves? apertures? mesh retained \w*sieb\w* maschenweite ruckstand tamis tamiz refus")
LOWER, UPPER = Words(r"lower untere? inferieure?"), Words(r"upper obere? superieure?")
CUMULATIVE = Words(
    r"cum cumul\w+ kumul\w+ acumul\w+ passing finer coarser under\s?size over\s?size durchgang"
)
PAN = Words(r"pan receiver base rest fines fond fondo boden schale auffang\w+")
UNDER_THE_SIEVES = Words(
    r"bottom tray residu\w+ remainder catch\w* pan under\s?size mud fines? silt clay pelite? and \+ % g wt"
)
AMOUNT = Words(
    r"% percent\w* pct perc vol volumes? weights? wt mass fractions? proportions? values? q freq\w* counts?"
    r" amounts? abundances? retained passing diff g grams? anteil gewicht masse"
)
SPREAD = Words(r"s\sd sd stdev std\sdev standard\sdeviation")
BY_VOLUME, NOT_BY_VOLUME = Words("vol volume"), Words("number surface area")
STATISTIC = Words(
    r"d\s?[xvn]?\s?(0\s)?\d+ mean median mode sorting skew\w* kurt\w* span std\w* sd variance uniformity"
    r" mz mittelwert sortierung schiefe moyenne specific\ssurface\sarea obscuration residual"
)
MEDIAN = Words(r"median\w* d\s?[xv]?\s?(50|0\s5)")
AVERAGE_SIZE = Words(r"median\w* d\s?[xv]?\s?(50|0\s5) mean mz d\s4\s3 mittelwert moyenne")
WEIGHING = Words(r"beakers? tare tara crucibles? gross brutto becher\w* tiegel")
NO_SIZE = Words(r"beakers? crucibles? tins? dish becher\w* shape b\sl spht\d? symm\d? spheric\w+")
PERCENTILE = Words(r"percentiles? quantiles? d[xvn]? x\d0")
FINES = Words(r"mud fines? silt clay pelite? ton schluff argiles? limons?")
GROUP = Words(
    r"n?ap trees? shrubs? dwarf herbs? (non\s?)?arboreal aquatics? woody upland terrestrial and plants pollen"
    r" taxa % pct"
)
NO_AMOUNT = Words(
    r"rates? ratios? influx flux accumulation sedimentation validity gain offset slope kcps cps mse chi2?"
    r" voltage current exposure position inc coh susceptibility"
)
SHAPE = Words(
    r"spht\d? symm\d? b\sl\d? w\sl\d? pdn conv\d? sigma\s?v?\d? spheric\w+ symmetry convexity aspect"
    r" circularity roundness rundheit symmetrie rdns\w* trans\d? elongation shape particles x(fe|ma|c)\s?\d?"
)
MEASURE = Words(
    r"[pq]\s?3(lg)? 1 % < > \+ diff cum cumul\w+ vol volume weight wt mass retained passing percent\w* finer"
    r" coarser under\s?size over\s?size freq\w* density dens distribution histogram g um mm in of"
)
BY_COUNT = Words(r"[pq]\s?[012](lg)? 1 % um mm")  # ISO 9276: by number, length and area; 3 is by volume
TARE = Words(r"tare sieves? empty gross dish soil sample sediment and with of \+ mass weight wt g")
DENSITY = Words(r"density dens dichte densite q3lg d?logd? dlnd?")
WITHIN_SECTION = Words(r"sections? sect? offset interval drive segment tube liner slice")
TEXTURE = Words(r"clay silt sand gravel mud ton schluff kies argile limon sable")
DESCRIPTION = Words(r"very slightly fine medium coarse (clay|silt|sand|gravel|mud)(e?y|ly|dy)?")
UNIT = Words(r"units? einheit unite unidad")
STATION = Words(r"stations? stn")
TOTAL = Words(r"totals? totale sums? summe somme suma gesamt\w*")
SUMMARY = Words(
    r"totals? sums? summe somme suma gesamt mean average avg mittel(wert)? moyenne media promedio median"
    r" min(imum)? max(imum)? sd stdev std dev standard deviation rsd grand overall of all samples"
)
DEPTH = Words(
    r"depths? \w*tiefe teufe prof profond\w+ profund\w+ diepte djup dybde глубина c?mbsf c?mblf mcd c?csf"
    r" głebokosc hloubka derinlik melyseg syvyys βαθοσ kedalaman \w*深度 深さ 깊이 심도"
)
NOT_CORE_DEPTH = Words(r"water wasser\w* bathy\w* eau agua secchi units? error err sd")
AGE = Words(r"ages? alter edad ka kyrs? bp years? yrs? возраст 年[代龄齢]")
NOT_AGE = Words(r"error err sd std e sigma units? uncertainty sampling sampled collection collected")
TOP, BOTTOM = (
    Words(r"top min from upper start von oben"),
    Words(r"bot bottom base max to lower end bis unten"),
)
MIDDLE = Words(r"mid middle midpoint mean median cent(re|er) composite")
SAMPLE = Words(
    r"samples? specimens? probe\w* echantillons? muestras? amostras? campione образец проба"
    r" \w*(样品|樣品|試料)\w*"
)
NAME = Words(r"names? ids? labels? codes? nom nombre bezeichnung \w+name sampleid")
NUMBER = Words(r"no nr num number index")
NOT_SAMPLE = Words(
    r"operator user sop material dispersant particle instrument project group date time weight mass type"
    r" core site cruise event method ri"
)
PART = Words(
    r"tax(on|a) species elements? oxides? minerals? components? variables? analytes? class(es)? pollen"
)
CIRCUMSTANCE = Words(
    r"lat(itude)? long?(itude)? easting northing elev(ation)? alt(itude)? height distance date time core"
    r" site station section layer hole plot district replicate rep run record group zone batch temp\w*"
    r" ph density weight mass spike lycopodium concentration thickness unnamed"
)
MISSING_CODES = (-9, -99, -99.9, -99.99, -999, -999.9, -999.99, -9999, -99999, 9999, 99999)
OXIDE = re.compile(r"([A-Z][a-z]?\d?O\d?[Tt]?|LOI)(\W.*|_.*)?")
_ELEMENT = re.compile(
    r"(A[glrsu]|B[aeir]?|C[adelorsu]?|Dy|E[ru]|Fe?|G[ade]|H[fgo]|Ir?|K|L[aiu]|M[gno]|N[abdi]?|P[bdrt]?|R[be]"
    r"|S[bceimnr]?|T[abehilm]|U|V|W|Yb?|Z[nr])(?:[\s_(\[-].*)?"
)
_NOT_OF_AN_ELEMENT = re.compile(r"(?i:inc|coh|ratio)|/\s?[A-Z]")
_TRACE = re.compile(
    r"[<≤].*|(below\W*)?(lod|loq|dl|mdl|detection(\W*limit)?)|b\.?d\.?l?\.?|blo[dq]|blq|n\.?d\.?|"
    r"not\W*detected|tr\.?|traces?"
)
_PLACEHOLDER = re.compile(r"(v|x|var|col(umn)?|field|unnamed|spalte|colonne)?[\s.:_]*\d+", re.IGNORECASE)


def element_in(header: str) -> str | None:
    """The chemical element whose amount a header such as "Fe" or "Fe_Area" stands over."""
    match = _ELEMENT.fullmatch(header)
    return match[1] if match and not _NOT_OF_AN_ELEMENT.search(header) else None


def names_a_substance(header: str) -> bool:
    return bool(OXIDE.fullmatch(header) or element_in(header) or TEXTURE.within(header))


def is_placeholder(header: str) -> bool:
    """Such as V2 or "Unnamed: 3", which programs write for a column that has no name."""
    return _PLACEHOLDER.fullmatch(header) is not None


def is_a_trace(cell: str) -> bool:
    """Whether it says that there was too little to measure."""
    return _TRACE.fullmatch(cell.lower()) is not None


def unit_in(text: str) -> str | None:
    """The size unit that the text names, if it names just one."""
    found = [unit for unit, words in UNITS.items() if words.within(text)]
    return found[0] if len(found) == 1 else None


def describes_sample(header: str) -> bool:
    """Whether a column of numbers with this header says where or what a sample is, not what it holds."""
    return plain(header) == "cm" or any(
        words.within(header) for words in (DEPTH, AGE, SAMPLE, NAME, NUMBER, CIRCUMSTANCE)
    )


def are_serial(names: Sequence[str]) -> bool:
    """Whether these look like S1, S2, S3: names of samples rather than of what they hold."""
    some = names[:200]
    return len({re.sub(r"[\d.,]+\w?", "#", name) for name in some}) <= max(1, len(some) // 4)


def listing(items: Iterable[object], most: int = 6) -> str:
    """The first few items, for a message."""
    names = [str(item)[:120] for item in items]
    rest = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + rest


def in_a_sentence(items: Iterable[object]) -> str:
    """All of the items, each once: "a, b and c"."""
    *others, last = dict.fromkeys(map(str, items))
    return " and ".join(filter(None, [", ".join(others), last]))


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 'es' if noun.endswith('s') else 's'}"
