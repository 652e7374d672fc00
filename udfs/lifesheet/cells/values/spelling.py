"""Text without what varies between writers: case, accents and kinds of space."""

import re
import unicodedata
from functools import lru_cache

_WORD = re.compile(r"[0-9]+(?:[-/][0-9]+)*|[^\W\d_]+")
_DASHES = dict.fromkeys(range(0x2010, 0x2016), "-") | {0x2212: "-"}


@lru_cache(maxsize=4096)
def folded(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text).casefold().translate(_DASHES)
    return " ".join("".join(letter for letter in letters if not unicodedata.combining(letter)).split())


def words_in(text: str) -> list[str]:
    """The folded words and numbers. A period such as 2020-2022 or 2020/2022 is one word."""
    return _WORD.findall(re.sub(r"(?<=[0-9]{4}) ?[-/] ?(?=[0-9]{4})", "-", folded(text)))
