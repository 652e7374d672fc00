"""`lifesheet addin`: build, bundle, install, remove and check the Excel add-in and the Calc extension."""

import sys
from pathlib import Path
from types import ModuleType
from typing import Annotated

import typer

app = typer.Typer(help="The Excel add-in and the Calc extension.", no_args_is_help=True)

Only = Annotated[str | None, typer.Option(metavar="excel|calc", help="Leave the other spreadsheet alone.")]


@app.command()
def build(out: Annotated[Path, typer.Option(help="The folder to write to.")] = Path()) -> None:
    """Write Lifesheet.xlam and Lifesheet.oxt for this interpreter, without installing them."""
    from lifesheet.errors import InputError
    from lifesheet_addin.calc import build as calc
    from lifesheet_addin.excel import build as excel
    from lifesheet_addin.excel.install import launch

    try:
        out.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{out} cannot be made a folder ({error.strerror}). Choose another.") from None
    excel.build_xlam(out / excel.FILE_NAME, launch())
    calc.build_oxt(out / calc.FILE_NAME, sys.executable)
    typer.echo(f"Wrote {out / excel.FILE_NAME} and {out / calc.FILE_NAME}. Both start {sys.executable}.")


@app.command()
def bundle(
    python: Annotated[
        Path, typer.Argument(help="python.org's Windows embeddable zip (64-bit).", show_default=False)
    ],
    out: Annotated[Path, typer.Option(help="The zip to write.")] = Path("Lifesheet.zip"),
) -> None:
    """Zip one folder that installs by a double click on a Windows computer with no Python and no internet."""
    from lifesheet_addin.cli.bundle import build_bundle
    from lifesheet_addin.cli.terminal import progress_bar

    with progress_bar():
        build_bundle(python, out)
    typer.echo(f"Wrote {out}. Unzip it on the other computer, and double-click Install.")


@app.command()
def install(only: Only = None) -> None:
    """Install for Excel on Windows, and for LibreOffice wherever it is found. Repeat after an upgrade."""
    for host in _hosts(only):
        typer.echo(host.install())


@app.command()
def remove(only: Only = None) -> None:
    """Undo install."""
    for host in _hosts(only):
        typer.echo(host.remove())


@app.command()
def doctor(only: Only = None) -> None:
    """Check the interpreter, the DLL, the versions and the installed files, and say how to mend each."""
    from lifesheet.errors import InputError
    from lifesheet_addin.spreadsheet.doctor import Finding, python_findings

    findings = python_findings()
    try:
        for host in _hosts(only):
            findings += host.findings()
    except InputError as error:
        findings.append(Finding("Spreadsheet", "cannot be checked", str(error)))
    for finding in findings:
        typer.echo(f"{'FAULT' if finding.remedy else 'ok':6}{finding.subject}: {finding.fact}")
        if finding.remedy:
            typer.echo(f"{'':6}{finding.remedy}")
    if any(finding.remedy for finding in findings):
        raise typer.Exit(1)


def _hosts(only: str | None) -> list[ModuleType]:
    from lifesheet.errors import InputError, require_choice
    from lifesheet_addin.calc import install as calc
    from lifesheet_addin.excel import install as excel

    hosts = {"excel": excel, "calc": calc}
    lacks = {
        "excel": "The Excel add-in needs Windows.",
        "calc": "LibreOffice was not found: install it, or put its program folder on the PATH.",
    }
    wanted = [require_choice("--only", only, tuple(hosts))] if only else list(hosts)
    if not (found := [hosts[name] for name in wanted if hosts[name].is_available()]):
        raise InputError(" ".join(lacks[name] for name in wanted))
    return found
