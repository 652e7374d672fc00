"""The server process that the add-in starts. xlwings' DLL gives it the class ID to answer to.

The DLL reads the environment in one 8-bit code page and passes it on in another, which garbles the
folders of a user called João. Python finds a per-user install through those folders. So this file is
started by its path with -S, and uses only the standard library until it has mended them.
"""

import ctypes
import os
import site
import sys

_TOKEN_QUERY_AND_DUPLICATE = 0x8 | 0x2


def users_environment() -> dict[str, str]:
    """The variables that Windows gives this user on signing in, from its Unicode API."""
    variables: dict[str, str] = {}
    if sys.platform == "win32":
        kernel, security, profiles = map(ctypes.WinDLL, ("kernel32", "advapi32", "userenv"))
        kernel.GetCurrentProcess.restype = ctypes.c_void_p
        process = ctypes.c_void_p(kernel.GetCurrentProcess())
        token, block = ctypes.c_void_p(), ctypes.c_void_p()
        if security.OpenProcessToken(process, _TOKEN_QUERY_AND_DUPLICATE, ctypes.byref(token)):
            if profiles.CreateEnvironmentBlock(ctypes.byref(block), token, False):
                address = block.value
                while entry := ctypes.wstring_at(address):
                    name, _, value = entry.partition("=")
                    variables[name] = value
                    address += len(entry.encode("utf-16-le", "surrogatepass")) + 2
                profiles.DestroyEnvironmentBlock(block)
            kernel.CloseHandle(token)
    return variables


def serve(class_id: str) -> None:
    os.environ.update(
        {name: value for name, value in users_environment().items() if name and not value.isascii()}
    )
    if sys.flags.no_site:
        site.main()
    import xlwings

    xlwings.serve(class_id)


if __name__ == "__main__":
    serve(sys.argv[1])
