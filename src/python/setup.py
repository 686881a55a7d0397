"""Builds the library with CMake, and puts it in the wheel. That stays tied to the PETSc and MPI that it was built on.

CMAKE_ARGS adds to the configuration. FREEBOUND_BUILD_DIR names a finished build, whose library is then taken as it is.
"""
import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from setuptools import Distribution, setup
from setuptools.command.build_py import build_py

try:
    from setuptools.command.bdist_wheel import bdist_wheel
except ImportError:
    from wheel.bdist_wheel import bdist_wheel

ROOT = Path(__file__).resolve().parents[2]
HEADER = ROOT / "include" / "freebound.h"


def build_library(folder: str) -> None:
    jobs = os.environ.get("CMAKE_BUILD_PARALLEL_LEVEL") or str(os.cpu_count() or 1)
    subprocess.run(["cmake", "-S", str(ROOT), "-B", folder, "-DFREEBOUND_TESTS=OFF",
                    *shlex.split(os.environ.get("CMAKE_ARGS", ""))], check=True)
    subprocess.run(["cmake", "--build", folder, "--target", "freebound", "--parallel", jobs], check=True)


class BuildWithLibrary(build_py):  # type: ignore[misc]
    def run(self) -> None:
        shutil.rmtree(Path(self.build_lib, "freebound"), ignore_errors=True)
        super().run()
        finished = os.environ.get("FREEBOUND_BUILD_DIR")
        with tempfile.TemporaryDirectory() as folder:
            if not finished:
                build_library(folder)
            shutil.copytree(Path(ROOT, finished or folder, "python/freebound/native"),
                            Path(self.build_lib, "freebound/native"))


class WithLibrary(Distribution):  # type: ignore[misc]
    def has_ext_modules(self) -> bool:
        return True


class WheelForAnyPython(bdist_wheel):  # type: ignore[misc]
    def get_tag(self) -> tuple[str, str, str]:
        return "py3", "none", super().get_tag()[2]


if not HEADER.exists():
    sys.exit("The package is built within a whole checkout of Freebound, and has no source distribution of its own.")
setup(version=re.findall(r'FB_VERSION "(.*)"', HEADER.read_text(encoding="utf-8"))[0], distclass=WithLibrary,
      cmdclass={"build_py": BuildWithLibrary, "bdist_wheel": WheelForAnyPython})
