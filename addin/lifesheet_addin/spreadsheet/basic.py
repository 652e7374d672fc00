"""What VBA and LibreOffice Basic have in common: names for arguments, and long lines."""

from collections.abc import Sequence

from lifesheet_addin.spreadsheet.catalogue import Entry, entries

# The reserved identifiers of [MS-VBAL] 3.3.5.2, then those that only LibreOffice Basic adds.
_RESERVED = """
    abs addressof and any array as attribute boolean byref byte byval call case cbool cbyte ccur cdate cdbl
    cdec cdecl cint circle clng clnglng clngptr close const csng cstr currency cvar cverr date debug decimal
    declare defbool defbyte defcur defdate defdbl defdec defint deflng deflnglng deflngptr defobj defsng
    defstr defvar dim do doevents double each else elseif empty end endif enum eqv erase event exit false
    fix for friend function get global gosub goto if imp implements in input inputb int integer is lbound
    len lenb let like lineinput lock long longlong longptr loop lset me mod new next not nothing null on
    open option optional or paramarray preserve print private pset public put raiseevent redim rem resume
    return rset scale seek select set sgn shared single spc static stop string sub tab then to true type
    typeof ubound unlock until variant wend while with withevents write xor
    access alias append base binary classmodule compare compatible error explicit lib line local lprint
    name object output property random read step system text vbasupport
"""
RESERVED = frozenset(_RESERVED.split())
_NAMES_ON_A_LINE = 6


def argument_names(entry: Entry) -> list[str]:
    """The arguments' names, with an underscore after any that is a keyword or the name of a function."""
    taken = RESERVED | {other.name.lower() for other in entries()}
    return [f"{p.name}_" if p.name.lower() in taken else p.name for p in entry.parameters]


def listed(items: Sequence[str]) -> str:
    """Items with commas between, continued over lines so that none nears the limit of 1,023 characters."""
    lines = (", ".join(items[n : n + _NAMES_ON_A_LINE]) for n in range(0, len(items), _NAMES_ON_A_LINE))
    return ", _\n        ".join(lines)
