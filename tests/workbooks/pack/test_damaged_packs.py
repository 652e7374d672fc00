"""Whatever is done to a pack's file, verify gives a result or refuses in a sentence or two."""

import random
import re
import tracemalloc
import zipfile

import pytest

from lifesheet import InputError
from lifesheet_workbooks.pack import verify_pack
from support.packs import rewrite, smallest_pack

ODD = [
    "",
    "0",
    "-1",
    "1e999",
    "nan",
    "9" * 30,
    "1048576",
    "XFD",
    "x",
    "$A$0",
    "$Z$9:$A$1",
    "\N{EURO SIGN}",
    "1.5",
]
TARGETS = [
    r'(?<==")[^"]*(?=")',
    r"(?<=<v>)[^<]*",
    r"(?<=>)[^<]+(?=</(?:f|t|definedName)>)",
    r"(?<=\$)\d+",
    r"<(c|row|definedName|si|sheet|Relationship)\b[^>]*?(/>|>.*?</\1>)",
]


@pytest.fixture(scope="module")
def pack(tmp_path_factory):
    return smallest_pack(tmp_path_factory.mktemp("pack") / "pack.xlsx")


def _outcome(path):
    try:
        found = verify_pack(path)
    except InputError as error:
        assert "\n" not in str(error)
        return "refused"
    assert all(len(each) < 500 for each in found.differences)
    return "passed" if found.passed else "failed"


def _damaged(pack, target, rng):
    with zipfile.ZipFile(pack) as archive:
        parts = [name for name in archive.namelist() if name.startswith("xl/") and "theme" not in name]
    chosen = {rng.choice([*parts, *["xl/workbook.xml"] * 8]) for _ in range(rng.randint(1, 3))}
    with zipfile.ZipFile(pack) as old, zipfile.ZipFile(target, "w") as new:
        for name in old.namelist():
            text = old.read(name).decode()
            for _ in range(rng.randint(1, 3) * (name in chosen)):
                if spans := [each.span() for each in re.finditer(rng.choice(TARGETS), text)]:
                    start, end = rng.choice(spans)
                    text = text[:start] + rng.choice([*ODD, text[slice(*rng.choice(spans))]]) + text[end:]
            new.writestr(name, text)
    return target


def test_damaged_parts(pack, tmp_path):
    outcomes = {
        _outcome(_damaged(pack, tmp_path / "damaged.xlsx", random.Random(seed))) for seed in range(80)
    }
    assert {"refused", "failed"} <= outcomes


def test_damaged_bytes(pack, tmp_path):
    rng, path = random.Random(1), tmp_path / "damaged.xlsx"
    for _ in range(60):
        content = bytearray(pack.read_bytes())
        for _ in range(3):
            # The archive's directory is at its end.
            content[-rng.randrange(1, rng.choice([2000, len(content)]))] = rng.randrange(256)
        path.write_bytes(content)
        _outcome(path)


@pytest.mark.parametrize(
    ("part", "old", "new"),
    [
        ("Lives", "</sheetData>", '<row r="1048576"><c r="XFD1048576"><v>1</v></c></row></sheetData>'),
        (
            "Lives",
            "</sheetData>",
            '<row r="400000">'
            + "".join(f'<c r="A{letter}400000"><v>1</v></c>' for letter in "ABCDEFGHIJKLMNOPQRSTUVWXYZ")
            + "</row></sheetData>",
        ),
        ("xl/workbook.xml", r'(?<="Mortality">)[^<]*', "Tables!$A$1:$XFD$1048576"),
    ],
    ids=["one cell", "many cells", "a name"],
)
def test_what_is_far_out_fails_in_little_memory(pack, tmp_path, part, old, new):
    path = rewrite(
        pack, tmp_path / "far.xlsx", lambda name, xml: re.sub(old, new, xml) if name == part else xml
    )
    tracemalloc.start()
    try:
        assert _outcome(path) == "failed"
        assert tracemalloc.get_traced_memory()[1] < 150e6
    finally:
        tracemalloc.stop()
