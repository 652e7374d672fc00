"""The encoding of a text file: by its mark if it has one, and else by the letters that its bytes make."""

import codecs
import re
from dataclasses import dataclass
from typing import BinaryIO

_SAMPLE = 1 << 17
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32", "UTF-32"),
    (codecs.BOM_UTF32_BE, "utf-32", "UTF-32"),
    (codecs.BOM_UTF8, "utf-8-sig", "UTF-8"),
    (codecs.BOM_UTF16_LE, "utf-16", "UTF-16"),
    (codecs.BOM_UTF16_BE, "utf-16", "UTF-16"),
)
# Of code pages that read equally well, the first is taken.
_CODE_PAGES = {
    "cp1252": "Windows-1252",
    "cp850": "code page 850",
    "mac_roman": "Mac Roman",
    "cp860": "code page 860",
}
_STRAY_BYTES = "lifesheet-windows-1252"
_UTF8_LETTER = re.compile(rb"\xc3[\x80-\x9f\xa1-\xbf]|\xe2\x82\xac")
_USUAL_LETTERS, _OTHER_LETTERS = "áàâãçéêíóôõú", "äèëîïñòöùûüß"
_USUAL_SIGNS = "€£ºª°\xa0\N{EN DASH}\N{RIGHT SINGLE QUOTATION MARK}“”«»"


@dataclass(frozen=True)
class Encoding:
    codec: str
    name: str

    @property
    def errors(self) -> str:
        return _STRAY_BYTES if self.codec.startswith("utf-8") else "replace"


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    """A file edited on two systems can hold both encodings."""
    if not isinstance(error, UnicodeDecodeError):
        raise error
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(_STRAY_BYTES, _as_windows_1252)


def encoding_of(file: BinaryIO) -> Encoding:
    file.seek(0)
    start = file.read(_SAMPLE)
    for mark, codec, name in _MARKS:
        if start.startswith(mark):
            return Encoding(codec, name)
    for codec, zeros in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if zeros.count(0) > 0.8 * len(zeros):
            return Encoding(codec, "UTF-16")
    file.seek(0)
    decoder = codecs.getincrementaldecoder("utf-8")()
    try:
        while block := file.read(1 << 22):
            decoder.decode(block)
    except UnicodeDecodeError as error:
        sample = error.object[max(error.start - 1, 0) : error.start + _SAMPLE]
    else:
        return Encoding("utf-8", "UTF-8")
    codec = max(_CODE_PAGES, key=lambda codec: _likeness_to_words(sample.decode(codec, "replace")))
    if (codec == "cp1252" and _UTF8_LETTER.search(start)) or _is_mostly_utf8(start):
        return Encoding("utf-8", "UTF-8 and Windows-1252")
    return Encoding(codec, _CODE_PAGES[codec])


def _is_mostly_utf8(sample: bytes) -> bool:
    return len(_UTF8_LETTER.findall(sample)) > sample.decode("utf-8", "replace").count("\ufffd")


def _likeness_to_words(text: str) -> int:
    """Under a wrong code page, accents turn into rare signs, or into capitals within a word."""
    score = 0
    for found in re.finditer(r"[^\x00-\x7f]", text):
        before, letter, after = text[max(found.start() - 1, 0)], found[0], text[found.end() : found.end() + 1]
        if letter in _USUAL_SIGNS:
            within_word = before.isalpha() and after.islower() and letter != "\N{RIGHT SINGLE QUOTATION MARK}"
            score += -1 if within_word else 2
        elif letter.lower() in _USUAL_LETTERS + _OTHER_LETTERS:
            misplaced = (letter.isupper() and before.islower()) or (letter.islower() and after.isupper())
            alone = not (before.isalpha() or after.isalpha())
            score += -1 if misplaced or alone else 2 if letter.lower() in _USUAL_LETTERS else 1
        else:
            score -= 1
    return score
