"""Read damaged copies of a file in a process of its own, so that an abort or a hang is seen as one.

    python -m support.fuzzing FILE FIRST_SEED COUNT [BOOK]

With BOOK, the file is that workbook's listing. Each seed is printed before its copy is read.
"""

import faulthandler
import random
import sys
from pathlib import Path

from lifesheet.errors import InputError
from lifesheet_workbooks.reading import read_valuation
from support.mutations import mutated

SECONDS_FOR_ONE, MOST_BYTES = 30, 2_500_000_000


def fuzz(path, seeds, book=None):
    whole, copy = path.read_bytes(), path.with_stem(f"damaged-{seeds[0]}")
    for seed in seeds:
        print(seed, end=" ", flush=True)
        copy.write_bytes(mutated(whole, random.Random(seed)))
        faulthandler.dump_traceback_later(SECONDS_FOR_ONE, exit=True)
        try:
            read_valuation(*((book, copy) if book else (copy,)))
            print("read")
        except InputError as error:
            assert "\n" not in str(error) and str(error).endswith((".", "?")), repr(error)
            print("refused")


if __name__ == "__main__":
    if sys.platform == "linux":
        import resource

        resource.setrlimit(resource.RLIMIT_AS, (MOST_BYTES, MOST_BYTES))
    file, first, count, *valuation = sys.argv[1:]
    fuzz(Path(file), range(int(first), int(first) + int(count)), *map(Path, valuation))
