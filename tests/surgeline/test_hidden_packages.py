"""A user's module with the name of one of our packages is named in one sentence, and never run."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

import surgeline

ROOT = Path(surgeline.__file__).parents[1]
PACKAGES = ["network", "devices", "transient", "scenarios"]
THEIRS = "print('executed')\n"
COMMAND = "import sys; from surgeline.cli.app import main; sys.exit(main())"  # what the installed script does


def python(folder, *arguments, path=()):
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, [*path, ROOT]))}
    environment.pop("PYTHONSAFEPATH", None)
    return subprocess.run([sys.executable, *arguments], cwd=folder, env=environment, capture_output=True, text=True)


def sentence(source, ending=""):
    return f"Rename {source}, because it hides Surgeline's own package '{source.stem}'{ending}.\n"


@pytest.mark.parametrize("name", PACKAGES)
def test_a_file_in_the_current_folder(name, tmp_path):
    (file := tmp_path / f"{name}.py").write_text(THEIRS)
    run = python(tmp_path, "-m", "surgeline", "run", "case.yaml")
    assert (run.returncode, run.stdout, run.stderr) == (2, "", f"Error: {sentence(file)}")


@pytest.mark.parametrize("arguments", [["--help"], ["example"], ["oil", "dose", "case.yaml"]], ids=" ".join)
def test_a_package_on_the_path_of_the_command(arguments, tmp_path):
    (folder := tmp_path / "library" / "network").mkdir(parents=True)
    (folder / "__init__.py").write_text(THEIRS)
    run = python(tmp_path, "-P", "-c", COMMAND, *arguments, path=[folder.parent])
    assert (run.returncode, run.stdout, run.stderr) == (2, "", f"Error: {sentence(folder)}")


def test_several_are_named_at_once(tmp_path):
    files = [tmp_path / "network.py", tmp_path / "scenarios.py"]
    for file in files:
        file.write_text(THEIRS)
    [line] = python(tmp_path, "-m", "surgeline", "example").stderr.splitlines()
    assert line.startswith(f"Error: Rename {files[0]} and {files[1]}, because they hide")


@pytest.mark.parametrize(
    "use",
    [
        "import surgeline; surgeline.Pump",
        "import surgeline; surgeline.plot",
        "from surgeline import load",
        "from surgeline import *",
        "from surgeline.plot import envelope",
    ],
)
def test_a_file_beside_the_script(use, tmp_path):
    (file := tmp_path / "scenarios.py").write_text(THEIRS)
    (tmp_path / "study.py").write_text(use)
    run = python(tmp_path.parent, tmp_path / "study.py")
    assert run.stdout == "" and run.stderr.endswith(f"ImportError: {sentence(file)}")


def test_the_script_itself(tmp_path):
    (file := tmp_path / "network.py").write_text(THEIRS + "import surgeline; surgeline.Pipe")
    run = python(tmp_path, file)
    assert run.stdout == "executed\n" and run.stderr.endswith(f"ImportError: {sentence(file)}")


def test_a_module_that_is_imported_already(tmp_path):
    (file := tmp_path / "devices.py").touch()
    run = python(tmp_path, "-c", "import sys, devices; del sys.path[0]; import surgeline; surgeline.Pipe")
    assert run.stderr.endswith(f"ImportError: {sentence(file, ', and then restart Python')}")


@pytest.mark.slow
def test_a_session_goes_on_once_the_file_is_renamed(tmp_path):
    (tmp_path / "transient.py").write_text(THEIRS)
    session = """
import importlib, os, surgeline
try:
    surgeline.Node
except ImportError:
    os.rename("transient.py", "mine.py")
    importlib.invalidate_caches()
    print(repr(surgeline.Node(elevation=1)))
"""
    assert python(tmp_path, "-c", session).stdout == "Node(elevation=1.0)\n"


def test_folders_of_data_hide_nothing(tmp_path):
    for name in PACKAGES:
        (tmp_path / name).mkdir()
        (tmp_path / name / "errors.py").write_text(THEIRS)
    run = python(tmp_path, "-m", "surgeline", "example")
    assert run.returncode == 0 and "trunk_line" in run.stdout and "executed" not in run.stdout


def test_the_checkout_hides_nothing():
    assert python(ROOT, "-m", "surgeline", "--help").returncode == 0
