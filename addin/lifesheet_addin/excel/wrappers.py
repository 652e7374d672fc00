"""The add-in's VBA: the fixed modules, and a generated wrapper for each worksheet function."""

from importlib import metadata, resources

from lifesheet_addin.spreadsheet.basic import argument_names, listed
from lifesheet_addin.spreadsheet.catalogue import WHY, Entry, entries


def modules() -> dict[str, str]:
    """The source of each module by its file name."""
    version = metadata.version("xlwings")
    names = listed([f'"{entry.name}"' for entry in entries()])
    sources = {
        file.name: file.read_text(encoding="ascii")
        .replace("XLWINGS_VERSION", version)
        .replace("FUNCTION_NAMES", names)
        for file in resources.files(__package__).joinpath("vba").iterdir()
    }
    sources["LifesheetFunctions.bas"] = "\n".join(["Option Explicit\n", *map(_wrapper, entries())])
    return dict(sorted(sources.items()))


def _wrapper(entry: Entry) -> str:
    names = argument_names(entry)
    declared = [f"Optional {n}" if p.optional else n for n, p in zip(names, entry.parameters, strict=True)]
    result = (
        f"LifesheetReasons({names[0]})"
        if entry is WHY
        else f'LifesheetResult("{entry.name}", Array({listed(names)}))'
    )
    return f"Public Function {entry.name}({listed(declared)})\n    {entry.name} = {result}\nEnd Function\n"
