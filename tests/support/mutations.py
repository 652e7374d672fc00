"""Seeded damage to files, for fuzzing their readers.

Damage goes inside a workbook's container and leaves its checksums right, so that it reaches the parsers.
"""

import io
import re
import zipfile

from pyopenvba.cfb import CFB

NUMBERS = [
    b"0",
    b"-1",
    b"1",
    b"255",
    b"65536",
    b"1048576",
    b"99999999",
    b"4294967295",
    b"9" * 25,
    b"1e999",
    b"",
]
WORDS = [
    b"",
    b"XFD1048576",
    b"ZZZZ9",
    b"a0",
    b"A1:XFD1048576",
    b"#REF!",
    b"nan",
    b"e",
    b"s",
    b"../..",
    b"\xff",
]
SIGNS = [
    b'"',
    b"'",
    b",",
    b";",
    b"\n",
    b"\r",
    b"\0",
    b"(",
    b")",
    b"!",
    b"%",
    b"-",
    b"<",
    b"&",
    b"\xef\xbb\xbf",
]
WORDS_OF_BYTES = [b"\0", b"\xff", b"\x7f", b"\xff\xff", b"\0\0\0\0", b"\xff\xff\xff\xff", b"\xff\xff\xff\x7f"]


def _replace_one(pattern, data, change, generator):
    found = list(re.finditer(pattern, data))
    if not found:
        return data
    chosen = generator.choice(found)
    return data[: chosen.start()] + change(chosen[0]) + data[chosen.end() :]


def mutated_text(data, generator):
    """XML, CSV or a formula with a number, a value, a tag or a sign changed."""
    pattern, change = generator.choice(
        [
            (rb"[0-9]+", lambda _: generator.choice(NUMBERS)),
            (
                rb'(?<==")[^"]*(?=")|(?<=>)[^<]+|(?<=[,;(])[^,;()\n]+',
                lambda _: generator.choice(WORDS + NUMBERS),
            ),
            (rb"<[^<>]*>|[^\n]*\n", lambda found: found * generator.choice([0, 2])),
            (rb' [\w:-]+="[^"]*"', lambda _: b""),
            (rb"\W", lambda found: generator.choice(SIGNS) + found * generator.randrange(2)),
        ]
    )
    return _replace_one(pattern, data, change, generator)


def mutated_bytes(data, generator):
    at = generator.randrange(len(data) or 1)
    if generator.random() < 0.05:
        return data[:at]
    new = generator.choice([*WORDS_OF_BYTES, generator.randbytes(1), generator.randbytes(2)])
    return data[:at] + new + data[at + len(new) :]


def mutated(data, generator):
    """A file of any kind, damaged in one to three places."""
    for _ in range(generator.randint(1, 3)):
        if data.startswith(b"PK"):
            data = _in_package(data, generator)
        elif data.startswith(b"\xd0\xcf"):
            if generator.random() < 0.15:
                return mutated_bytes(data, generator)
            container = CFB.from_bytes(data)
            container.write_stream("Workbook", mutated_bytes(container.get_stream("Workbook"), generator))
            data = container.to_bytes()
        else:
            data = generator.choice([mutated_text, mutated_text, mutated_bytes])(data, generator)
    return data


def _in_package(data, generator):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    weights = [10 if re.search("sheet|content.xml|workbook|Strings", name) else 1 for name in parts]
    (name,) = generator.choices(list(parts), weights)
    parts[name] = (mutated_bytes if name.endswith(".bin") else mutated_text)(parts[name], generator)
    copy = io.BytesIO()
    with zipfile.ZipFile(copy, "w") as archive:
        for name, part in parts.items():
            archive.writestr(name, part)
    return copy.getvalue()
