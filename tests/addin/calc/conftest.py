import pytest

from support.calc import addin_command, private_profile, running_calc


@pytest.fixture(scope="session")
def office(tmp_path_factory):
    environment = private_profile(tmp_path_factory.mktemp("office"))
    installed = addin_command(environment, "install", "--only", "calc")
    assert installed.returncode == 0, installed.stderr
    with running_calc(environment) as calc:
        assert calc.has_wrappers(60)
        yield calc


@pytest.fixture
def calc(office):
    office.open()
    yield office
    office.close_all()
