"""CMake names what is wrong with a PETSc or SLEPc. The installations here are mocks, with nothing to compile."""
import pytest

from harness import ROOT, execute


def mock(folder, name, version="3.20.1", settings=("USE_REAL_DOUBLE",), suffix="so"):
    (folder / "lib/pkgconfig").mkdir(parents=True, exist_ok=True)
    (folder / f"lib/lib{name.lower()}.{suffix}").touch()
    (folder / f"lib/pkgconfig/{name}.pc").write_text(
        f"prefix={folder}\nName: {name}\nDescription: mock\nVersion: {version}\n"
        f"Cflags: -I${{prefix}}/include\nLibs: -L${{prefix}}/lib -l{name.lower()}\n")
    if name == "PETSc" and settings:
        (folder / "include").mkdir()
        (folder / "include/petscconf.h").write_text("".join(f"#define PETSC_{setting} 1\n" for setting in settings))


def configure(folder, *options, **env):
    env = {"PETSC_DIR": "", "PETSC_ARCH": "", "SLEPC_DIR": "", **{name: str(value) for name, value in env.items()}}
    result = execute(["cmake", "-S", ROOT, "-B", folder / "build", "-DFREEBOUND_TESTS=OFF", *options], env=env)
    result.stderr = " ".join(result.stderr.split())
    return result


@pytest.mark.parametrize("flaw, phrase", [
    ({"version": "3.17.5"}, "is too old: Freebound needs 3.18"),
    ({"settings": ("USE_REAL_DOUBLE", "USE_COMPLEX")}, "has complex scalars"),
    ({"settings": ("USE_REAL_SINGLE",)}, "is not in double precision"),
    ({"settings": ("USE_REAL_DOUBLE", "HAVE_MPIUNI")}, "built without MPI"),
    ({"settings": ()}, "has no petscconf.h"),
    ({"suffix": "a"}, "is a static library"),
    ({}, "SLEPc was not found"),
])
def test_unusable_installation(tmp_path, flaw, phrase):
    mock(tmp_path / "petsc", "PETSc", **flaw)
    assert phrase in configure(tmp_path, PETSC_DIR=tmp_path / "petsc").ended(1).stderr


def test_wrong_petsc_dir_never_falls_back_to_the_system(tmp_path):
    assert f"PETSc was not found under {tmp_path}" in configure(tmp_path, PETSC_DIR=tmp_path).ended(1).stderr


@pytest.mark.parametrize("int64, package", [("OFF", "libpetsc-real-dev"), ("ON", "libpetsc64-real-dev")])
def test_missing_package(tmp_path, int64, package):
    result = configure(tmp_path, f"-DFREEBOUND_INT64={int64}", PKG_CONFIG_LIBDIR=tmp_path, PKG_CONFIG_PATH="")
    assert f"PETSc was not found by pkg-config. Install Debian's {package}" in result.ended(1).stderr


@pytest.mark.parametrize("arch, petsc, slepc, slepc_dir", [
    ("", "petsc", "slepc", "slepc"),
    ("opt", "petsc/opt", "slepc/opt", "slepc"),
    ("opt", "petsc/opt", "petsc/opt", ""),
], ids=["installed", "in place", "downloaded by PETSc"])
def test_cluster_layout(tmp_path, arch, petsc, slepc, slepc_dir):
    mock(tmp_path / petsc, "PETSc")
    mock(tmp_path / slepc, "slepc")
    result = configure(tmp_path, PETSC_DIR=tmp_path / "petsc", PETSC_ARCH=arch,
                       SLEPC_DIR=slepc_dir and tmp_path / slepc_dir).ended(0)
    assert f"Found PETSc 3.20.1: {tmp_path / petsc}/lib/libpetsc.so" in result.stdout
    assert f"Found SLEPc 3.20.1: {tmp_path / slepc}/lib/libslepc.so" in result.stdout


def test_folders_on_the_compilers_search_paths_stay_in_the_build(tmp_path):
    """Module systems set these paths, and pkg-config then leaves the folders out."""
    mock(tmp_path, "PETSc")
    mock(tmp_path, "slepc")
    configure(tmp_path, PETSC_DIR=tmp_path, CPATH=tmp_path / "include", LIBRARY_PATH=tmp_path / "lib").ended(0)
    package = (tmp_path / "build/freebound.pc").read_text()
    assert f"-I{tmp_path}/include" in package and f"-L{tmp_path}/lib" in package
    assert f"-isystem {tmp_path}/include" in (tmp_path / "build/compile_commands.json").read_text()
