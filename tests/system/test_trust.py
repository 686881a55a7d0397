"""Whatever the solver is told to do, a run is right or says that it has failed."""
import math
import re

import pytest

from harness import EXACT, OPTIONS, run

MESH = [*EXACT, "-fb_elements", 8]


def choices(option):
    """Every type that this PETSc has."""
    line = re.search(rf"^ +{option} <.*\(one of\) (.*) \(", run(*MESH, "-help").ended(0).stdout, re.MULTILINE)
    return sorted(line[1].split())


@pytest.fixture(scope="module")
def expected():
    return run(*MESH).solved()


def right_or_refused(result, expected):
    if result.code:
        assert result.code in (1, 2) and "internal error" not in result.stderr, str(result)
        assert len(re.findall(r"^freebound: (?!warning)", result.ended(result.code).stderr, re.MULTILINE)) == 1
        return False
    r = result.solved()
    for field in "surface_error", "curve_min", "curve_max":
        assert r[field] == pytest.approx(expected[field], abs=1e-11), str(result)
    return True


@pytest.mark.parametrize("option, least, must_solve", [
    ("-snes_type", 15, {"newtonls", "newtontr", "fas"}), ("-snes_linesearch_type", 6, {"bt", "basic", "shell"}),
    ("-ksp_type", 40, {"gmres", "fgmres", "bcgs", "bicg", "lgmres", "tfqmr", "lsqr"})])
def test_every_type(option, least, must_solve, expected, ranks):
    types = choices(option)
    solved = {name for name in types if right_or_refused(run(*MESH, option, name, ranks=ranks), expected)}
    assert len(types) >= least and must_solve <= solved


@pytest.mark.parametrize("arguments", [
    "-ksp_atol 1", "-ksp_rtol 0.9", "-snes_type ksponly", "-snes_convergence_test skip -snes_max_it 1",
    "-ksp_convergence_test skip -ksp_max_it 1", "-ksp_converged_maxits -ksp_max_it 0", "-ksp_constant_null_space",
    "-snes_linesearch_damping 1e-20 -snes_max_it 9", "-snes_linesearch_type bt -snes_linesearch_minlambda 0.9",
    "-pc_type none -ksp_atol 1e-3", "-snes_norm_schedule none -snes_max_it 1", "-ksp_divtol 1e-3",
    "-snes_max_linear_solve_fail 99 -ksp_max_it 0", "-snes_type ngmres -npc_snes_type ksponly"])
def test_settings_that_can_stop_a_solve_early(arguments, expected, ranks):
    right_or_refused(run(*MESH, *arguments.split(), ranks=ranks), expected)


@pytest.mark.parametrize("arguments", [
    "-npc_snes_type newtonls", "-snes_type anderson -npc_snes_type newtonls", "-snes_type newtontr",
    "-snes_type qn -snes_qn_scale_type jacobian", "-snes_lag_jacobian -2"])
def test_settings_that_solve_by_themselves(arguments, expected, ranks):
    result = run(*MESH, *arguments.split(), ranks=ranks)
    assert right_or_refused(result, expected) and "default solver" not in result.runs[0]["reason"]


def test_a_type_that_runs_on_at_the_solution_has_found_it():
    arguments = [*EXACT, "-fb_elements", 64]
    result = run(*arguments, "-snes_type", "qn", "-npc_snes_type", "newtonls")
    assert right_or_refused(result, run(*arguments).solved()) and not result.stderr


def test_a_result_that_is_nearly_right_is_finished_with_a_warning(expected, ranks):
    result = run(*MESH, "-snes_type", "ksponly", "-malloc_dump", ranks=ranks)
    assert right_or_refused(result, expected)
    assert re.search(r"warning: the SNES ended with CONVERGED_ITS, but its result had an error of \de-0\d",
                     result.stderr)
    assert len(result.runs[0]["history"]) == result.runs[0]["iterations"] + 1 > 2


@pytest.mark.parametrize("tolerance", [["-snes_stol", 0.05], ["-snes_rtol", 0.99], ["-snes_atol", 1]])
def test_the_users_tolerance_is_the_one_that_counts(tolerance):
    result = run(*MESH, "-fb_let_amplitude", 0.02, "-snes_type", "ksponly", *tolerance)
    assert result.solved()["iterations"] == 1 and result.runs[0]["surface_error"] > 1e-4 and not result.stderr


def test_a_line_search_that_stops_early_does_not_leave_the_coarser_meshs_error(ranks):
    r = run(*EXACT, "-fb_degree", 5, "-fb_elements", 64, "-snes_linesearch_type", "cp", ranks=ranks).solved()
    assert r["surface_error"] == pytest.approx(9.19e-13, rel=0.02)


def test_a_solution_overwritten_with_random_numbers_is_not_reported(ranks):
    result = run("-fb_elements", 8, "-snes_type", "vinewtonrsls", case="flat", ranks=ranks)
    right_or_refused(result, {"surface_error": None, "curve_min": 1, "curve_max": 1})


@pytest.mark.parametrize("version", [1, 2, 3])
def test_eisenstat_and_walkers_tolerances(version, ranks):
    r = run("-fb_domain", "annulus", "-fb_fixed_curve", 1, "-fb_initial_curve", "2+0.1*cos(3*theta)", "-fb_flux",
            "exp(-1)", "-snes_ksp_ew", "-snes_ksp_ew_version", version, case=None, ranks=ranks).solved()
    assert r["curve_max"] == pytest.approx(math.e, abs=1e-9)


@pytest.mark.parametrize("depth", [400, 4000, 40000])
def test_a_gentle_swell_in_deep_water(depth, ranks):
    """Babenko's equation gives the speed in infinite depth."""
    r = run("-fb_wave_height", 2, "-fb_length", 40, "-fb_wave_depth", depth, "-fb_wave_gravity", 9.81, "-fb_degree", 5,
            case=None, ranks=ranks).solved()
    assert r["wave"]["bed_speed"] == pytest.approx(8.000786323674, abs=1e-7)


SLOPE = ["-fb_sides", "neumann", "-fb_fixed_curve", "-x", "-fb_flux", 1, "-fb_degree", 5, "-fb_elements", 64]


@pytest.mark.parametrize("power", [4, 5, 6])
def test_strong_grading_needs_no_matrix(power, ranks):
    """The area is the limit of direct solves on finer meshes."""
    result = run(*SLOPE, "-fb_knots_along", f"t^{power}", "-fb_knots_across", f"t^{power}", case=None, ranks=ranks)
    assert result.solved()["area"] == pytest.approx(1.2181528855, abs=2e-9) and "stalled" not in result.stdout


RIVER = ["-fb_length", 90, "-fb_sides", "neumann", "-fb_free_value", 5, "-fb_flux", "sqrt(1+2*9.81*(2.5-y))",
         "-fb_initial_curve", 2.5, "-fb_fixed_curve", "-2.5+0.5*sin(x/10)+0.1*sin(3*x)", "-fb_elements", "512,8",
         "-fb_sequence", "false"]


RESONATOR = ["-fb_length", 40, "-fb_sides", "neumann", "-fb_source", "100*(u-y)", "-fb_flux", "1+0.001*cos(x^2/10)",
             "-fb_elements", "256,8", "-fb_sequence", "false"]


def test_a_slow_river_needs_no_matrix(ranks):
    """It has hundreds of standing waves."""
    r = run(*RIVER, "-pc_freebound_max_strength", "separable", "-malloc_dump", case=None, ranks=ranks).solved()
    assert r["curve_max"] == pytest.approx(run(*RIVER, "-pc_type", "lu", case=None).solved()["curve_max"], abs=1e-9)
    assert r["linear_iterations"] <= 15 * r["iterations"]


def test_a_stalled_linear_solver_recovers(ranks):
    """A source that grows fast with u has hundreds of negative eigenvalues, which the separable operator lacks."""
    if "mumps" not in run(*MESH, "-pc_type", "lu", "-snes_view").ended(0).stdout:
        pytest.skip("this PETSc has no LU that pivots")
    result = run(*RESONATOR, "-malloc_dump", case=None, ranks=ranks)
    stages = re.findall(r"GMRES stalled; going on with (.*)", result.stdout)
    direct = run(*RESONATOR, "-pc_type", "lu", case=None, ranks=ranks).solved()
    assert result.solved()["curve_max"] == pytest.approx(direct["curve_max"], abs=1e-9)
    assert stages == ["incomplete factors", "a direct solver"]


def test_recovery_can_be_limited():
    result = run(*RESONATOR, "-pc_freebound_max_strength", "separable", "-ksp_gmres_restart", 20, "-fb_homotopy",
                 "never", case=None)
    assert "linear solve" in result.failed(1) and "stalled" not in result.stdout


@pytest.mark.parametrize("damping", [0.5, 0.2])
def test_damping_shortens_every_step(damping, expected, ranks):
    full = run(*MESH, "-snes_linesearch_monitor", ranks=ranks)
    result = run(*MESH, "-snes_linesearch_damping", damping, "-snes_linesearch_monitor", ranks=ranks)
    assert right_or_refused(result, expected) and not result.stderr
    assert result.runs[0]["history"][1]["step"] == pytest.approx(damping * full.runs[0]["history"][1]["step"])
    assert result.stdout.count(f"Line search: lambda {damping} ") == result.runs[0]["iterations"]
    assert full.stdout.count("Line search: lambda 1") == full.runs[0]["iterations"]


def test_the_line_search_keeps_to_its_limits():
    """The first step would raise the curve by a half, and the flux is not defined a hundredth above the guess."""
    arguments = ["-fb_sides", "periodic", "-fb_flux", "0.5+1e-6*sqrt(1.01-y)", "-fb_initial_curve", 1,
                 "-fb_elements", 8, "-fb_homotopy", "never", "-snes_linesearch_monitor"]

    def tried(*limit):
        """The values of lambda in each line search."""
        lambdas = re.findall(r"lambda (\S+) ", run(*arguments, *limit, case=None).ended(1).stdout)
        return [[1, *map(float, search.split())] for search in re.split(r"\b1\.(?!\d)", " ".join(lambdas))[1:]]

    assert 1 / 256 <= min(map(min, tried())) < 1 / 64
    assert max(map(len, tried("-snes_linesearch_max_it", 1))) == 2
    assert 0.2 <= min(map(min, tried("-snes_linesearch_minlambda", 0.2))) <= 0.5


def test_a_linear_solve_may_end_at_its_limit(expected, ranks):
    run(*MESH, "-ksp_max_it", 2, ranks=ranks).failed(1, "DIVERGED_ITS")
    result = run(*MESH, "-ksp_max_it", 2, "-ksp_converged_maxits", "-ksp_converged_reason", ranks=ranks)
    assert right_or_refused(result, expected) and "CONVERGED_ITS iterations 2" in result.stdout


@pytest.mark.parametrize("arguments", [["-snes_linesearch_order", 2], ["-fb_spectrum", 2, "-st_shift", -1]])
def test_a_flag_that_can_do_nothing_gets_a_warning(arguments):
    assert f"warning: {arguments[-2]}: " in run(*MESH, *arguments).ended(0).stderr


@pytest.mark.parametrize("monitor, sign", [("-snes_monitor", "SNES Function"), ("-ksp_monitor", "KSP Residual"),
                                           ("-ksp_converged_reason", "Linear solve"), ("-eps_monitor", "EPS nconv")])
def test_a_monitors_file_gets_every_line(monitor, sign, tmp_path, ranks):
    arguments = [*EXACT, "-fb_study_elements", "32,64", "-fb_spectrum", 1, monitor]
    (tmp_path / "log").write_text(f"{sign} of an earlier run\n")
    run(*arguments, ":log", cwd=tmp_path, ranks=ranks).solved()
    shown = re.findall(rf"{sign}\D*[\d.e+-]+", run(*arguments, ranks=ranks).ended(0).stdout)
    assert re.findall(rf"{sign}\D*[\d.e+-]+", (tmp_path / "log").read_text()) == shown and len(shown) > 4
    assert "earlier" not in (tmp_path / "log").read_text()


@pytest.mark.parametrize("case, arguments, code", [
    ("flat", ["-fb_source", "0.1*sqrt(max(y-0.5,0))"], 0), ("flat", ["-fb_spectrum", 3], 0),
    ("flat", ["-fb_flux", "log(0-y)"], 2), ("flat", ["-fb_length", "1/0"], 2),
    ("flat", ["-fb_flux", 0.5, "-fb_source", "1e-3*sqrt(1.5-y)"], 1), ("wave", ["-fb_wave_height", 5], 1),
    ("curved_bed", ["-fb_study_elements", "8,16,32"], 0), ("interior", ["-fb_let_lambda", 2.6], 1),
    ("channel", "-fb_continue head -fb_continue_to 1.3 -fb_continue_switch 1 -fb_continue_steps 7".split(), 0),
    *[(path.stem, [], 0) for path in sorted(OPTIONS.glob("*.opts")) if path.stem not in ("amg", "direct")]])
def test_floating_point_traps_stay_silent(case, arguments, code):
    files = ["-fb_view_curve", "curve.csv", "-fb_view_solution", "u.vts", "-fb_save", "state"]
    run("-fp_trap", *arguments, *files, case=case).ended(code)


@pytest.mark.parametrize("arguments", [["-eps_target", 10], ["-st_ksp_rtol", 0.1]])
def test_the_spectrum_is_the_lowest_whatever_slepc_is_told(arguments, ranks):
    result = run("-fb_spectrum", 3, *arguments, "-malloc_dump", case="flat", ranks=ranks)
    assert result.solved()["spectrum"] == pytest.approx([1] + 2 * [2 * math.pi / math.tanh(2 * math.pi)], abs=1e-5)
    assert "warning" in result.stderr
