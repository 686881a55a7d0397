"""PETSc's options reach the solver and work."""
import re

import pytest

from harness import EXACT, OPTIONS, SCHEMES, run, study

MESH = ["-fb_elements", 16]
SOLVERS = {
    "matrix-free": (["-snes_mf_operator"], "type: mffd"),
    "bcgs": (["-ksp_type", "bcgs"], "type: bcgs"),
    "fgmres": (["-ksp_type", "fgmres"], "type: fgmres"),
    "asm": (["-pc_type", "asm"], "type: asm"),
    "fieldsplit": (["-pc_type", "fieldsplit", "-fieldsplit_curve_pc_type", "jacobi"], "(fieldsplit_u_)"),
    "amg": (["-options_file", OPTIONS / "amg.opts"], "type: gamg"),
    "direct": (["-options_file", OPTIONS / "direct.opts"], "perform factorization: mumps"),
}


@pytest.fixture(scope="module")
def expected():
    return [r["surface_error"] for r in study(*MESH, schemes=SCHEMES)]


@pytest.mark.parametrize("jacobian", ["approximate", "exact"])
@pytest.mark.parametrize("name", SOLVERS)
def test_solver_is_used_and_finds_the_same_solution(name, jacobian, expected):
    arguments, sign = SOLVERS[name]
    result = run(*MESH, *arguments, "-fb_jacobian", jacobian, "-snes_view", "-fb_study_schemes", ",".join(SCHEMES),
                 "-malloc_dump", ranks=2)
    if name == "direct" and "Could not locate a solver" in result.stderr:
        pytest.skip("this PETSc has no parallel LU")
    result.solved()
    assert sign in result.stdout and not result.stderr
    assert [r["surface_error"] for r in result.runs] == pytest.approx(expected, abs=1e-11)


@pytest.mark.parametrize("arguments", [
    ["-snes_fd_color"], ["-snes_mf"], ["-snes_linesearch_type", "bt"], ["-snes_ksp_ew"], ["-snes_lag_jacobian", 2],
    ["-ksp_type", "preonly", "-pc_type", "lu"], ["-pc_type", "lu", "-pc_factor_mat_solver_type", "petsc"],
    ["-ksp_type", "preonly"], ["-ksp_rtol", 0.1], ["-pc_type", "redistribute"]],
    ids=lambda words: " ".join(map(str, words)))
def test_other_settings_do_not_cost_accuracy(arguments):
    r = run("-fb_jacobian", "exact", "-fb_elements", 6, *arguments, case="test1").solved()
    assert r["surface_error"] < 1e-12


def test_monitor_prints_every_iterate(ranks):
    result = run(*MESH, "-snes_monitor", ranks=ranks)
    history = result.solved()["history"]
    norms = [float(norm) for norm in re.findall(r"SNES Function norm (\S+)", result.stdout)]
    assert norms == pytest.approx([entry["residual"] for entry in history], rel=1e-3)


@pytest.mark.parametrize("arguments", [[], EXACT], ids=["approximate", "exact"])
def test_iteration_limit(arguments, ranks):
    result = run(*MESH, *arguments, "-snes_max_it", 2, ranks=ranks)
    assert "-snes_max_it" in result.ended(1).stderr
    assert result.runs[0]["iterations"] == 2 and not result.runs[0]["converged"]


def test_looser_tolerances_stop_earlier():
    full = run(*MESH).solved()["iterations"]
    for option in "-snes_rtol", "-snes_atol", "-snes_stol":
        assert run(*MESH, option, 1e-4).solved()["iterations"] < full


def test_a_viewer_gets_the_assembled_matrix(ranks):
    result = run(*EXACT, "-fb_elements", 8, "-ksp_view_mat", "::ascii_info", ranks=ranks)
    result.solved()
    used, allocated = re.search(r"total: nonzeros=(\d+), allocated nonzeros=(\d+)", result.stdout).groups()
    assert used == allocated and "aij" in result.stdout


def test_log_view_shows_our_events(ranks):
    output = run(*EXACT, "-log_view", ranks=ranks).ended(0).stdout
    for event in "FbSetUp", "FbResidual", "FbLinearize", "FbOperator", "FbSeparable", "FbTransfer", "FbNorms":
        assert re.search(rf"^{event} +[1-9]", output, re.MULTILINE)
    assert "FbAssemble" not in output


@pytest.mark.parametrize("case, arguments, decisions", [
    ("test3", [*EXACT, "-fb_scheme", "collocation", "-fb_degree", 4, "-fb_elements", 32],
     ["-fb_flux is derived", "The units are", "elements on", "Greville points", "from the coarser solution",
      "applied without a matrix", "ADI takes", ": done"]),
    ("channel", ["-fb_continue", "head", "-fb_continue_to", 1.375],
     ["is not given", "The parameter counts", "The path has come", "Seeking eigenvalues", "which is one"]),
    ("wave", [], ["branch from the flat flow", "graded by", "The path has come"])], ids=["solve", "branch", "wave"])
def test_info_tells_the_decisions(case, arguments, decisions, ranks, tmp_path):
    run(*arguments, "-info", "log", case=case, ranks=ranks, cwd=tmp_path).solved()
    lines = [line for line in (tmp_path / "log.0").read_text().splitlines() if "Freebound: " in line]
    for decision in decisions:
        assert any(decision in line for line in lines), decision


@pytest.mark.parametrize("words, ranks", [
    ("-snes_convergence_estimate", 2), ("-fb_check -snes_convergence_estimate", 1),
    ("-fb_spectrum 2 -st_pc_type mg -st_pc_mg_levels 2", 1)])
def test_a_solver_that_cannot_have_its_meshes_is_refused_by_name(words, ranks):
    result = run(*words.split(), ranks=ranks)
    result.failed(2, [word for word in words.split() if word[0] == "-"][-1] + ": it is not supported")
    assert result.report is None


@pytest.mark.parametrize("words", ["-pc_type mg -pc_mg_levels 1 -snes_grid_sequence 0",
                                   "-pc_mg_levels 3 -flow_pc_type mg -flow_pc_mg_levels 3"])
def test_levels_that_need_no_other_mesh_are_let_through(words):
    run(*EXACT, "-fb_elements", 8, *words.split()).solved()
