"""Freebound away from its checkout. One build, by FetchContent, serves every test but the Debian package's."""
import math
import os
import re
import shlex
import shutil
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from harness import DATA, PROGRAM, ROOT, execute, read_table, run

EXAMPLE = Path(__file__).parent / "example"
SOURCES = ("CMakeLists.txt", "README.md", "docs", "include", "options", "scripts", "src")


def call(*words, **popen):
    return execute(words, timeout=300, **popen).ended(0).stdout


def build_example(folder, *options):
    call("cmake", "-S", EXAMPLE, "-B", folder, *options)
    call("cmake", "--build", folder, "--parallel", os.cpu_count())
    return folder / "ring"


def radius(program, ranks=1):
    output = run(program=program, ranks=ranks, case=None, report=False).ended(0).stdout
    return float(re.fullmatch(r"radius (\S+)\n", output)[1])


def solves_flat_strip(prefix, ranks):
    result = run(program=prefix / "bin/freebound", case=prefix / "share/freebound/options/flat.opts", ranks=ranks)
    assert (result.solved()["curve_min"], result.solved()["curve_max"]) == pytest.approx((1, 1), abs=1e-9)


def python_solves_a_ring(prefix):
    code = ("import freebound as fb; print(fb.__file__); "
            "print(fb.solve(domain='annulus', fixed_curve=1, fixed_value=1, free_value=0, flux=-1).curve_max)")
    output = call(sys.executable, "-c", code, cwd=prefix, env={"PYTHONPATH": str(prefix / "lib/python3/dist-packages")})
    assert output.startswith(str(prefix))
    assert float(output.split()[-1]) == pytest.approx(1.763223, abs=1e-5)  # r ln r = 1


def commit_sources(repository):
    """The files as they are now, whether or not they are committed or the checkout is a repository."""
    repository.mkdir()
    call("cp", "-R", *(ROOT / name for name in SOURCES), repository)
    git = ("git", "-C", repository, "-c", "user.name=test", "-c", "user.email=test", "-c", "commit.gpgsign=false")
    call(*git, "init")
    call(*git, "symbolic-ref", "HEAD", "refs/heads/main")
    call(*git, "add", ".")
    call(*git, "commit", "-m", "Sources")


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """Builds and installs, then removes the sources and the build tree, and moves the installation."""
    work, prefix = tmp_path_factory.mktemp("work"), tmp_path_factory.mktemp("moved") / "prefix"
    commit_sources(work / "repository")
    fetched_radius = radius(build_example(work / "build", f"-DFREEBOUND_URL={(work / 'repository').as_uri()}"))
    call("cmake", "--install", work / "build", "--prefix", work / "prefix")
    shutil.move(work / "prefix", prefix)
    shutil.rmtree(work)
    library = next(prefix.rglob("libfreebound.so"))
    return SimpleNamespace(prefix=prefix, library=library, work=work, fetched_radius=fetched_radius)


def test_fetch_content(installed):
    assert installed.fetched_radius == pytest.approx(math.e, abs=1e-5)


def test_find_package(installed, tmp_path):
    program = build_example(tmp_path, f"-DCMAKE_PREFIX_PATH={installed.prefix}")
    assert radius(program, ranks=2) == pytest.approx(math.e, abs=1e-5)


def check_wave_and_branch(folder):
    def values(name, ranks):
        output = run(program=folder / name, ranks=ranks, case=None, report=False).ended(0).stdout
        return {key: float(value) for key, value in map(str.split, output.splitlines())}

    wave, = (row for row in read_table(DATA / "waves.csv")
             if (row["kd"], row["height"], row["vorticity"]) == (1, 0.3, -3))
    for ranks in 1, 2:
        assert values("wave", ranks) == pytest.approx({"flux": wave["flux"], "head": wave["head"]}, abs=1e-7)
        assert values("branch", ranks) == pytest.approx(
            {"branch_point": 1 + math.tanh(1) / 2, "fold": 1.5 * math.tanh(1) ** (1 / 3)}, abs=1e-7)


def test_examples(installed, tmp_path):
    build_example(tmp_path, f"-DCMAKE_PREFIX_PATH={installed.prefix}")
    check_wave_and_branch(tmp_path)
    for ranks, spring in (1, 1), (2, 0.25):
        output = run("-spring", spring, program=tmp_path / "own_term", ranks=ranks, case=None, report=False).ended(0)
        assert float(output.stdout.split()[1]) == pytest.approx(1 + 1 / (1 + 16 * spring), abs=1e-8)


def test_pkg_config(installed, tmp_path):
    libdir = installed.library.parent
    flags = call("pkg-config", "--cflags", "--libs", "freebound", env={"PKG_CONFIG_PATH": str(libdir / "pkgconfig")})
    call(os.environ.get("CC", "cc"), EXAMPLE / "ring.c", *shlex.split(flags), f"-Wl,-rpath,{libdir}", cwd=tmp_path)
    assert radius(tmp_path / "a.out") == pytest.approx(math.e, abs=1e-5)


def build_as_released(installed, source, folder):
    """Compiles a release's example with the header beside it, and links it to today's library."""
    libdir = installed.library.parent
    flags = call("pkg-config", "--cflags", "--libs", "freebound", env={"PKG_CONFIG_PATH": str(libdir / "pkgconfig")})
    call(os.environ.get("CC", "cc"), f"-I{source.parent}", "-MD", "-MF", "headers", source, *shlex.split(flags),
         f"-Wl,-rpath,{libdir}", "-o", source.stem, cwd=folder)
    assert str(source.parent / "freebound.h") in (folder / "headers").read_text()
    return folder / source.stem


def test_earlier_releases_examples_run_with_their_own_headers(installed, tmp_path):
    ring = build_as_released(installed, DATA / "release-1.0.0/ring.c", tmp_path)
    assert radius(ring, ranks=2) == pytest.approx(math.e, abs=1e-5)
    for name in "wave", "branch":
        build_as_released(installed, DATA / f"release-1.1.0/{name}.c", tmp_path)
    check_wave_and_branch(tmp_path)


@pytest.mark.parametrize("release", ["1.0.0", "1.1.0"])
def test_every_released_declaration_stands(installed, release, tmp_path):
    """C refuses a function that is declared again with other types, and the values of enumerations are compared."""
    old = re.sub(r"/\*.*?\*/", "", (DATA / f"release-{release}/freebound.h").read_text(), flags=re.DOTALL)
    lines = ["#include <freebound.h>"]
    for declaration, name in re.findall(r"^(PetscErrorCode (\w+)\(.*?\);)", old, re.MULTILINE | re.DOTALL):
        lines += [f"_Static_assert(sizeof &{name}, \"\");", declaration]
    for names in re.findall(r"typedef enum \{(.*?)\}", old, re.DOTALL):
        lines += [f"_Static_assert({name} == {k}, \"\");" for k, name in enumerate(re.findall(r"\w+", names))]
    assert len(lines) > 40
    (tmp_path / "old.c").write_text("\n".join(lines))
    flags = call("pkg-config", "--cflags", "freebound",
                 env={"PKG_CONFIG_PATH": str(installed.library.parent / "pkgconfig")})
    call(os.environ.get("CC", "cc"), "-fsyntax-only", "old.c", *shlex.split(flags), cwd=tmp_path)


@pytest.mark.parametrize("ranks", [1, 2])
def test_program_solves_an_installed_example(installed, ranks):
    solves_flat_strip(installed.prefix, ranks)


def test_plotting_tool_finds_its_package(installed, tmp_path):
    assert "usage" in call(installed.prefix / "bin/freebound-plot", "--help", cwd=tmp_path).lower()


def test_python_package_finds_its_library(installed):
    python_solves_a_ring(installed.prefix)


def test_nothing_points_into_the_build_tree(installed):
    texts = [call("readelf", "-d", file) for file in (installed.library, installed.prefix / "bin/freebound")]
    texts += [file.read_text() for pattern in ("*.cmake", "*.pc") for file in installed.prefix.rglob(pattern)]
    assert "soname: [libfreebound.so.1]" in texts[0]
    assert not [text for text in texts if str(installed.work) in text]


def test_library_exports_exactly_the_public_functions(installed):
    header = (installed.prefix / "include/freebound.h").read_text()
    exported = {line.split()[-1] for line in call("nm", "-D", "--defined-only", installed.library).splitlines()}
    assert exported == set(re.findall(r"^PetscErrorCode (\w+)\(", header, re.MULTILINE))


@pytest.mark.skipif(bool(os.environ.get("PETSC_DIR")) or not shutil.which("dpkg-deb"), reason="needs Debian's PETSc")
def test_debian_package(tmp_path):
    call("cpack", "--config", PROGRAM.parent / "CPackConfig.cmake", cwd=tmp_path)
    package, = tmp_path.glob("freebound_*.deb")
    depends = call("dpkg-deb", "--field", package, "Depends")
    for name in ("libpetsc", "libopenmpi", "openmpi-bin", "python3-cffi", "python3-matplotlib"):
        assert name in depends
    assert ("libslepc" in depends) == ("libslepc" in call("readelf", "-d", PROGRAM))
    call("dpkg-deb", "--extract", package, tmp_path / "root")
    solves_flat_strip(tmp_path / "root/usr", 2)
    python_solves_a_ring(tmp_path / "root/usr")
