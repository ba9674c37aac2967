"""The package as it is installed away from the checkout, and the files that describe its environment."""

import os
import shutil
import subprocess
import sys
import tomllib
import zipfile

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name


def requirements(lines):
    return {canonicalize_name(each.name): each.specifier for each in map(Requirement, lines)}


@pytest.fixture
def project(root):
    return tomllib.loads((root / "pyproject.toml").read_text("utf-8"))["project"]


def test_the_conda_environment_asks_for_what_the_package_does(root, project):
    *conda, pip = yaml.safe_load((root / "environment.yml").read_text("utf-8"))["dependencies"]
    *from_pip, itself = pip["pip"]
    assert itself == "--editable ."
    expected = [*project["dependencies"], "pip", f"python{project['requires-python']}"]
    assert requirements([*conda, *from_pip]) == requirements(expected)


def test_every_dependency_is_pinned_within_its_range(root, project):
    pinned = requirements((root / "constraints.txt").read_text().splitlines())
    extras = [line for lines in project["optional-dependencies"].values() for line in lines]
    for name, allowed in requirements([*project["dependencies"], *extras]).items():
        assert str(pinned[name]).removeprefix("==") in allowed, name


def test_the_calamine_that_drops_a_row_under_merged_cells_is_not_allowed(project):
    assert "0.4.0" not in requirements(project["dependencies"])["python-calamine"]


@pytest.mark.parametrize("route", ["wheel", "git"])
def test_init_and_report_work_outside_the_checkout(root, tmp_path, route):
    def run(*command, **options):
        done = subprocess.run([*map(str, command)], capture_output=True, text=True, timeout=400, **options)
        assert done.returncode == 0, done.stderr
        return done.stdout

    source, site = tmp_path / "source", tmp_path / "site"
    for name in ("lib", "notebooks", "data", "docs"):
        shutil.copytree(root / name, source / name)
    for name in ("pyproject.toml", "README.md", "LICENSE", ".gitignore"):
        shutil.copy(root / name, source)
    (source / "data" / ".ipynb_checkpoints").mkdir(exist_ok=True)
    (source / "data" / ".ipynb_checkpoints" / "private.csv").touch()
    pip = sys.executable, "-m", "pip", "--disable-pip-version-check", "--no-cache-dir"
    offline = "--no-deps", "--no-build-isolation", "--no-index"
    if route == "wheel":
        run(*pip, "wheel", *offline, "--wheel-dir", tmp_path, source)
        package = next(tmp_path.glob("*.whl"))
        with zipfile.ZipFile(package) as wheel:
            assert not [name for name in wheel.namelist() if "private" in name or "__pycache__" in name]
    else:
        git = "git", "-C", source, "-c", "user.name=Test", "-c", "user.email=test@example.invalid"
        for step in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "--no-verify", "-m", "Test"]):
            run(*git, *step)
        package = f"git+{source.as_uri()}"
    run(*pip, "install", *offline, "--target", site, package)
    shutil.rmtree(source)

    options = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(site)}}
    assert run(sys.executable, "-c", "import wearbook; print(wearbook.__file__)", **options).startswith(str(site))
    run(site / "bin" / "wearbook", "init", "mine", **options)
    run(site / "bin" / "wearbook", "report", "mine/data/studies/kettle-warranty.yaml", **options)
    assert "Kettle" in (tmp_path / "reports" / "kettle-warranty" / "report.html").read_text("utf-8")
    assert (tmp_path / "mine" / "notebooks" / "start_here.ipynb").is_file()
