"""Studies: their table, their failures and their resumption."""
import json
import re
import time

import pytest

from harness import EXACT, SCHEMES, command, kill, read_report, read_table, run, start, study


def test_three_schemes_on_four_meshes_give_the_reference_orders(tmp_path, ranks):
    result = run("-fb_study_elements", "8,16,32,64", "-fb_study_schemes", ",".join(SCHEMES), "-fb_study_table", "t.csv",
                 "-malloc_dump", cwd=tmp_path, ranks=ranks)
    result.solved()
    galerkin, collocation = [None, 4.26, 4.07, 4.02], [None, 4.07, 3.89, 3.75]
    assert [r["surface_order"] for r in result.runs] == pytest.approx(2 * galerkin + collocation, abs=0.02)
    assert len(result.stdout.splitlines()) == 13
    for row, r in zip(read_table(tmp_path / "t.csv"), result.runs, strict=True):
        assert (row["scheme"], row["surface_error"]) == (r["scheme"], r["surface_error"])


def test_meshes_keep_their_shape():
    assert [r["elements"] for r in study(*EXACT, "-fb_elements", "8,2", elements=[4, 16])] == [[4, 1], [16, 4]]


# The curve of options/test3.opts is the solution, but the program is not told so.
UNKNOWN = ["-fb_sides", "periodic", "-fb_let_a", "sin(2*pi*x)/16", "-fb_let_b", "pi*cos(2*pi*x)/8", "-fb_flux",
           "sqrt(1+b^2)/(1+a)", "-fb_source", "y*(-4*pi^2*a/(1+a)^2-2*b^2/(1+a)^3)"]


@pytest.mark.parametrize("update", ["vertical", "normal"])
def test_estimates_are_labelled_and_close_to_the_true_error(update, ranks):
    arguments = [*UNKNOWN, "-fb_update", update, "-fb_study_elements", "16,32,64"]
    result = run(*arguments, case=None, ranks=ranks)
    estimated, known = result.solved(), run(*arguments, "-fb_exact_curve", "1+a", case=None).solved()
    assert "estimated error" in result.stdout and estimated["surface_error"] is None
    assert estimated["surface_error_estimate"] == pytest.approx(known["surface_error"], rel=0.3)
    assert estimated["surface_order_estimate"] == pytest.approx(4, abs=0.7)
    assert known["surface_error_estimate"] is None


def test_one_failed_run_does_not_stop_the_rest(ranks):
    result = run("-fb_elements", "32,4", "-fb_study_schemes", "collocation,coupled", ranks=ranks).ended(1)
    assert [r["converged"] for r in result.runs] == [False, True]
    assert "1 of 2 runs failed" in result.stderr and "failed" in result.stdout


def test_a_killed_study_keeps_its_runs_and_resumes(tmp_path, ranks):
    report = tmp_path / "report.json"
    arguments = [*UNKNOWN, "-fb_report", report, "-fb_study_resume", "-fb_study_elements"]
    with start(command(*arguments, "16,32,1500", case=None, ranks=ranks)) as process:
        deadline = time.monotonic() + 60
        while not (report.exists() and len(read_report(report)["runs"]) >= 2) and time.monotonic() < deadline:
            time.sleep(0.01)
        kill(process)
    kept = read_report(report)["runs"][:2]
    resumed = run(*arguments, "16,32,64", "-malloc_dump", case=None, ranks=ranks)
    resumed.solved()
    assert resumed.runs[:2] == kept  # with the seconds, so they were not solved again
    fresh = study(*UNKNOWN, case=None, elements=[16, 32, 64])[-1]
    assert resumed.runs[2]["surface_order_estimate"] == pytest.approx(fresh["surface_order_estimate"], rel=1e-4)


def test_resuming_loses_no_run_and_refuses_another_problem(tmp_path):
    arguments = ["-fb_report", "report.json", "-fb_study_resume"]
    study(*arguments, elements=[8, 16], cwd=tmp_path)
    assert [r["elements"][0] for r in study(*arguments, elements=[12], cwd=tmp_path)] == [12, 8, 16]
    before = (tmp_path / "report.json").read_text()
    run(*arguments, "-fb_study_elements", 8, "-fb_let_amplitude", 0.01, cwd=tmp_path).failed(2, "-fb_let_amplitude")
    assert (tmp_path / "report.json").read_text() == before


def test_the_report_can_repeat_the_run():
    first = run("-fb_elements", 9, "-fb_scheme", "decoupled", "-ksp_type", "bcgs")
    options = {name: value for name, value in first.report["options"].items() if name != "-fb_report"}
    again = run(*[word for pair in options.items() for word in pair if word is not None], case=None)
    assert again.solved()["history"] == first.solved()["history"]
    assert re.search(r"3\.\d+", json.dumps({k: v for k, v in first.report.items() if k not in ("runs", "options")}))


def write_bed(path, height):
    path.write_text("x,y\n" + "".join(f"{k / 4},{height}\n" for k in range(5)))


RESUMED = ["-fb_sides", "periodic", "-fb_flux", 2, "-fb_report", "report.json", "-fb_study_resume"]


@pytest.mark.parametrize("option, ranks", [("-fb_fixed_curve_file", 1), ("-fb_fixed_curve_file", 2),
                                           ("-fb_initial_curve_file", 1), ("-fb_load", 2)])
def test_a_problem_is_known_by_what_its_files_hold(option, ranks, tmp_path):
    def write(name, height):
        if option == "-fb_load":
            run(*RESUMED[:3], 1 / height, "-fb_elements", 4, "-fb_save", tmp_path / name, case=None).solved()
        else:
            write_bed(tmp_path / name, height)

    def resume(name, elements):
        return run(*RESUMED, option, name, "-fb_study_elements", elements, "-malloc_dump", case=None, cwd=tmp_path,
                   ranks=ranks)

    write("given", 0.25)
    first = resume("given", "4").solved()
    before = (tmp_path / "report.json").read_text()
    (tmp_path / "given").rename(tmp_path / "moved")
    write("given", 0.26)
    resume("given", "4,8").failed(2, f"the file of {option} held something else")
    assert (tmp_path / "report.json").read_text() == before
    again = resume("moved", "4,8").ended(0)
    assert again.runs[0] == first and len(again.runs) == 2 and "warning" not in again.stderr


def test_a_report_without_digests_goes_by_paths_and_warns(tmp_path):
    def resume(name):
        return run(*RESUMED, "-fb_fixed_curve_file", name, "-fb_study_elements", 4, case=None, cwd=tmp_path)

    write_bed(tmp_path / "bed.csv", 0.25)
    write_bed(tmp_path / "other.csv", 0.26)
    old = resume("bed.csv").ended(0).report
    # The digest is part of the format.
    assert old.pop("inputs") == {"-fb_fixed_curve_file": "1e714170483fefa3"}
    (tmp_path / "report.json").write_text(json.dumps(old))
    resume("other.csv").failed(2, "another -fb_fixed_curve_file")
    again = resume("bed.csv").ended(0)
    assert again.runs == old["runs"] and again.stderr.count("taken to be unchanged") == 1 and again.report["inputs"]


def test_a_study_may_save_over_the_state_that_it_starts_from(tmp_path):
    run(*RESUMED[:4], "-fb_elements", 4, "-fb_save", "state", case=None, cwd=tmp_path).solved()
    arguments = [*RESUMED, "-fb_load", "state", "-fb_save", "./state"]
    first = study(*arguments, elements=[8], case=None, cwd=tmp_path)
    assert study(*arguments, elements=[8, 16], case=None, cwd=tmp_path)[:1] == first
