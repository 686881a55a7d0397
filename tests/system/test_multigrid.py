"""The solvers that PETSc builds from the DM: multigrid, fields, nonlinear preconditioners and grid sequencing."""
import pytest

from harness import EXACT, SCHEMES, run

MESH = ["-fb_elements", 32]
SOLVERS = {
    "mg": ("-pc_type mg", "levels=4"),
    "with no matrix": ("-pc_type mg -pc_mg_levels 3", "type: shell"),
    "too many levels": ("-pc_type mg -pc_mg_levels 6", "levels=6"),
    "galerkin": ("-pc_type mg -pc_mg_levels 3 -pc_mg_galerkin", "Using Galerkin"),
    "in a split": ("-pc_type fieldsplit -fieldsplit_u_pc_type mg -fieldsplit_u_pc_mg_levels 3 "
                   "-fieldsplit_u_pc_mg_galerkin", "(fieldsplit_u_mg_levels_2_)"),
    "nested": ("-ksp_type fgmres -pc_type ksp -ksp_ksp_max_it 3 -ksp_pc_type freebound", "type: freebound"),
    "fas": ("-snes_type fas", "(fas_levels_3_)"),
    "npc": ("-snes_type ngmres -npc_snes_type newtonls", "type: freebound"),
    "npc with lu": ("-snes_type ngmres -npc_snes_type newtonls -npc_pc_type lu", "type: lu"),
    "a smoother with entries": ("-pc_type mg -mg_coarse_pc_type svd", "type: svd"),
    "shell": ("-pc_type mg -dm_mat_type shell", "type: shell"),
    "baij": ("-pc_type mg -mat_type baij", "baij"),
}


@pytest.fixture(scope="module")
def expected():
    return run(*EXACT, *MESH).solved()


@pytest.mark.parametrize("ranks", [1, 2])
@pytest.mark.parametrize("name", SOLVERS)
def test_solver_is_used_and_needs_no_repair(name, ranks, expected):
    words, sign = SOLVERS[name]
    result = run(*EXACT, *MESH, *words.split(), "-snes_view", "-malloc_dump", ranks=ranks)
    report = result.solved()
    assert sign in result.stdout and not result.stderr and "default solver" not in report["reason"]
    assert report["surface_error"] == pytest.approx(expected["surface_error"], abs=1e-11)


@pytest.mark.parametrize("scheme, degree", [(scheme, 3) for scheme in SCHEMES] + [("coupled", 2), ("coupled", 7)])
def test_cycles_do_not_grow_with_the_mesh_or_the_degree(scheme, degree):
    for elements in 16, 64:
        report = run(*EXACT, "-fb_elements", elements, "-fb_scheme", scheme, "-fb_degree", degree, "-pc_type", "mg",
                     "-fb_sequence", "false").solved()
        assert report["linear_iterations"] <= 8 * report["iterations"]


@pytest.mark.parametrize("words, ranks", [
    ("-fb_domain annulus -fb_fixed_curve 1+0.2*cos(3*theta) -fb_initial_curve 2 -fb_flux 0.8 -fb_elements 30,9", 2),
    ("-fb_sides neumann -fb_let_g 1 -fb_flux g*(1+0.1*cos(pi*x)) -fb_unknown g -fb_constraint area-1.2", 2),
    ("-fb_fixed_value y -fb_balance flux-1+0.3*x*(1-x)+0.1*curvature", 1),
    ("-fb_sides periodic -fb_width 1 -fb_flux 1+0.1*cos(2*pi*x)*cos(2*pi*y) -fb_elements 8 -fb_degree 2", 2)],
    ids=["ring", "constraint", "tension", "solid"])
def test_levels_serve_other_problems(words, ranks):
    problem = ["-fb_elements", 16, *words.split()]
    expected = run(*problem, case=None).solved()
    for solver in ["-pc_type", "mg"], ["-snes_type", "fas"]:
        result = run(*problem, *solver, case=None, ranks=ranks)
        report = result.solved()
        assert not result.stderr and report["linear_iterations"] <= 10 * report["iterations"]
        assert report["curve_max"] == pytest.approx(expected["curve_max"], abs=1e-10)


@pytest.mark.parametrize("ranks", [1, 2])
def test_grid_sequence_ends_on_the_refined_mesh(ranks, expected):
    result = run(*EXACT, "-fb_elements", 8, "-snes_grid_sequence", 2, "-snes_converged_reason", ranks=ranks)
    report = result.solved()
    assert report["elements"] == [32, 32] and result.stdout.count("Nonlinear solve converged") == 3
    assert report["surface_error"] == pytest.approx(expected["surface_error"], abs=1e-11)


def test_grid_sequence_refines_each_mesh_of_a_study():
    result = run(*EXACT, "-fb_elements", "8,4", "-fb_study_elements", "4,6", "-snes_grid_sequence", 1)
    result.solved()
    assert [report["elements"] for report in result.runs] == [[8, 4], [12, 6]]


@pytest.mark.parametrize("words, message", [
    ("-dm_mat_type sbaij", "-dm_mat_type: 'sbaij' cannot hold"), ("-dm_mat_type shell -pc_type lu", "a shell has none"),
    ("-snes_grid_sequence -1", "-snes_grid_sequence: it must be"), ("-snes_grid_sequence 15", "-fb_elements"),
    ("-pc_type fieldsplit -fieldsplit_u_pc_type mg -fieldsplit_u_pc_mg_levels 2", "-fieldsplit_u_pc_mg_galerkin")])
def test_what_cannot_serve_is_refused(words, message):
    run(*EXACT, *MESH, *words.split()).failed(2, message)
