"""Every benchmark, each in a process of its own: `python tests/benchmarks`. Options go to files.py."""

import subprocess
import sys
from pathlib import Path

for name in (
    "annuities",
    "fill_down",
    "projection",
    "graduation",
    "longevity",
    "survival",
    "files",
    "year_end",
):
    print(f"\n== {name}", flush=True)
    script = Path(__file__).with_name(f"{name}.py")
    subprocess.run([sys.executable, script, *(sys.argv[1:] if name == "files" else ())], check=True)
