"""What release 1.1.0 wrote still opens, what it computed still comes out, and a script for it still runs.

All in data/release-1.1.0 is that release's own. Each report holds the options that made it, and a state has the name of
the report that was written with it.
"""
import json
import shutil
import sys

import pytest

from harness import DATA, OPTIONS, PROGRAM, execute, read_report, run
from test_release import INCIDENTAL, arguments, compare

RELEASE = DATA / "release-1.1.0"
REPORTS = sorted({path.stem for path in RELEASE.glob("*.json")} - {"script.state"})

# An estimate may get sharper or more cautious. A wave's list of modes was padded with zeros.
FREE = INCIDENTAL | {"homotopy_steps", "error_estimate", "doubt", "stream_modes", "surface_modes"}

# Here the program chooses the mesh, so results agree within the estimate. Integrals and a wave's numbers, which are
# not lengths, are held to it as a relative error.
OWN_MESH = {"dam", "design_wave", "ell", "ellipse", "machining", "meniscus"}


def problem(name):
    options = read_report(RELEASE / f"{name}.json")["options"]
    return arguments({"options": {key: value for key, value in options.items() if key != "-fb_save"}})


@pytest.mark.parametrize("name", REPORTS)
def test_fields_and_values(name, tmp_path, ranks):
    old = read_report(RELEASE / f"{name}.json")
    shutil.copy(OPTIONS / "ell.csv", tmp_path)
    new = run(*arguments(old), case=None, cwd=tmp_path, ranks=ranks).ended(0).report
    if name in OWN_MESH:
        estimate = old["runs"][0]["error_estimate"]
        compare(new, old, estimate, FREE | {"elements", "unknowns"}, relative=estimate)
    else:
        compare(new, old, 1e-7 if name == "branch" else 1e-10, FREE)


@pytest.mark.parametrize("name", ["drop", "ellipse", "tube"])
def test_a_state_is_still_a_solution(name, ranks):
    old, = read_report(RELEASE / f"{name}.json")["runs"]
    new = run(*problem(name), "-fb_load", RELEASE / f"{name}.state", case=None, ranks=ranks).solved()
    tolerance = old["error_estimate"] if name in OWN_MESH else 1e-11
    for field in "curve_min", "curve_max", "parameters":
        assert new[field] == pytest.approx(old[field], abs=tolerance)
    assert new["iterations"] <= 3


def test_a_saved_fold_in_three_dimensions_goes_on_to_the_second_solution():
    """A flat stream of depth d has the head d + 1/(2d²)."""
    r = run(*problem("branch"), "-fb_continue_to", 1.51, "-fb_continue_events", 9, "-fb_load",
            RELEASE / "branch.state", case=None).solved()
    depth = r["curve_max"]
    assert r["branch"][0]["parameter"] == pytest.approx(1.5, abs=1e-7)
    assert depth < 1 and depth + 1 / (2 * depth ** 2) == pytest.approx(1.51, abs=1e-10)


def test_a_study_resumes_from_its_report(tmp_path, ranks):
    old = read_report(shutil.copy(RELEASE / "study.json", tmp_path))
    runs = run(*arguments(old), "-fb_study_resume", case=None, cwd=tmp_path, ranks=ranks).ended(0).runs
    assert [{name: new[name] for name in kept} for new, kept in zip(runs, old["runs"], strict=True)] == old["runs"]


def test_a_python_script_prints_the_same(tmp_path):
    output = execute([sys.executable, "-B", RELEASE / "script.py", RELEASE], cwd=tmp_path,
                     env={"PYTHONPATH": str(PROGRAM.parent / "python")}).ended(0).stdout
    compare(json.loads(output), json.loads((RELEASE / "script.txt").read_text()), 1e-7, set())
