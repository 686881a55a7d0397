"""A host's locale changes nothing that the library reads or writes, and the library leaves it as it was."""
import re
import sys

import pytest

from harness import MPIEXEC, PROGRAM, execute

# It runs in the C locale and then in the other, each in a folder of that name.
HOST = """
import locale, os, sys
import pytest
import freebound as fb
from freebound import _callbacks

def work(point):
    seen = set()

    def flux(x):
        seen.add(locale.localeconv()["decimal_point"])
        return 2.5 + 0 * x

    def decode(text, plain=_callbacks.decode):  # which the monitor calls
        seen.add(locale.localeconv()["decimal_point"])
        return plain(text)

    _callbacks.decode = decode
    flat = fb.solve(sides="PERIODIC", length=1.5, elements=8, flux=flux, fixed_curve_file="../bed.csv", spectrum=1,
                    probe="../probes.csv", view_probes="probes.csv", view_curve="curve.csv", view_modes="modes.csv",
                    view_solution="u.vts", report="flat.json", save="flat.state",
                    petsc={"ksp_rtol": 0.5e-9, "snes_monitor": "ascii:monitor.txt"})
    assert flat.curve_max == pytest.approx(0.25 + 1 / 2.5)
    flat.write("points", "points.csv")
    layer = fb.solve(width=0.5, sides="periodic", elements=(4, 4, 4), flux="2.5*I", let_i=1, view_curve="surface.stl")
    assert layer.volume == pytest.approx(0.2)
    assert fb.wave(height=0.25, length=6.5, gravity=9.81, elements=(16, 8), report="wave.json").length == 6.5
    for elements in [8], [8, 16]:
        runs = fb.study(elements=elements, sides="periodic", flux=2.5, report="study.json", table="study.csv",
                        resume=True)
        assert runs[0].curve_max == pytest.approx(0.4)
    assert "0.25" in str(pytest.raises(ValueError, fb.solve, flux=1, tolerance=-0.25).value)
    assert "MB" in fb.check(sides="periodic", flux=1)
    assert seen == {point} and locale.localeconv()["decimal_point"] == point
    _callbacks.decode = decode.__defaults__[0]

for name, point in ("C", "."), (sys.argv[1], ","):
    locale.setlocale(locale.LC_ALL, name)
    os.chdir(name)
    work(point)
    os.chdir("..")
"""


@pytest.fixture(scope="module")
def locales(tmp_path_factory):
    """Turkish has a decimal comma, and its I is not the capital of i."""
    folder = tmp_path_factory.mktemp("locales")
    execute(["localedef", "-i", "tr_TR", "-f", "ISO-8859-9", folder / "comma"]).ended(0)
    return folder


def without_seconds(path):
    if path.name == "study.csv":
        header, *rows = (line.split(",") for line in path.read_text().splitlines())
        return [[cell for name, cell in zip(header, row, strict=True) if "seconds" not in name] for row in rows]
    return re.sub(rb'seconds": [-+.e0-9]+', b"", path.read_bytes())


def test_files_are_those_of_the_c_locale(locales, tmp_path, ranks):
    (tmp_path / "bed.csv").write_text("x,y\n0,0.25\n0.5,0.25\n1,0.25\n1.5,0.25\n")
    (tmp_path / "probes.csv").write_text("x,y\n0.75,0.5\n")
    plain, other = tmp_path / "C", tmp_path / "comma"
    plain.mkdir()
    other.mkdir()
    execute([*([MPIEXEC, "-n", ranks] if ranks > 1 else []), sys.executable, "-B", "-c", HOST, other.name],
            cwd=tmp_path, env={"LOCPATH": locales, "PYTHONPATH": PROGRAM.parent / "python"}).ended(0)
    assert len(list(plain.iterdir())) == 12
    for path in plain.iterdir():
        assert without_seconds(other / path.name) == without_seconds(path), path.name
