"""Runs the program as a user does.

    run("-fb_degree", 4, ranks=2).solved()["surface_error"]
    run("-fb_flux", "1 +", case="flat").failed(2, "-fb_flux")

FREEBOUND and MPIEXEC in the environment choose the program and its launcher.
"""
import contextlib
import csv
import json
import os
import re
import signal
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Optional

ROOT = Path(__file__).resolve().parents[2]
OPTIONS = ROOT / "options"
DATA = ROOT / "tests" / "data"
PROGRAM = Path(os.environ.get("FREEBOUND", ROOT / "build" / "freebound")).absolute()
MPIEXEC = os.environ.get("MPIEXEC", "mpiexec")
ENVIRONMENT = dict(re.findall(r"^(\w+)=(.*)$", (ROOT / "tests" / "mpi.env").read_text(), re.MULTILINE))

CRASH = re.compile(r"PETSC ERROR|MPI_ABORT|Sanitizer|runtime error:|Segmentation fault")
LEAK = re.compile(r"^\[ *\d+\] *\d+ bytes", re.MULTILINE)
LAUNCHER_NOTICE = re.compile(r"^-+\nprterun .*?^-+$", re.MULTILINE | re.DOTALL)  # Open MPI 5 cannot be kept quiet


@dataclass
class Result:
    code: int
    stdout: str
    stderr: str
    report: Optional[dict] = None

    def __str__(self):
        return f"exit code {self.code}\n--- stdout\n{self.stdout[-4000:]}\n--- stderr\n{self.stderr[-4000:]}"

    @property
    def runs(self):
        assert self.report is not None, f"no report was written; {self}"
        return self.report["runs"]

    def ended(self, code):
        """Asserts the exit code, and that there is no traceback and, under -malloc_dump, no leak."""
        output = self.stdout + self.stderr
        assert self.code == code, str(self)
        assert not CRASH.search(output), str(self)
        assert not LEAK.search(output), str(self)
        return self

    def solved(self):
        """Asserts that every run converged, and returns the report's last."""
        self.ended(0)
        assert self.runs and all(run["converged"] for run in self.runs), str(self)
        return self.runs[-1]

    def failed(self, code, *phrases):
        """Asserts the exit code and one short message that holds all the phrases, and returns that message."""
        self.ended(code)
        lines = [line for line in LAUNCHER_NOTICE.sub("", self.stderr).splitlines() if line.strip()]
        assert 1 <= len(lines) <= 8, f"not one short message; {self}"
        assert self.stderr.count(lines[0]) == 1, f"the message is repeated; {self}"
        for phrase in phrases:
            assert phrase in self.stderr, str(self)
        return self.stderr


def command(*args, ranks=1, case="test3", program=PROGRAM):
    """The command line. `case` is a name in options/, the Path of an options file, or None."""
    launcher = [MPIEXEC, "-n", ranks] if ranks > 1 else []
    problem = [] if case is None else ["-options_file", case if isinstance(case, Path) else OPTIONS / f"{case}.opts"]
    return [str(word) for word in (*launcher, program, *problem, *args)]


def kill(process):
    """Kills all that `start` started. Open MPI gives each rank a process group of its own, but in the same session."""
    with contextlib.suppress(ProcessLookupError):
        os.killpg(process.pid, signal.SIGKILL)
    for entry in Path("/proc").glob("[0-9]*"):
        with contextlib.suppress(ProcessLookupError, PermissionError):
            if os.getsid(int(entry.name)) == process.pid:
                os.kill(int(entry.name), signal.SIGKILL)


@contextlib.contextmanager
def start(words, env=None, **popen):
    """Starts any command and gives its Popen. Nothing of it outlives the block."""
    streams = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with tempfile.TemporaryDirectory() as mpi_files:
        env = {**os.environ, **ENVIRONMENT, "OMPI_MCA_orte_tmpdir_base": mpi_files, **(env or {})}
        with subprocess.Popen([str(word) for word in words], env=env, start_new_session=True, encoding="utf-8",
                              errors="replace", **{**streams, **popen}) as process:
            try:
                yield process
            finally:
                kill(process)


def execute(words, timeout=60, **popen):
    """Runs any command to its end."""
    with start(words, **popen) as process:
        try:
            output = process.communicate(timeout=timeout)
        except subprocess.TimeoutExpired:
            kill(process)
            output = process.communicate()
            raise AssertionError(f"{words} took over {timeout} s; {Result(process.returncode, *output)}") from None
        return Result(process.returncode, *output)


def read_report(path):
    """Strict JSON: Python's reader would let NaN and Infinity pass."""
    def refuse(word):
        raise AssertionError(f"{path} holds {word}, which is not JSON")

    return json.loads(Path(path).read_text(encoding="utf-8"), parse_constant=refuse)


def run(*args, ranks=1, case="test3", timeout=60, report=True, program=PROGRAM, cwd=None, **popen):
    """Runs the program, by default in an empty folder.

    It writes a report, to the file that the arguments name or else to a temporary one. With report=False, none is asked
    for and none is read.
    """
    args = [str(arg) for arg in args]
    with tempfile.TemporaryDirectory() as folder:
        cwd = Path(cwd or folder)
        if report and "-fb_report" not in args:
            args = ["-fb_report", f"{folder}/report.json", *args]
        result = execute(command(*args, ranks=ranks, case=case, program=program), timeout, cwd=cwd, **popen)
        paths = [cwd / value for name, value in zip(args, args[1:]) if name == "-fb_report"]
        if report and paths and paths[-1].is_file():
            result.report = read_report(paths[-1])
        return result


SCHEMES = ["coupled", "decoupled", "collocation"]
EXACT = ["-fb_jacobian", "exact", "-fb_collocation_boundary_points", "greville"]  # the defaults, over a paper's test


def study(*args, elements=None, degrees=None, schemes=None, **options):
    """The runs of a study, which must all converge."""
    for name, values in {"elements": elements, "degrees": degrees, "schemes": schemes}.items():
        if values:
            args += (f"-fb_study_{name}", ",".join(map(str, values)))
    result = run(*args, **options)
    result.solved()
    return result.runs


def read_table(path):
    """The rows of a CSV file as dictionaries, with numbers as floats."""
    def value(text):
        with contextlib.suppress(ValueError):
            return float(text)
        return text

    lines = [line for line in Path(path).read_text().splitlines() if not line.startswith("#")]
    return [{name: value(text) for name, text in row.items()} for row in csv.DictReader(lines)]


def with_definitions(text, parts):
    """The words of a text, with those of the definitions that it uses, and no others."""
    for name, formula in reversed(parts.items()):
        if re.search(rf"\b{name}\b", text):
            text += f" -fb_let_{name} {formula}"
    return text.split()
