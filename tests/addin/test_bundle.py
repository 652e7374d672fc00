"""The bundle's layout and refusals, with pip left out. The wine check builds a real one, and installs it."""

import zipfile

import pytest

from lifesheet.errors import InputError
from lifesheet_addin.cli import bundle

X64, X86 = b"MZ..PE\0\0\x64\x86", b"MZ..PE\0\0\x4c\x01"
REQUIRES = {"xlwings": ['pywin32; platform_system == "Windows"', 'appscript; platform_system == "Darwin"']}


def embeddable(folder, minor=12, program=X64):
    with zipfile.ZipFile(path := folder / "embed.zip", "w") as package:
        package.writestr("python.exe", program)
        package.writestr(f"python3{minor}._pth", f"python3{minor}.zip\n.\n#import site\n")
    return path


@pytest.fixture
def fetched(monkeypatch):
    names = []

    def install(requirements, packages, version):
        assert version == "3.12"
        for name in (bundle.Requirement(line).name for line in requirements):
            (record := packages / f"{name}-1.dist-info").mkdir(parents=True)
            lines = [f"Name: {name}", *(f"Requires-Dist: {line}" for line in REQUIRES.get(name, ()))]
            (record / "METADATA").write_text("\n".join(lines))
            names.append(name)
        (packages / "xlwings64-1.dll").touch()

    monkeypatch.setattr(bundle, "_pip_install", install)
    return names


def test_one_folder_holds_python_lifesheet_and_what_only_windows_needs(tmp_path, fetched):
    bundle.build_bundle(embeddable(tmp_path), tmp_path / "out.zip")
    assert "pywin32" in fetched and not {"appscript", "pytest"} & set(fetched)
    with zipfile.ZipFile(tmp_path / "out.zip") as package:
        names = package.namelist()
        assert package.read("Lifesheet/python/python312._pth").splitlines()[-1] == b"import site"
        assert b"\n" not in package.read("Lifesheet/Install.cmd").replace(b"\r\n", b"")
    assert all(name.startswith("Lifesheet/") and "__pycache__" not in name for name in names)
    assert "Lifesheet/python/xlwings64-1.dll" in names
    assert "Lifesheet/python/Lib/site-packages/lifesheet_addin/excel/vba/ThisWorkbook.cls" in names


@pytest.mark.parametrize(("given", "cause"), [({"minor": 10}, "too old"), ({"program": X86}, "processor")])
def test_an_unsuitable_python_is_refused_with_what_to_download(tmp_path, given, cause):
    with pytest.raises(InputError, match=rf"{cause}.*python\.org"):
        bundle.build_bundle(embeddable(tmp_path, **given), tmp_path / "out.zip")
    assert not (tmp_path / "out.zip").exists()


def test_other_files_are_refused(tmp_path):
    (tmp_path / "installer.exe").write_bytes(X64)
    zipfile.ZipFile(tmp_path / "empty.zip", "w").close()
    for name, cause in (("installer.exe", "not a whole zip"), ("empty.zip", "not an emb"), ("no", "be read")):
        with pytest.raises(InputError, match=cause):
            bundle.build_bundle(tmp_path / name, tmp_path / "out.zip")
    with pytest.raises(InputError, match="is an input"):
        bundle.build_bundle(tmp_path / "empty.zip", tmp_path / "empty.zip")
