"""The Python package by pip, in a fresh environment that may use the system's packages, away from the checkout."""
import shutil
import sys

import pytest

from harness import DATA, PROGRAM, read_table
from test_install import call, commit_sources

PIP = ("-m", "pip", "--disable-pip-version-check", "--no-cache-dir")
OFFLINE = ("--no-index", "--no-build-isolation")
WAVE = """import freebound as fb
print(fb.__file__, fb.wave(height=0.3, length="2*pi", gravity=1, vorticity=-3, elements=16).flux)"""


@pytest.fixture
def python(tmp_path):
    call(sys.executable, "-m", "venv", "--system-site-packages", "--without-pip", tmp_path / "environment")
    commit_sources(tmp_path / "repository")
    return tmp_path / "environment/bin/python"


def solves_a_wave(python, folder):
    shutil.rmtree(folder / "repository")
    file, flux = call(python, "-c", WAVE, cwd=folder, env={"PYTHONPATH": ""}).split()
    wave, = (row for row in read_table(DATA / "waves.csv")
             if (row["kd"], row["height"], row["vorticity"]) == (1, 0.3, -3))
    assert file.startswith(str(folder / "environment")) and float(flux) == pytest.approx(wave["flux"], abs=1e-4)


def test_wheel_of_this_build(python, tmp_path):
    call(python, *PIP, "wheel", *OFFLINE, "--no-deps", tmp_path / "repository/src/python", cwd=tmp_path,
         env={"FREEBOUND_BUILD_DIR": str(PROGRAM.parent)})
    wheel, = tmp_path.glob("freebound-*-py3-none-linux_*.whl")
    call(python, *PIP, "install", *OFFLINE, wheel)
    solves_a_wave(python, tmp_path)


def test_git_url(python, tmp_path):
    """This compiles the library, so it is not optimised."""
    call(python, *PIP, "install", *OFFLINE, f"git+{(tmp_path / 'repository').as_uri()}#subdirectory=src/python",
         env={"FREEBOUND_BUILD_DIR": "", "CMAKE_ARGS": "-DCMAKE_BUILD_TYPE=None -DFREEBOUND_KERNEL_TARGET="})
    solves_a_wave(python, tmp_path)
