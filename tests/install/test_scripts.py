"""scripts/run and scripts/test, with a PATH on which apt, sudo, CMake and mpiexec are mocks that log their calls."""
import shutil

import pytest

from harness import OPTIONS, ROOT, execute

REAL_TOOLS = ("bash", "dirname", "env", "getconf", "grep", "mkdir", "readlink", "rm", "sed", "sort", "tr", "true")


class Machine:
    def __init__(self, folder):
        self.folder, self.bin = folder, folder / "bin"
        self.bin.mkdir()
        for tool in REAL_TOOLS:
            (self.bin / tool).symlink_to(shutil.which(tool))
        for tool in ("apt-get", "cmake", "ctest"):
            self.mock(tool)
        self.mock("id", "echo 0")
        self.mock("dpkg-query", '[[ $4 != libslepc-real-dev ]] && echo installed')
        self.mock("mpiexec", 'printf "%s\\n" "$PWD" "$@"')

    def mock(self, name, body=""):
        (self.bin / name).write_text(f'#!/usr/bin/env bash\necho "{name} $*" >>"{self.folder}/log"\n{body}\n')
        (self.bin / name).chmod(0o755)

    def calls(self, name):
        return [line for line in (self.folder / "log").read_text().splitlines() if line.startswith(name)]

    def script(self, name, *args, **env):
        env = {"PATH": str(self.bin), "MPIEXEC": "mpiexec", "FREEBOUND_BUILD_DIR": "out", "PETSC_DIR": "", **env}
        return execute([ROOT / "scripts" / name, *args], env=env, cwd=self.folder)


@pytest.fixture
def machine(tmp_path):
    return Machine(tmp_path)


def test_default_is_test3_on_two_ranks(machine):
    assert machine.script("run").ended(0).stdout.splitlines()[1:] == [
        "-n", "2", f"{machine.folder}/out/freebound", "-options_file", str(OPTIONS / "test3.opts")]


def test_arguments_stay_text_and_the_folder_stays(machine):
    words = ["-fb_flux", "1 + x * y", "$(echo x)", "*", "", "it's"]
    assert machine.script("run", "-n", 3, *words).ended(0).stdout.splitlines() == [
        str(machine.folder), "-n", "3", f"{machine.folder}/out/freebound", *words]


def test_exit_code_is_the_programs(machine):
    machine.mock("mpiexec", "exit 1")
    machine.script("run").ended(1)


@pytest.mark.parametrize("words", [("run", "-n"), ("run", "-n", "0"), ("run", "-n", "two"), ("test", "nonsense")])
def test_bad_usage(machine, words):
    machine.script(*words).failed(2, f"scripts/{words[0]}")


def test_root_installs_only_what_is_missing(machine):
    assert "Missing Debian packages: libslepc-real-dev\n" in machine.script("run").ended(0).stderr
    assert machine.calls("apt-get")[-1].endswith("install -y --no-install-recommends libslepc-real-dev")


def test_user_installs_through_sudo(machine):
    machine.mock("id", "echo 1000")
    machine.mock("sudo", '[[ $1 == -n ]] || exec "$@"')
    machine.script("run").ended(0)
    assert machine.calls("sudo")[-1].endswith(machine.calls("apt-get")[-1])


@pytest.mark.parametrize("obstacle", ["no sudo", "sudo refuses", "no apt"])
def test_packages_are_listed_when_they_cannot_be_installed(machine, obstacle):
    machine.mock("id", "echo 1000")
    machine.mock("cmake", "exit 1")
    if obstacle == "sudo refuses":
        machine.mock("sudo", "exit 1")
    if obstacle == "no apt":
        (machine.bin / "apt-get").unlink()
    assert "libslepc-real-dev" in machine.script("run").ended(2).stderr.splitlines()[-1]
    assert not machine.calls("apt-get") and not machine.calls("mpiexec")


def test_own_petsc_needs_no_packages_and_a_new_cache(machine):
    machine.script("run", PETSC_DIR="/one").ended(0)
    cache = machine.folder / "out/CMakeCache.txt"
    cache.touch()
    machine.script("run", PETSC_DIR="/one").ended(0)
    assert cache.exists()
    machine.script("run", PETSC_DIR="/other").ended(0)
    assert not cache.exists() and not machine.calls("apt-get")


@pytest.mark.parametrize("tool, body, code", [("ctest", "", 0), ("ctest", "exit 8", 1),
                                              ("cmake", "[[ $1 != --build ]]", 2)])
def test_failures_reach_the_exit_code(machine, tool, body, code):
    machine.mock(tool, body)
    machine.script("test").ended(code)
