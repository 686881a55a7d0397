"""Layers and tubes: against the plane, closed forms and manufactured solutions."""
import functools
import math
import re

import pytest

from harness import EXACT, OPTIONS, ROOT, SCHEMES, read_table, run, study, with_definitions

# Turns options/test3.opts into a layer with a sine each way.
TEST3 = [*EXACT, "-fb_width", 1, "-fb_let_alpha", "amplitude*sin(2*pi*x)*sin(2*pi*y)", "-fb_let_eta", "z/(1+alpha)"]
NO_ESTIMATE = ["-fb_sequence", "false"]  # for a mesh too coarse to be halved, that takes finer ones
SHORT_TUBE = ["-fb_width", 0.5, "-fb_sides", "neumann"]
COAT = 1.7632228343518968  # r ln r = 1


def solve(text, *more, **options):
    return run(*text.split(), *NO_ESTIMATE, *more, case=None, **options)


def extremes(r):
    return [r["curve_min"], r["curve_max"]]


@pytest.mark.parametrize("scheme, degree, meshes", [
    ("coupled", 2, [12, 24]), ("coupled", 3, [8, 16]), ("decoupled", 4, [8, 12]), ("collocation", 3, [16, 32]),
    ("collocation", 5, [12, 24])])
def test_full_order(scheme, degree, meshes):
    r = study(*TEST3, "-fb_scheme", scheme, "-fb_degree", degree, *NO_ESTIMATE, "-fb_elements", "4,4,1",
              elements=meshes)[-1]
    assert r["elements"] == [meshes[1], meshes[1], meshes[1] // 4] and r["area"] is None
    assert min(r["surface_order"], r["solution_order"]) > degree + 0.7
    assert r["volume"] == pytest.approx(1, abs=1e-4)


def test_the_highest_degree():
    """One element holds this solution, and its Gauss points integrate the equations exactly."""
    r = solve("-fb_width 1 -fb_degree 8 -fb_elements 1 -fb_exact_curve 1+x^2*y^2*(1-x)*(1-y) "
              "-fb_exact_solution z+x*y*z").solved()
    assert max(r["surface_error"], r["solution_error"]) < 1e-11


def test_the_papers_iteration_finds_the_same_solutions():
    mesh = [*TEST3, *NO_ESTIMATE, "-fb_let_amplitude", "1/32", "-fb_elements", "8,8,4"]
    exact, paper = (study(*mesh, "-fb_jacobian", kind, schemes=SCHEMES) for kind in ("exact", "approximate"))
    assert [r["surface_error"] for r in paper] == pytest.approx([r["surface_error"] for r in exact], abs=1e-11)
    assert max(r["surface_error"] for r in exact) < 1e-3


# Plane problems of length 0.8. {s} runs along the curve, from the side {first} to {last}, and {h} is the height.
SECTIONS = {
    "bed": "-fb_sides periodic -fb_fixed_curve 0.1*cos(2.5*pi*{s}) -fb_flux 1+0.1*sin(2.5*pi*{s}) -fb_source u*{h}/5",
    "machining": "-fb_sides periodic -fb_fixed_curve 0.1*cos(2.5*pi*{s}) -fb_flux 2*n{h} -fb_initial_curve 0.5",
    "inflow": "-fb_sides neumann -fb_flux 1.2 -fb_{first}_flux 0.1*{h}*(1-{h}) -fb_coefficient 1+u*{s}/2",
    "meniscus": "-fb_sides neumann -fb_balance curvature+{h}-1 -fb_{first}_angle pi/3 -fb_{last}_end pinned",
    "sides": "-fb_sides neumann -fb_flux 1+0.1*sin(1.25*pi*{s}) -fb_{first}_value {h} -fb_{last}_value {h}"}


@functools.lru_cache(maxsize=None)
def in_the_plane(name):
    text = SECTIONS[name].format(s="x", h="y", first="left", last="right")
    return study(*text.split(), "-fb_length", 0.8, "-fb_elements", "12,6", schemes=SCHEMES[::2], case=None)


@pytest.mark.parametrize("names, mesh", [
    (dict(s="x", first="left", last="right"), "-fb_length 0.8 -fb_width 2 -fb_elements 12,2,6"),
    (dict(s="y", first="front", last="back"), "-fb_width 0.8 -fb_length 2 -fb_elements 2,12,6")], ids=["x", "y"])
@pytest.mark.parametrize("name", SECTIONS)
def test_data_that_vary_one_way_give_the_planes_answer(name, names, mesh):
    text = SECTIONS[name].format(h="z", **names) + " " + mesh
    runs = study(*text.split(), *NO_ESTIMATE, schemes=SCHEMES[::2], case=None)
    for spatial, plane in zip(runs, in_the_plane(name), strict=True):
        assert [*extremes(spatial), spatial["volume"] / 2] == pytest.approx([*extremes(plane), plane["area"]], abs=1e-9)


def test_data_that_vary_along_a_diagonal_give_it_too():
    text = "-fb_sides periodic -fb_degree 4 -fb_fixed_curve 0.01*cos(t0) -fb_balance flux-0.1*curvature-2-0.1*sin(t0)"
    plane = solve(text, "-fb_let_t0", "2*pi*sqrt(2)*x", "-fb_length", "1/sqrt(2)", "-fb_elements", "16,4").solved()
    spatial = solve(text, "-fb_let_t0", "2*pi*(x+y)", "-fb_width", 1, "-fb_elements", "16,16,4").solved()
    assert plane["curve_max"] - plane["curve_min"] > 0.005
    assert [*extremes(spatial), spatial["volume"]] == pytest.approx(
        [*extremes(plane), plane["area"] * math.sqrt(2)], abs=1e-7)


@pytest.mark.parametrize("scheme", SCHEMES)
def test_a_round_rod_gets_a_round_coat(scheme):
    r = run(*SHORT_TUBE, *NO_ESTIMATE, "-fb_initial_curve", "1.6+0.05*sin(2*theta)*cos(2*pi*z)", "-fb_elements",
            "8,3,8", "-fb_degree", 5, "-fb_scheme", scheme, case="exterior").solved()
    assert [*extremes(r), r["volume"]] == pytest.approx([COAT, COAT, math.pi * (COAT**2 - 1) / 2], abs=1e-6)


@pytest.mark.parametrize("scheme, meshes", [("coupled", [12, 24]), ("collocation", [24, 48])])
def test_a_twisted_tube_has_full_order(scheme, meshes):
    text = ("-fb_domain annulus -fb_width 4 -fb_sides periodic -fb_fixed_curve 1+0.05*cos(theta+pi*z/2) -fb_let_c "
            "2+0.1*cos(theta-pi*z/2) -fb_exact_curve c -fb_exact_solution log(r/c) -fb_initial_curve 2")
    r = study(*text.split(), *NO_ESTIMATE, "-fb_scheme", scheme, "-fb_elements", "3,3,1", elements=meshes,
              case=None)[-1]
    assert min(r["surface_order"], r["solution_order"]) > 3.7


def test_a_rod_drawn_out_from_an_outline_gives_the_planes_answer():
    outline = ["-fb_fixed_curve_x", "2*cos(2*pi*t)", "-fb_fixed_curve_y", "sin(2*pi*t)+3"]
    text = "-fb_domain annulus -fb_fixed_value 1 -fb_free_value 0 -fb_flux -2"
    plane = solve(text, *outline, "-fb_elements", "32,8").solved()
    spatial = solve(text, *outline, *SHORT_TUBE, "-fb_elements", "32,1,8").solved()
    assert spatial["volume"] == pytest.approx(plane["area"] / 2, abs=1e-5)


# The surface c has the slopes cx and cy and the curvature `bend`, and the field v has the flux g there.
PARTS = {"sx": "sin(pi*x)*cos(pi*y)", "sy": "cos(pi*x)*sin(pi*y)", "cx": "0-0.1*pi*sx", "cy": "0-0.1*pi*sy",
         "cxx": "0-pi^2*(c-1)", "cxy": "0.1*pi^2*sin(pi*x)*sin(pi*y)", "stretch": "sqrt(1+cx^2+cy^2)",
         "vx": "cosh(z)*cx", "vy": "cosh(z)*cy", "vz": "sinh(z)*c", "g": "(vz-cx*vx-cy*vy)/stretch",
         "bend": "(2*cx*cy*cxy-cxx*(2+cx^2+cy^2))/stretch^3"}
KNOWN = ("-fb_let_c 1+0.1*cos(pi*x)*cos(pi*y) -fb_exact_curve c -fb_let_v cosh(z)*c -fb_exact_solution v "
         "-fb_initial_curve c+0.03*(sin(pi*x)*sin(pi*y/size))^2 -fb_width size -fb_elements 2,2,1 ")
EVEN, SKEW = KNOWN + "-fb_let_size 1 -fb_sides neumann ", KNOWN + "-fb_let_size 0.7 "
TERMS = {
    "pinned sides and a coefficient": SKEW + "-fb_coefficient 1+u^2/2+x*y*z",
    "graded knots": EVEN + "-fb_knots_along t*(3+t) -fb_knots_lateral t*(4-t) -fb_knots_across t*(3-t)",
    "fluxes": SKEW + "-fb_fixed_curve 0.2 -fb_fixed_flux v-u-vz -fb_back_flux vy+v-u",
    "normal": EVEN + "-fb_flux vx*nx+vy*ny+vz*nz+c-z",
    "gradient": EVEN + "-fb_balance ux^2+uy^2+uz^2-vx^2-vy^2-vz^2+c-z",
    "tension": SKEW + "-fb_balance curvature-bend+flux-g+z-c",
    "volume": EVEN + "-fb_flux g+p*z -fb_let_p 0.1 -fb_unknown p -fb_constraint volume-1"}


def arguments(term):
    return with_definitions(TERMS[term], PARTS)


@pytest.mark.parametrize("term", TERMS)
def test_general_conditions_have_full_order(term):
    r = study(*arguments(term), *NO_ESTIMATE, "-fb_elements", 1, elements=[6, 12], case=None)[-1]
    assert min(r["surface_order"], r["solution_order"]) > 3.7


@pytest.mark.parametrize("term", ["normal", "tension", "volume"])
def test_and_so_by_collocation(term):
    r = study(*arguments(term), "-fb_scheme", "collocation", elements=[16, 32], case=None)[-1]
    assert min(r["surface_order"], r["solution_order"]) > 3.6


@pytest.mark.parametrize("scheme", ["coupled", "collocation"])
def test_the_meniscus_in_a_square_pipe_is_a_sphere(scheme):
    """At this angle its radius is 2 for a side of 1."""
    angles = [word for side in ("left", "right", "front", "back") for word in (f"-fb_{side}_angle", "acos(1/4)")]
    r = solve("-fb_width 1 -fb_sides neumann -fb_balance curvature+p -fb_let_p 0.5 -fb_unknown p -fb_constraint "
              "volume-1 -fb_degree 5 -fb_elements 8,8,1", *angles, "-fb_scheme", scheme).solved()
    assert [r["curve_max"] - r["curve_min"], r["parameters"]["p"]] == pytest.approx([2 - math.sqrt(3.5), 1], abs=1e-6)


def test_a_film_between_a_ring_and_a_plate_is_a_catenoid():
    result = solve("-fb_domain annulus -fb_width 0.6 -fb_sides neumann -fb_fixed_curve 0.3 -fb_balance curvature "
                   "-fb_initial_curve cosh(0.3) -fb_front_end pinned -fb_back_angle pi/2-atan(sinh(0.3)) -fb_degree 4 "
                   "-fb_elements 4,8,1")
    assert extremes(result.solved()) == pytest.approx([1, math.cosh(0.3)], abs=1e-8)
    assert "could shift" not in result.stdout


def test_pinned_edges_that_vary_leave_nothing_to_slide():
    """A film is highest and lowest on its edges."""
    result = solve("-fb_width 0.5 -fb_sides periodic,neumann -fb_balance curvature -fb_front_end pinned -fb_back_end "
                   "pinned -fb_initial_curve 1+1e-3*cos(2*pi*(x-y)) -fb_elements 8,4,1")
    assert extremes(result.solved()) == pytest.approx([0.999, 1.001], abs=1e-5) and "could" not in result.stdout


def test_a_dam_has_dupuits_discharge_in_either_direction():
    dam = "-fb_fixed_flux 0 -fb_flux 0 -fb_free_value z "
    along = solve(dam + "-fb_length 0.5 -fb_width 2 -fb_sides dirichlet,neumann -fb_left_value 1 -fb_right_value "
                  "max(z,0.5) -fb_right_end sliding -fb_initial_curve 1-x/2 -fb_elements 8,1,8").solved()
    lateral = solve(dam + "-fb_length 2 -fb_width 0.5 -fb_sides neumann,dirichlet -fb_front_value 1 -fb_back_value "
                    "max(z,0.5) -fb_back_end sliding -fb_initial_curve 1-y/2 -fb_elements 1,8,8").solved()
    assert along["discharge"]["left"] == pytest.approx(1.5, abs=2e-3)
    assert lateral["discharge"]["front"] == pytest.approx(along["discharge"]["left"], abs=1e-9)


def test_only_a_kink_across_the_width_is_followed():
    followed, missed = (run("-fb_width", 1, "-fb_sides", "neumann", "-fb_flux", 1, "-fb_fixed_curve",
                            f"0.2*abs({name}-0.4)", "-fb_elements", mesh, case=None)
                        for name, mesh in (("x", "16,4,8"), ("y", "4,16,8")))
    assert followed.solved()["resolved"] and not missed.solved()["resolved"] and "crease" in missed.stderr


@functools.lru_cache(maxsize=None)
def answers(name, ranks):
    words, case = {"layer": (["-fb_elements", "9,7,5"], "layer"), "tube": (["-fb_elements", "9,5,4"], "tube"),
                   "cube": ([*arguments("volume"), "-fb_elements", 4, "-fb_degree", 2], None),
                   "long": (["-fb_elements", "26,3,3"], "tube"),  # for the V-cycle
                   "thin": ([*TEST3, "-fb_elements", "3,3,1"], "test3")}[name]
    runs = study(*words, *NO_ESTIMATE, "-malloc_dump", schemes=SCHEMES[::2], case=case, ranks=ranks, timeout=200)
    return [value for r in runs for value in (*extremes(r), r["volume"])]


@pytest.mark.parametrize("name, count", [("layer", 3), ("tube", 2), ("cube", 8), ("thin", 4), ("long", 2)])
def test_the_ranks_do_not_matter(name, count):
    assert answers(name, count) == pytest.approx(answers(name, 1), rel=0, abs=1e-10)


def test_a_tolerance_is_met(tmp_path):
    r = run(*TEST3, "-fb_elements", 4, "-fb_tolerance", 2e-5, "-fb_view_curve", "c.csv", cwd=tmp_path,
            ranks=2).solved()
    error = max(abs(row["z"] - 1 - math.sin(2 * math.pi * row["x"]) * math.sin(2 * math.pi * row["y"]) / 16)
                for row in read_table(tmp_path / "c.csv"))
    assert r["resolved"] and error <= r["error_estimate"] <= 2e-5


def test_a_study_estimates_the_error_that_it_is_not_told():
    """The solution is u = z/c, under the surface c."""
    unknown = ("-fb_width 1 -fb_sides neumann -fb_let_c 1+0.1*cos(pi*x)*cos(pi*y) -fb_let_slope2 "
               "0.01*pi^2*((sin(pi*x)*cos(pi*y))^2+(cos(pi*x)*sin(pi*y))^2) -fb_flux sqrt(1+slope2)/c "
               "-fb_source 2*z*(pi^2*(1-c)/c^2-slope2/c^3) -fb_elements 4,4,1").split()
    estimated = study(*unknown, elements=[4, 8, 16], case=None)[-1]
    known = study(*unknown, "-fb_exact_curve", "c", elements=[16], case=None)[-1]
    assert estimated["surface_error_estimate"] == pytest.approx(known["surface_error"], rel=0.3)


def test_the_spectrum_of_a_flat_layer():
    r = solve("-fb_width 1.5 -fb_sides neumann -fb_flux 1 -fb_spectrum 5 -fb_degree 4 -fb_elements 6,8,6 -malloc_dump",
              ranks=2).solved()
    numbers = [math.pi * math.hypot(m, n / 1.5) for m, n in ((0, 1), (1, 0), (1, 1), (0, 2))]
    assert r["spectrum"] == pytest.approx([1, *(k / math.tanh(k) for k in numbers)], abs=1e-5)


def test_a_hollow_tube_folds_at_e():
    r = run(*SHORT_TUBE, *NO_ESTIMATE, "-fb_elements", "4,2,12", "-fb_continue", "lambda", "-fb_continue_to", 2.5,
            "-fb_continue_events", 1, "-malloc_dump", case="interior", ranks=2).solved()
    assert [(event["kind"], event["parameter"]) for event in r["events"]] == [("fold", pytest.approx(math.e, abs=1e-6))]


def test_a_parameter_in_the_width_ends_where_a_plain_solve_does():
    text = "-fb_width w -fb_sides neumann -fb_flux 1.2 -fb_front_flux 0.2*z*(1-z)*(1+x) -fb_elements 2,4,3 -fb_let_w "
    followed = solve(text + "1 -fb_continue w -fb_continue_to 1.3").solved()
    assert extremes(followed) == pytest.approx(extremes(solve(text + "1.3").solved()), abs=1e-10)


def test_the_homotopy_ends_at_the_same_surface():
    plain, followed = (run(*NO_ESTIMATE, "-fb_elements", "8,6,4", *more, case="layer").solved()
                       for more in ([], ["-fb_homotopy"]))
    assert extremes(followed) == pytest.approx(extremes(plain), abs=1e-10)


def test_probes(tmp_path, ranks):
    (tmp_path / "at.csv").write_text("z,x,y\n0.5,0.3,0.8\n1.5,0.5,0.5\n0.9,0.95,0.1\n0.5,0.5,1.5\n")
    run(*arguments("normal"), *NO_ESTIMATE, "-fb_degree", 5, "-fb_elements", "8,8,4", "-fb_probe", "at.csv",
        "-fb_view_probes", "values.csv", case=None, cwd=tmp_path, ranks=ranks).solved()
    rows = read_table(tmp_path / "values.csv")
    assert [row["u"] for row in rows[1::2]] == ["", ""]
    for row in rows[::2]:
        x, y, z = math.pi * row["x"], math.pi * row["y"], row["z"]
        c, slope = 1 + 0.1 * math.cos(x) * math.cos(y), -0.1 * math.pi * math.cosh(z)
        exact = [math.cosh(z) * c, slope * math.sin(x) * math.cos(y), slope * math.cos(x) * math.sin(y),
                 math.sinh(z) * c]
        assert [row[name] for name in ("u", "ux", "uy", "uz")] == pytest.approx(exact, abs=2e-5)


SOLVERS = {"direct": (["-options_file", OPTIONS / "direct.opts"], "type: lu"),
           "gamg": (["-options_file", OPTIONS / "amg.opts"], "type: gamg"),
           "fieldsplit": (["-pc_type", "fieldsplit", "-fieldsplit_curve_pc_type", "jacobi"], "(fieldsplit_u_)"),
           "transposes": (["-ksp_type", "bicg"], "type: bicg")}


@functools.lru_cache(maxsize=None)
def by_solver(*words, ranks=1):
    return run(*NO_ESTIMATE, "-fb_elements", "6,5,3", "-fb_study_schemes", "coupled,collocation", *words,
               case="layer", ranks=ranks)


@pytest.mark.parametrize("name", SOLVERS)
def test_assembled_solvers_find_the_same_surface(name):
    words, sign = SOLVERS[name]
    result = by_solver(*words, "-snes_view", "-malloc_dump", ranks=2)
    if name == "direct" and "Could not locate a solver" in result.stderr:
        pytest.skip("this PETSc has no parallel LU")
    result.solved()
    assert sign in result.stdout
    for r, expected in zip(result.runs, by_solver().runs, strict=True):
        assert extremes(r) == pytest.approx(extremes(expected), abs=1e-10)


@pytest.mark.parametrize("case, words, meshes", [
    ("test3", TEST3, [8, 24]), ("test3", [*TEST3, "-fb_scheme", "collocation"], [12, 36]),
    ("tube", ["-fb_elements", "4,2,1"], [16, 32]), (None, arguments("tension"), [8, 16]),
    ("layer", ["-fb_width", 8, "-fb_scheme", "collocation", "-fb_elements", "2,4,1"], [8, 16])],
    ids=["layer", "collocation", "tube", "tension", "wide"])
def test_krylov_counts_do_not_grow(case, words, meshes):
    runs = study(*words, *NO_ESTIMATE, "-ksp_rtol", 1e-6, "-snes_rtol", 1e-3, elements=meshes, case=case)
    coarse, fine = (r["linear_iterations"] / r["iterations"] for r in runs)
    assert fine <= coarse + 2 and fine < 20


@pytest.mark.parametrize("text, phrases", [
    ("-fb_width 0", ["-fb_width"]),
    ("-fb_width 1 -fb_axisymmetric", ["-fb_width", "-fb_axisymmetric"]),
    ("-fb_width 1 -fb_update normal", ["-fb_update", "-fb_width"]),
    ("-fb_width 1 -fb_elements 8,8", ["-fb_elements"]),
    ("-fb_elements 8,8,8", ["-fb_elements", "-fb_width"]),
    ("-fb_sides periodic,neumann", ["-fb_sides", "-fb_width"]),
    ("-fb_front_flux 0", ["-fb_front_flux", "-fb_width"]),
    ("-fb_source z", ["-fb_source", "z"]),
    ("-fb_width 1 -fb_fixed_curve z/10", ["-fb_fixed_curve", "z"]),
    ("-fb_width 1 -fb_sides neumann,periodic -fb_back_flux 0", ["-fb_back_flux", "periodic"]),
    ("-fb_width 1 -fb_sides neumann -fb_fixed_curve 2*y^8", ["-fb_initial_curve", "(x, y, z)"]),
    ("-fb_width 1 -fb_sides neumann -fb_elements 1200", ["-fb_elements"])])
def test_refusals(text, phrases):
    solve("-fb_flux 1 " + text).failed(2, *phrases)


def test_the_manuals_examples_are_the_shipped_files():
    page = (ROOT / "docs/3d.md").read_text(encoding="utf-8")
    for name in "layer", "tube":
        assert re.sub(r"#.*\n", "", (OPTIONS / f"{name}.opts").read_text(encoding="utf-8")) in page
