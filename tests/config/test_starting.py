"""What commands import, and what is installed on each kind of computer."""

import importlib.util
import re
import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement

pytestmark = pytest.mark.one_stack

ROOT = Path(__file__).parents[2]
HEAVY = {"altair", "docx", "jax", "numpy", "numpyro", "openpyxl", "pandas", "scipy", "vl_convert"}
FRAGILE = {"numpyro", "psycopg", "vl-convert-python"}


def test_light_commands_import_nothing_heavy(installation):
    installation.env["PYTHONPROFILEIMPORTTIME"] = "1"
    for command in (["--help"], ["set", "--help"], ["add", "station", "alder"]):
        profile = installation.run(*command).stderr
        imported = set(re.findall(r"\| +(\w+)$", profile, re.MULTILINE))
        assert "django" in imported
        assert not imported & HEAVY, command


def applying(lines, system, machine, python):
    computer = {"sys_platform": system, "platform_machine": machine, "python_version": python}
    listed = [Requirement(line) for line in lines if line and not line.startswith("#")]
    return [each for each in listed if not each.marker or each.marker.evaluate(computer)]


@pytest.mark.parametrize(
    ("computer", "left_out"),
    [
        (("linux", "x86_64", "3.11"), set()),
        (("linux", "aarch64", "3.14"), set()),
        (("darwin", "arm64", "3.13"), set()),
        (("win32", "AMD64", "3.14"), set()),
        (("darwin", "x86_64", "3.12"), {"numpyro"}),
        (("win32", "ARM64", "3.13"), FRAGILE),
        (("linux", "x86_64", "3.15"), set()),
        (("linux", "x86_64", "3.16"), {"numpyro"}),
    ],
)
def test_a_computer_is_asked_only_for_what_it_can_have(computer, left_out):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    needed = applying(project["dependencies"], *computer)
    assert FRAGILE - {each.name for each in needed} == left_out

    pins = applying((ROOT / "constraints.txt").read_text(encoding="utf-8").splitlines(), *computer)
    versions = {pin.name.lower(): next(iter(pin.specifier)).version for pin in pins}
    assert len(versions) == len(pins)
    assert [each for each in needed if versions[each.name] not in each.specifier] == []


def test_the_script_adds_what_can_be_had_and_names_what_cannot(monkeypatch, capsys):
    spec = importlib.util.spec_from_file_location("install", ROOT / "scripts" / "install.py")
    script = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(script)
    tried = []

    def pip(target, optional):
        tried.append(target)
        return target == ".[charts]"

    monkeypatch.setattr(script, "_has", lambda module: module == "psycopg")
    monkeypatch.setattr(script, "_pip_install", pip)
    script.add_extras()
    assert tried == [".[models]", ".[charts]"]
    assert capsys.readouterr().err == (
        "This computer cannot fit the Bayesian models, which need JAX. The rest of Upriver works.\n"
    )
