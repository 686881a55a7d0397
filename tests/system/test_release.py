"""What release 1.0.0 wrote still opens, and what it computed still comes out.

The reports and states in data/release-1.0.0 are that release's own. Each report holds the options that made it.
With the normal update the steps decide where the knots come to lie, so the ring was made with exact linear solves.
"""
import json
import math
import shutil

import pytest

from harness import DATA, EXACT, OPTIONS, read_report, run

RELEASE = DATA / "release-1.0.0"
REPORTS = sorted(path.stem for path in RELEASE.glob("*.json"))

# These tell of the build, or of the way to the result, so only their types must stay.
INCIDENTAL = {"version", "petsc_version", "slepc_version", "ranks", "seconds", "reason", "iterations",
              "linear_iterations", "history", "branch", "lowest_eigenvalue"}

# Results agree to the solver's tolerance. These fields are found to a wider one, or are quotients of small numbers.
WIDER = {"spectrum": 1e-7, "events": 1e-7, "surface_order_estimate": 1e-3}


def arguments(report):
    return [word for name, value in report["options"].items() for word in (name, value) if word is not None]


def kind(value):
    return float if type(value) is int else type(value)


def compare(new, old, tolerance, incidental=INCIDENTAL, relative=0, path=""):
    """Every field of the old report is in the new one, with its type, and with its value unless tolerance is None."""
    assert kind(new) == kind(old), path
    if isinstance(old, dict):
        for name, value in old.items():
            inner = None if tolerance is None or name in incidental else max(tolerance, WIDER.get(name, 0))
            compare(new[name], value, inner, incidental, relative, f"{path}.{name}")
    elif isinstance(old, list):
        assert len(new) == len(old) or tolerance is None and new, path
        for index, pair in enumerate(zip(new, old)):
            compare(*pair, tolerance, incidental, relative, f"{path}.{index}")
    elif tolerance is not None:
        assert new == (pytest.approx(old, abs=tolerance, rel=relative) if kind(old) is float else old), path


def test_every_shipped_problem_of_the_release_is_still_shipped():
    assert set(REPORTS) - {path.stem for path in OPTIONS.glob("*.opts")} == {"branch", "spectrum", "study"}


@pytest.mark.parametrize("name", REPORTS)
def test_fields_and_values(name, tmp_path, ranks):
    old = read_report(RELEASE / f"{name}.json")
    shutil.copy(OPTIONS / "ripples.csv", tmp_path)
    result = run(*arguments(old), case=None, cwd=tmp_path, ranks=ranks)
    if name == "direct" and "Could not locate a solver" in result.stderr:
        pytest.skip("this PETSc has no parallel LU")
    compare(result.ended(0).report, old, 1e-7 if name == "branch" else 1e-11)


@pytest.mark.parametrize("name", sorted(set(REPORTS) - {"amg", "direct", "branch", "spectrum", "study"}))
def test_the_shipped_file_states_the_same_problem(name):
    old = read_report(RELEASE / f"{name}.json")
    tuning = ["-ksp_rtol", old["options"]["-ksp_rtol"]] if "-ksp_rtol" in old["options"] else []
    compare(run(*tuning, case=name).ended(0).runs, old["runs"], 1e-11)


def test_a_study_resumes_from_its_report(tmp_path, ranks):
    old = read_report(shutil.copy(RELEASE / "study.json", tmp_path))
    runs = run(*arguments(old), "-fb_study_resume", case=None, cwd=tmp_path, ranks=ranks).ended(0).runs
    assert json.dumps([{name: new[name] for name in kept} for new, kept in zip(runs, old["runs"], strict=True)]) == \
        json.dumps(old["runs"])


@pytest.mark.parametrize("state, case, mesh, extremes", [
    ("pinned", "test2", [*EXACT, "-fb_elements", "8,6"], (0.9374616358177272, 1.062540543205767)),
    ("ring", "ring", ["-fb_elements", "16,4"], (1.879829159992931, 2.120355690594976)),
    ("wave", "wave", ["-fb_elements", "16,8"], (0.8546830061279602, 1.2546830061279612))])
def test_a_state_is_still_a_solution(state, case, mesh, extremes, ranks):
    r = run(*mesh, "-fb_load", RELEASE / f"{state}.state", case=case, ranks=ranks).solved()
    assert (r["curve_min"], r["curve_max"]) == pytest.approx(extremes, abs=1e-11)
    assert r["history"][0]["residual"] < (1e-5 if case == "wave" else 1e-11)  # a wave's knots are graded anew


def test_a_saved_fold_goes_on_to_the_second_solution(ranks):
    r = run("-fb_elements", "8,16", "-fb_continue", "lambda", "-fb_continue_to", 3, "-fb_load", RELEASE / "fold.state",
            case="interior", ranks=ranks).solved()
    assert r["branch"][0]["parameter"] == pytest.approx(math.e, abs=1e-7)
    assert r["curve_max"] == pytest.approx(0.22043893710905565, abs=1e-7)
