"""Take the pictures in docs/images, in LibreOffice Calc on a virtual screen.

    PYTHONPATH=tests python tests/addin/calc/screenshot.py

It needs Xvfb, xdotool and ImageMagick.
"""

import os
import shutil
import subprocess
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

from lifesheet_workbooks.writing.book import Formula, new_book
from support import tutorial
from support.calc import addin_command, private_profile, running_calc
from support.reference import ROOT

WIDTH = 1280
TALLEST = 1100
# Each picture's workbook as the tutorial leaves it, its sheet, and the height of the window.
TUTORIAL = {
    "assumptions": ("scheme.xlsx", "Assumptions", 478),
    "checks": ("checks.xlsx", "Checks", 805),
    "results": ("scheme-results.xlsx", "Summary", 740),
    "trace": ("pack.xlsx", "Trace", 760),
}
FORMULA = '=ANNUITY_DUE_M(A5:A10;"TV 73/77";4.5%)'
LIVES = [(65, 12000), (71.5, 8400), (58, 15300), (200, 6100), (83, 9750), (66, 20400)]


def write_sheet(path):
    with new_book(path, "Annuities") as book:
        sheet = book.sheet("Annuities", (7, 10, 10, 11, 100))
        sheet.title("Lifesheet in LibreOffice Calc", f"Column C: {FORMULA}")
        rows = [
            [age, pension, None, Formula(f"=B{row}*C{row}", 0), Formula(f"=LIFESHEET_WHY(C{row})", "")]
            for row, (age, pension) in enumerate(LIVES, 5)
        ]
        styles = ("general", "rounded", "factor live right", "rounded right", "bad indent")
        end = sheet.table(3, ("Age", "Pension", "Annuity", "Reserve", "LIFESHEET_WHY"), rows, styles)
        sheet.rows(end, [["Total", None, None, Formula(f"=SUM(D5:D{end})", 0)]], ("rounded total right",))
        sheet.write(end + 1, 0, "Simulated lives. One bad age makes its cell and the sum errors.", "note")


@contextmanager
def virtual_screen():
    """The name of a display that is free."""
    command = ["Xvfb", "-displayfd", "1", "-nolisten", "tcp", "-screen", "0", f"{WIDTH}x{TALLEST}x24"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        try:
            yield f":{server.stdout.readline().strip()}"
        finally:
            server.terminate()


def show(calc, path, sheet, height):
    calc.open(path)
    calc.fill_screen(WIDTH, height)
    calc.hide_page_breaks()
    calc.select(f"{sheet}!A3")


def take(name, height):
    """The top of the screen, in few colours so that the file is small."""
    time.sleep(3)
    smaller = ["-crop", f"{WIDTH}x{height}+0+0", "+repage", "+dither", "-colors", "128", "-strip"]
    subprocess.run(["import", "-window", "root", *smaller, f"PNG8:{ROOT}/docs/images/{name}.png"], check=True)


def take_formulas(calc, folder):
    """A bad age, its reason and the menu."""
    write_sheet(folder / "annuities.xlsx")
    show(calc, folder / "annuities.xlsx", "Annuities", 480)
    calc.put_array("C5:C10", FORMULA)
    calc.recalculate()
    calc.select("C8")
    subprocess.run(["xdotool", "sleep", "3", "mousemove", "600", "440", "key", "alt+l"], check=True)
    take("calc", 480)
    subprocess.run(["xdotool", "key", "Escape", "Escape", "mousemove", "0", str(TALLEST)], check=True)


def take_tutorial(calc, folder):
    shutil.copy(tutorial.LISTING, folder / "as received.xlsx")
    tutorial.follow(folder)
    for name, (file, sheet, height) in {"listing": ("as received.xlsx", "Payroll", 440), **TUTORIAL}.items():
        show(calc, folder / file, sheet, height)
        take(f"tutorial-{name}", height)


def main():
    with tempfile.TemporaryDirectory() as folder, virtual_screen() as display:
        os.environ["DISPLAY"] = display
        environment = private_profile(Path(folder))
        addin_command(environment, "install", "--only", "calc").check_returncode()
        with running_calc(environment, headless=False) as calc:
            calc.has_wrappers(60)
            calc.skip_welcome()
            take_formulas(calc, Path(folder))
            take_tutorial(calc, Path(folder))


if __name__ == "__main__":
    main()
