"""Installing into XLSTART. The wine check runs the same commands in Windows Python, with the real DLL."""

import json
import subprocess
import sys
from dataclasses import replace

import pytest

from lifesheet.errors import InputError
from lifesheet_addin.excel import build, install


@pytest.fixture
def python(home, monkeypatch):
    """An interpreter's folder that holds the DLLs."""
    (folder := home / "python").mkdir()
    for name in build.dll_names():
        (folder / name).touch()
    launch = build.Launch(str(folder / "pythonw.exe"), str(folder))
    monkeypatch.setattr(install, "running_launch", lambda: launch)
    server_answers(monkeypatch, lost=[])
    return folder


def server_answers(monkeypatch, **facts):
    answer = json.dumps({"annuity": 10.486505, "documents": "Documents", **facts})
    monkeypatch.setattr(install, "start_isolated", lambda *_: answer)


def faults():
    return {
        finding.subject: f"{finding.fact} {finding.remedy}"
        for finding in install.findings()
        if finding.remedy
    }


def test_install_can_be_repeated_and_remove_undoes_it(python, home):
    assert "lifesheet addin install" in faults()["Excel add-in"]
    install.install()
    install.install()
    start_up = home / "Microsoft" / "Excel" / "XLSTART"
    assert [path.name for path in start_up.iterdir()] == ["Lifesheet.xlam"]
    assert faults() == {}
    install.remove()
    assert list(start_up.iterdir()) == []
    assert "was not installed" in install.remove()


def test_doctor_notices_another_python_another_version_and_damage(python, monkeypatch):
    install.install()
    with monkeypatch.context() as changed:
        moved = replace(install.launch(), interpreter="other.exe")
        changed.setattr(install, "running_launch", lambda: moved)
        assert "starts another Python" in faults()["Excel add-in"]
    with monkeypatch.context() as changed:
        changed.setattr(build, "__version__", "99")
        assert "another version" in faults()["Excel add-in"]
    install.installed_path().write_text("not a zip")
    assert "damaged" in faults()["Excel add-in"]


def test_doctor_names_the_folders_that_the_server_cannot_find(python, monkeypatch):
    server_answers(monkeypatch, lost=[r"APPDATA is C:\Users\JoÆo"])
    assert "JoÆo" in faults()["Folders"]


def test_doctor_notices_a_python_that_loads_but_that_the_dll_cannot_start(python, monkeypatch):
    def start(option, *_):
        if option == "-m":
            raise OSError("Could not create Python process.")
        return ""

    monkeypatch.setattr(install, "start_isolated", start)
    assert "does not start through the DLL: Could not create" in faults()["COM server"]


def test_a_missing_dll_or_another_xlwings_stops_the_install_with_the_remedy(python, monkeypatch):
    (python / build.dll_names()[1]).unlink()
    with pytest.raises(InputError, match=r"xlwings32.*force-reinstall xlwings=="):
        install.install()
    monkeypatch.setattr(install, "pinned_version", lambda _: "0.1")
    assert "xlwings==0.1" in faults()["xlwings"]
    assert not install.installed_path().exists()


def test_the_store_pythons_private_copy_of_the_folder_is_noticed(python, home):
    (private := home / "Packages" / "Python" / "LocalCache" / "Microsoft").mkdir(parents=True)
    (home / "Microsoft").symlink_to(private)
    with pytest.raises(InputError, match="hidden from Excel"):
        install.install()


def test_the_server_finds_its_packages_although_it_starts_without_site(tmp_path):
    """Only Windows can go on to serve, so this stops at the call."""
    script = build.running_launch().script
    code = (
        "import runpy, sys, types; sys.argv[1:] = ['ID']; "
        "sys.modules['xlwings'] = types.SimpleNamespace(serve=lambda _: __import__('lifesheet')); "
        f"runpy.run_path({script!r}, run_name='__main__')"
    )
    subprocess.run([sys.executable, "-E", "-P", "-S", "-c", code], check=True, cwd=tmp_path)
