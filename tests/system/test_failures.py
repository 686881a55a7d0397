"""A solve that cannot succeed says why and where, once."""
import os
import re

import pytest

from harness import MPIEXEC, SCHEMES, command, execute, read_report, read_table, run

FLAT = ["-fb_sides", "neumann", "-fb_elements", 12]


def place(message):
    return [float(word) for word in re.search(r"\(x, y\) = \((\S+), (\S+?)\)", message).groups()]


def fail(*args, code, ranks, case=None):
    """The message, which is all that we print to the standard error."""
    result = run(*args, "-malloc_dump", ranks=ranks, case=case)
    messages = [line for line in result.ended(code).stderr.splitlines() if line.startswith("freebound: ")]
    assert len(messages) == 1, str(result)
    assert code == 2 or not result.runs[0]["converged"] and result.runs[0]["reason"] in messages[0]
    return messages[0]


def test_divergence_of_the_papers_iteration_suggests_newton(ranks):
    message = fail("-fb_let_amplitude", 0.25, "-fb_elements", 16, code=1, ranks=ranks, case="test3")
    assert "diverged" in message and "-fb_jacobian exact" in message


def test_a_first_guess_that_crosses_the_bed(ranks):
    message = fail(*FLAT, "-fb_flux", 1, "-fb_initial_curve", "1.5-2*x", code=2, ranks=ranks)
    assert "-fb_initial_curve" in message and "folds at x = 0.75" in message


def test_a_curve_that_sinks_into_the_bed(ranks):
    message = fail(*FLAT, "-fb_flux", 1, "-fb_free_value", -0.2, "-fb_jacobian", "approximate", code=1, ranks=ranks)
    assert "folds" in message and place(message)[1] <= 0


@pytest.mark.parametrize("scheme", SCHEMES)
def test_flux_that_changes_sign_on_the_first_guess(scheme, ranks):
    message = fail(*FLAT, "-fb_scheme", scheme, "-fb_flux", "0.52-x", code=2, ranks=ranks)
    assert "reaches zero" in message and place(message) == pytest.approx([0.52, 1], abs=0.1)


def test_flux_that_reaches_zero_on_the_way(ranks):
    message = fail(*FLAT, "-fb_flux", "1-3*(y-1)*x^2", "-fb_free_value", 2, "-fb_jacobian", "approximate", code=1,
                   ranks=ranks)
    assert "reaches zero" in message and place(message)[1] > 1.2


def test_nan_that_one_rank_sees_at_the_start(ranks):
    message = fail(*FLAT, "-fb_flux", 1, "-fb_source", "sqrt(0.9-x)", code=2, ranks=ranks)
    assert "-fb_source" in message and "NaN" in message and place(message)[0] > 0.9


def test_nan_that_one_rank_sees_on_the_way(ranks):
    message = fail(*FLAT, "-fb_flux", 0.5, "-fb_source", "1e-3*sqrt(3-1.5*x^9-y)", code=1, ranks=ranks)
    assert "-fb_source" in message and "NaN" in message and place(message)[0] > 0.9


@pytest.mark.parametrize("scheme", SCHEMES)
def test_a_problem_with_no_solution(scheme, ranks):
    message = fail("-fb_let_lambda", 2.6, "-fb_scheme", scheme, code=1, ranks=ranks, case="interior")
    assert "no solution" in message


def test_a_hopeless_problem_is_not_tried_on_a_huge_mesh():
    message = fail("-fb_let_lambda", 2.6, "-fb_elements", 1024, code=1, ranks=1, case="interior")
    assert "-fb_sequence_coarsest" in message


@pytest.mark.parametrize("arguments, phrase", [
    (["-fb_flux", 1], "pinned corner"),
    (["-fb_sides", "periodic"], "-fb_flux is missing"),
    (["-fb_sides", "periodic", "-fb_flux", "1+x"], "periodic"),
    (["-fb_domain", "annulus", "-fb_flux", 1], "is missing"),
    (["-fb_domain", "annulus", "-fb_flux", 1, "-fb_fixed_curve", 1, "-fb_initial_curve", -2], "positive"),
    ([*FLAT, "-fb_flux", 0], "zero"),
    ([*FLAT, "-fb_flux", 1, "-fb_length", "1-2"], "-fb_length"),
    ([*FLAT, "-fb_flux", 1, "-fb_knots_along", "sin(3*t)"], "-fb_knots_along"),
    ([*FLAT, "-fb_flux", 1, "-fb_spectrum", 16], "only 15 eigenvalues"),
    ([*FLAT, "-fb_flux", 1, "-fb_elements", 2000000], "at most"),
    ([*FLAT, "-fb_flux", 1, "-fb_study_elements", "4,900000"], "900000 x 900000"),
    ([*FLAT, "-fb_flux", 1, "-fb_view_curve", "nowhere/curve.csv"], "-fb_view_curve"),
    ([*FLAT, "-fb_flux", 1, "-fb_let_a", 1, "-fb_continue", "a", "-fb_continue_to", 2], "does not depend"),
    (["-fb_wave_height", -1], "-fb_wave_height"),
    (["-fb_wave_height", 0.1, "-fb_update", "normal"], "moves vertically"),
    (["-fb_wave_height", 0.1, "-fb_wave_vorticity", "y"], "-fb_wave_vorticity"),
])
def test_refused_before_any_solve(arguments, phrase):
    result = run(*arguments, "-malloc_dump", case=None)
    result.failed(2, phrase)
    assert result.report is None and not result.stdout


def test_failure_keeps_earlier_files(tmp_path, ranks):
    files = {"-fb_save": "state", "-fb_view_curve": "curve.csv", "-fb_view_solution": "u.vts"}
    arguments = [word for pair in files.items() for word in pair] + ["-fb_report", "report.json", "-fb_elements", 8]
    run(*arguments, case="interior", cwd=tmp_path, ranks=ranks).solved()
    before = {name: (tmp_path / name).read_bytes() for name in files.values()}
    run(*arguments, "-fb_let_lambda", 2, case="interior", cwd=tmp_path, ranks=ranks).ended(1)
    assert before == {name: (tmp_path / name).read_bytes() for name in files.values()}
    assert not read_report(tmp_path / "report.json")["runs"][0]["converged"]


def test_check_tells_the_size_and_solves_nothing(ranks):
    result = run("-fb_check", "-fb_elements", 20000, ranks=ranks).ended(0)
    assert "400080000 unknowns" in result.stdout and result.report is None
    total, each = map(float, re.search(r"about (\d+) MB in all and (\d+) MB", result.stdout).groups())
    assert total == pytest.approx(ranks * each, abs=2) and 100 < total * 1e6 / 400080000 < 400
    run("-fb_check", "-fb_flux", "log(0-y)", ranks=ranks).ended(2)


THIN = ["-fb_width", 1, "-fb_sides", "periodic", "-fb_flux", 2, "-fb_elements"]


def test_the_memory_grows_no_faster_than_a_long_axis(ranks):
    def megabytes(elements):
        told = run(*THIN, elements, "-fb_check", case=None, ranks=ranks).ended(0).stdout
        return float(re.search(r"(\d+) MB on each rank", told)[1])

    assert megabytes("2,40000,2") == pytest.approx(2 * megabytes("2,20000,2"), rel=0.05)


def test_the_surfaces_blocks_must_fit_the_indices():
    result = run(*THIN, "3000,3000,1", "-fb_degree", 8, "-fb_check", case=None)
    if "64-bit indices" in run("-version", case=None).stdout:
        result.ended(0)
    else:
        result.failed(2, "32-bit indices")


@pytest.mark.parametrize("output", ["full", "closed pipe", "closed"])
def test_a_summary_that_is_lost_is_a_failure_but_loses_no_file(output, tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    with open(writer, "w") as pipe, open("/dev/full", "w") as full:
        stream = {"full": {"stdout": full}, "closed pipe": {"stdout": pipe},
                  "closed": {"preexec_fn": lambda: os.close(1)}}[output]
        result = run("-fb_view_curve", "curve.csv", "-snes_monitor", case="flat", cwd=tmp_path, **stream)
    assert result.code == 2 and result.stderr.count("cannot write to the standard output") == 1
    assert result.runs[0]["converged"] and read_table(tmp_path / "curve.csv")


def test_ranks_agree_that_the_summary_is_lost():
    result = execute([MPIEXEC, "-n", 2, "sh", "-c", '"$@" >/dev/full', "sh", *command(case="flat")])
    result.failed(2, "cannot write to the standard output")


@pytest.mark.parametrize("words, phrase", [
    ("-fb_flux 1 -fb_let_Head 1", "-fb_let_Head: no formula uses Head"), ("-fb_Degre 3", "-fb_Degre: there is no"),
    ("-fb_flux Head -fb_let_Head 1+", "-fb_let_Head: expected"), ("-fb_scheme Best", "'Best' is not a choice"),
    ("-fb_flux 1 -fb_continue Head -fb_continue_to 2", "it needs -fb_let_Head"),
    ("-fb_flux 1 -fb_let_Head 1 -fb_continue Head -fb_continue_to 2", "does not depend on Head"),
    ("-fb_flux 1 -fb_unknown Q -fb_constraint area-1", "it needs -fb_let_Q")])
def test_messages_keep_the_users_case(words, phrase):
    run(*FLAT, *words.split(), case=None).failed(2, phrase)


def test_the_summary_keeps_the_users_case_and_the_report_does_not(ranks, tmp_path):
    words = "-fb_flux Q -fb_let_Q 1 -fb_unknown Q -fb_let_Area0 1 -fb_constraint area-Area0 -fb_save state"
    words += " -fb_continue Area0 -fb_continue_to 1.1 -KSP_Typo 1"
    result = run(*FLAT, *words.split(), case=None, ranks=ranks, cwd=tmp_path)
    r = result.solved()
    assert re.search(r"^ +Area0 +curve min.*^  Q +0\.909", result.stdout, re.MULTILINE | re.DOTALL)
    assert "-KSP_Typo: nothing used" in result.stderr and "ends at Area0" in r["reason"]
    assert r["parameter"] == result.report["options"]["-fb_continue"] == "area0" and list(r["parameters"]) == ["q"]
    assert b"area0" in (tmp_path / "state").read_bytes()
