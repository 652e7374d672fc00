"""What a label says of the figures under it, in English, Portuguese, Spanish, French and German."""

import re
from functools import lru_cache

from lifesheet.cells.values.cell import label_key
from lifesheet.cells.values.dates import month_number
from lifesheet.cells.values.spelling import folded, words_in
from lifesheet.cells.values.units import without_units

MALE, FEMALE, BOTH = "male", "female", "both"
OTHER = "other"
# Best first: where a table has several of these, the first is read.
MEASURES = ("qx", "lx", "mx", "px")

_SEXES = {
    word: sex
    for sex, words in {
        MALE: "male males man men homem homens masculino masculina masculin masc hombre hombres varon "
        "varones homme hommes mann mannen manner maenner mannlich mannliche widower widowers mltper",
        FEMALE: "female females woman women mulher mulheres feminino feminina feminin fem mujer mujeres "
        "femenino femme femmes frau frauen vrouwen weiblich weibliche widow widows fltper qy ly",
        BOTH: "unisex unisexe both ambos ensemble insgesamt hm bltper",
    }.items()
    for word in words.split()
}
_SYMBOL = re.compile(
    r"(?<![a-z])[n1]?([qlmpdeat])(?:_?x|(?<=[ql])y| ?\( ?[xy](?:, ?[nt1])? ?\)| ?\[[xy]\])(?!-?[a-z])"
)
# The F of a trend F(x) is no sex.
_FUNCTION = re.compile(r"\b[fhw]\( ?[xy](?:, ?t)? ?\)")
_PHRASES = tuple(
    (measure, re.compile(pattern))
    for measure, pattern in (
        (
            OTHER,
            r"margin of error|standard (?:error|dev)|\b(?:lower|upper|ci|se|variance|residuals?)\b|\bm\.e\.|"
            r"^(?:cumul|acumul|kumul)|^(?:[2-9]|[1-9][05]) ?[qp]_?x",
        ),
        (OTHER, r"\bvividos|por vivir|verwachting"),
        (OTHER, r"expecta|esperan[cz]|erwartung|person.years|years lived|stationary|estacionari|lifexp"),
        (
            OTHER,
            r"lapse|withdraw|turnover|prevalence|incidence|improvement|multiplier|factor|loading|ratio\b",
        ),
        (OTHER, r"\u03bc|\bmux?\b|(?:force|forca|fuerza) (?:of|de) mortali|hazard"),
        (OTHER, r"^(?!.*\b[qm]_?x\b).*(?:intensi(?:t|dad)|instantane)"),
        ("px", r"probabili\w+ (?:of|de) (?:surviv|sobreviv|superviv|survie)|survival prob|probsurv"),
        ("px", r"uberlebens.? ?wahrsch"),
        ("qx", r"probabili\w+ (?:of|de) (?:dying|death|morte|muerte|deces|mourir)|death prob|probdeath"),
        ("qx", r"quo[ct]ient|sterbe.? ?wahrsch|riesgo de muerte|mortality prob|sterftekans"),
        ("mx", r"central (?:death|mort|rate|de )|specific (?:death|mortality) rate"),
        ("mx", r"death rates \((?:period|cohort)|deathrate|sterbeziffer|tasa de mortalidad"),
        ("mx", r"sterberate|especifica de mortali"),
        (OTHER, r"entrada em invalidez|rotatividade"),
        ("lx", r"survivors|number (?:surviving|left alive|of lives|alive)|sobreviventes|supervivientes"),
        ("lx", r"survivants|^survie\b|uberlebende|levenden|^ix$"),
        (OTHER, r"^(?:number (?:of )?)?(?:deaths|dying)|^(?:obitos|defunciones|deces|gestorbene)|exposure"),
        (OTHER, r"^(?:population|lives|count|weights?|years?|ano|no|id|index|pyliv|totpyliv|numberdying)$"),
    )
)
_BORN_WORD = r"(?:\bborn\b|geboren\w*|\bnee?s?(?= en\b)|\bnas?cid[oa]s(?= e[nm]\b))"
_BORN = re.compile(
    r"years? of birth|birth.?(?:year|cohort)|\byob\b|\bby (?:cohort|generation)|de nascimento|"
    r"de nacimiento|de naissance|geb(?:urts|\.)?[ -]{0,2}(?:jahr|jg)|geburtskohorte|jahrgang|"
    r"\b(?:ano|annee|an) (?:de )?(?:nasc|nac|naiss)|\b(?:yr\.? of birth|birth.?yr|y\.o\.b)|"
    r"\bp[ao]r (?:gera[cç]|genera|co?h?orte)|"
    r"\bdob\b|date of birth|geboorte|\bgenerations \d|\(cohort \d|"
    # "Born" must say when, or stand alone.
    rf"(?:^|[/\\(:] ?|\b(?:years?|when|jahr) ){_BORN_WORD}\W*$|{_BORN_WORD} (?:in|im|en|em)\W*$|"
    rf"{_BORN_WORD}(?: (?:in|im|en|em|between|from|after|before|since|zwischen|the|el|each|an?|given))*"
    r"\W+(?:[12][0-9]{3}|(?:year|jahr|ano)(?:s|en)?\b)"
)
_BIRTHPLACE = re.compile(
    r"(?:\w-|\b(?:foreign|native|overseas|uk|us) )born\b|geboorte(?:land|plaats)|"
    r"\b(?:pais|pays|lugar|lieu|local|regi\w+|provincia|departement)(?:es|s)? de na(?:sc|c|iss)\w+"
)
_COHORT = re.compile(r"\b(?:cohorts?|coh?ortes?|generations?|geracao|geracoes|generacion(?:es)?|kohorten?)\b")
_GENERATIONAL = re.compile(r"\b(?:generation(?:al|nel|en)|generacional|geracion|kohorten\w|generatie)")
_CALENDAR = re.compile(r"calendar|calendario|civil|kalenderjahr|projection year|\bperiod[eo]?\b|attained")
_CRUDE = re.compile(
    r"\b(?:crude|raw|observ\w+|empiri\w+|un(?:graduated|smoothed)|brut[aeo]?s?|roh\w*|beobachtet\w*)\b"
)
_GRADUATED = re.compile(
    r"\b(?:graduat\w+|graduad[ao]s?|smooth(?:ed)?|fitted|suaviza\w+|alisad[ao]s?|ajust\w+|lisse\w*|"
    r"geglattet\w*|ausgeglichen\w*)\b(?! (?:deaths|exposure|weight))"
)
_DATE = re.compile(r"\b([0-9]{1,2})(?:\.([0-9]{1,2})\.|[ -]([a-z]{3,9})[ -])([0-9]{4})\b")


def _dates_in(text: str) -> list[str]:
    """Each as one word, so that 3.12.2025 is 2025-12-03 and not 12 March."""
    dates = (
        (year, int(month or month_number(name) or 0), int(day))
        for day, month, name, year in _DATE.findall(text)
    )
    return [f"{year}-{month:02}-{day:02}" for year, month, day in dates if month]


@lru_cache(maxsize=4096)
def choice_words(text: str) -> frozenset[str]:
    """The words to match by: singular, and with "non" joined on, so that a non-smoker is no smoker."""
    text = re.sub(r"\b(non|nao)[- ]", r"\1", folded(text))
    words = [*words_in(text), *_dates_in(text)]
    return frozenset(
        word.removesuffix("s") if len(word) > 3 and word not in _SEXES else word for word in words
    )


def sex_of_word(word: str) -> str | None:
    return _SEXES.get(word)


@lru_cache(maxsize=4096)
def sex_in(text: str) -> str | None:
    """The one sex that the text names in words."""
    words = words_in(re.sub(r"(?<=[a-z])(?<!Fe)(?=Male|Female)", " ", text))
    found = {_SEXES[word] for word in words if word in _SEXES}
    return found.pop() if len(found) == 1 else None


@lru_cache(maxsize=4096)
def sex_letters(text: str) -> frozenset[str]:
    """The letters of a short label, or a code's last, that may stand for a sex, by those beside it."""
    words = words_in(_FUNCTION.sub(" ", _SYMBOL.sub(" ", folded(text))))
    is_suffixed = re.search(r"\w[-_][a-zA-Z]$", text)
    return frozenset(words if len(words) < 5 else words[-1:] if is_suffixed else ()) & {"m", "f", "h", "w"}


def sexes_of_letters(letters: frozenset[str]) -> dict[str, str]:
    """M is male beside F or W, and female (mulher, mujer) beside H."""
    if "h" in letters and len(letters) == 2:
        return dict.fromkeys(letters, FEMALE) | {"h": MALE}
    if "m" in letters and len(letters) == 2:
        return dict.fromkeys(letters, FEMALE) | {"m": MALE}
    return {"f": FEMALE} if letters == {"f"} else {}


@lru_cache(maxsize=4096)
def measure_in(text: str) -> str | None:
    """One of `MEASURES`, `OTHER` for figures that are no death rates, or None if the text does not say."""
    bare = without_units(text)
    if (key := label_key(bare)) in ("q", "l", "p", *MEASURES):
        return f"{key[0]}x"
    phrase = next((measure for measure, pattern in _PHRASES if pattern.search(bare)), None)
    symbols = {f"{letter}x" for letter in _SYMBOL.findall(bare)}
    if key in ("nx", "cx", "sx", "rx") or (phrase == OTHER and not bare.startswith(tuple(symbols))):
        return OTHER
    if len(symbols) == 1 and not _PHRASES[0][1].search(bare):
        return symbol if (symbol := symbols.pop()) in MEASURES else OTHER
    return phrase


def is_expectancy(text: str) -> bool:
    return bool(re.search("expecta|esperan[cz]|erwartung", folded(text))) or label_key(text) == "ex"


def is_commutation(text: str) -> bool:
    return text.replace("_", "").replace("(", "").replace(")", "") in ("Dx", "Nx", "Cx")


def says_crude(text: str) -> bool:
    return bool(_CRUDE.search(folded(text).replace("_", " ")))


def says_graduated(text: str) -> bool:
    return bool(_GRADUATED.search(folded(text).replace("_", " ")))


def says_born(text: str) -> bool:
    """Of when people were born, and not where."""
    return bool(_BORN.search(_BIRTHPLACE.sub("place", folded(text).replace("_", " "))))


def mentions_birth(text: str) -> bool:
    """As "born in Wales" does, which leaves open what a grid's years are."""
    text = folded(text).replace("_", " ")
    return bool(re.search(_BORN_WORD, text) or _BIRTHPLACE.search(text))


def says_cohort(text: str) -> bool:
    return bool(_COHORT.search(folded(text)))


def says_generational(text: str) -> bool:
    """Said of grids by year of birth and of grids by calendar year alike."""
    return bool(_GENERATIONAL.search(folded(text).replace("_", " ")))


def says_calendar(text: str) -> bool:
    return bool(_CALENDAR.search(folded(text)))
