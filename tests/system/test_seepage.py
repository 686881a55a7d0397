"""Dams, drains, wells and soils, against published solutions."""
import math
import re
import sys

import pytest

from harness import OPTIONS, PROGRAM, ROOT, execute, read_table, run, study

SEEPAGE = ["-fb_right_end", "sliding", "-fb_fixed_flux", 0, "-fb_free_value", "y", "-fb_flux", 0]
RECTANGLE = ["-fb_length", 3, "-fb_left_value", 2, "-fb_right_value", "max(y, 0.5)"]
SLOPES = ["-fb_left_wall", "3*y", "-fb_right_wall", "13 - 2*y", "-fb_left_value", 2, "-fb_right_value", "y"]
DISCHARGE, EXIT = 0.27629174, 0.689  # of that dam, by conformal mapping


def solve(*args, **options):
    result = run(*SEEPAGE, *args, case=None, **options)
    assert "stalled" not in result.stdout + result.stderr
    return result.solved()


@pytest.mark.parametrize("ranks", [1, 3])
def test_a_sloping_seepage_face(ranks):
    result = solve(*SLOPES, "-fb_tolerance", 2e-3, ranks=ranks)
    assert result["discharge"]["left"] == pytest.approx(DISCHARGE, rel=1e-4)
    assert result["discharge"]["right"] == pytest.approx(-DISCHARGE, rel=1e-4)
    assert result["ends"]["right"] == pytest.approx({"x": 13 - 2 * EXIT, "y": EXIT}, abs=6e-3)
    assert result["curve_min"] == pytest.approx(EXIT, abs=3e-3) and result["contacts"] == []


def test_the_counts_do_not_grow_with_the_mesh():
    for result in study(*SEEPAGE, *SLOPES, elements=[16, 32, 64], case=None):
        assert result["iterations"] <= 12 and result["linear_iterations"] <= 2 * result["iterations"]


@pytest.mark.parametrize("ranks", [1, 2])
def test_kozenys_dam(tmp_path, ranks):
    """Its upstream face and its water table are parabolas about the start of the drain."""
    (tmp_path / "drain.csv").write_text("x,y\n0,0\n2,0\n")
    result = solve("-fb_left_wall", "y^2/8 - 2", "-fb_right_wall_file", "drain.csv", "-fb_left_value", 1,
                   "-fb_right_value", "y", "-fb_tolerance", 1e-4, cwd=tmp_path, ranks=ranks)
    assert result["discharge"]["left"] == pytest.approx(0.25, rel=5e-5)
    assert abs(result["ends"]["right"]["x"] - 0.125) <= result["error_estimate"] <= 1e-4


@pytest.mark.parametrize("ranks", [1, 2])
def test_soils_in_series_have_charnys_discharge(tmp_path, ranks):
    (tmp_path / "clay.csv").write_text("x,y\n2,-1\n4,-1\n4,3\n2,3\n")
    result = solve(*RECTANGLE, "-fb_zone_clay", "clay.csv", "-fb_coefficient", "if(clay, 1e-6, 1)", cwd=tmp_path,
                   ranks=ranks)
    assert result["discharge"]["right"] == pytest.approx(-3.75 / 2 / (2 + 1e6), rel=1e-4)


@pytest.mark.parametrize("ranks", [1, 2])
def test_layers_have_girinskiis_discharge(ranks):
    result = solve(*RECTANGLE, "-fb_coefficient", "if(y < 0.3, 5, 1)", "-fb_tolerance", 1e-3, ranks=ranks)
    assert result["discharge"]["left"] == pytest.approx((3.75 / 2 + 4 * 0.3 * 1.5) / 3, rel=1e-3)


def test_the_laminate_converges_at_order_two():
    """The water table passes from one layer into the other."""
    runs = study(*SEEPAGE, *RECTANGLE, "-fb_coefficient", "if(y < 1.2, 5, 1)", elements=[16, 64], case=None)
    exact = (5 * 1.2 * (2 - 0.6) + 0.8 ** 2 / 2 - 5 * 0.5 ** 2 / 2) / 3
    coarse, fine = (abs(result["discharge"]["left"] - exact) for result in runs)
    assert fine < coarse / 4 ** 1.7 and fine < 2e-3


@pytest.mark.parametrize("contrast", [4, 1e6])
def test_the_estimate_is_honest_at_an_interface(contrast):
    """Across two layers u is linear in each."""
    for elements in 24, 40, 64, 100:
        result = run("-fb_sides", "periodic", "-fb_coefficient", f"if(y < 0.37, {contrast}, 1)", "-fb_flux", 1,
                     "-fb_elements", f"4,{elements}", case=None).solved()
        assert abs(result["curve_max"] - (1.37 - 0.37 / contrast)) < 3 * result["error_estimate"] < 0.1


@pytest.mark.parametrize("turned", [["-fb_anisotropy_x", 9], ["-fb_anisotropy_y", 9, "-fb_anisotropy_angle", "pi/2"]])
def test_anisotropy_is_a_change_of_scale(turned):
    plain = solve(*RECTANGLE, "-fb_length", 1, "-fb_tolerance", 1e-3)
    result = solve(*RECTANGLE, *turned, "-fb_tolerance", 1e-3, ranks=2)
    assert result["discharge"]["left"] == pytest.approx(9 * 3.75 / 6, rel=1e-4)
    assert result["curve_min"] == pytest.approx(plain["curve_min"], abs=2e-3)


@pytest.mark.parametrize("ranks", [1, 2])
def test_the_well_has_dupuits_discharge(ranks):
    result = run(case="well", ranks=ranks).solved()
    assert result["discharge"]["right"] == pytest.approx(math.pi * 1e-4 * (15 ** 2 - 6 ** 2) / math.log(200), rel=2e-4)


def test_a_sloping_face_in_a_layer():
    words = [str(word).replace("y", "z") for word in (*SEEPAGE, *SLOPES)]
    result = run(*words, "-fb_width", 2, "-fb_sides", "neumann", "-fb_elements", "16,1,4", case=None, ranks=2).solved()
    assert result["discharge"]["left"] == pytest.approx(2 * DISCHARGE, rel=1e-2)


def test_a_conductivity_from_a_discharge_and_a_falling_reservoir():
    found = solve(*SLOPES, "-fb_let_k", 1, "-fb_coefficient", "k", "-fb_unknown", "k", "-fb_constraint",
                  f"discharge_left - {3 * DISCHARGE}")
    assert found["parameters"]["k"] == pytest.approx(3, rel=2e-3)
    branch = solve(*SLOPES, "-fb_let_H", 2.2, "-fb_left_value", "H", "-fb_initial_curve", "H", "-fb_continue", "H",
                   "-fb_continue_to", 2)
    assert branch["discharge"]["left"] == pytest.approx(DISCHARGE, rel=2e-3)


@pytest.mark.parametrize("ranks", [1, 2])
def test_probes_give_the_pressure_head_and_the_velocity(tmp_path, ranks):
    (tmp_path / "points.csv").write_text("x,y\n1,0.5\n1,9\n")
    solve(*RECTANGLE, "-fb_coefficient", 2, "-fb_anisotropy_x", 3, "-fb_probe", "points.csv", "-fb_view_probes",
          "p.csv",
          cwd=tmp_path, ranks=ranks)
    wet, dry = read_table(tmp_path / "p.csv")
    assert (wet["pressure_head"], wet["vx"], wet["vy"]) == pytest.approx((wet["u"] - 0.5, -6 * wet["ux"],
                                                                          -2 * wet["uy"]))
    assert wet["vx"] > 0 and dry["vx"] == ""


def test_the_earth_dam_and_its_flow_net(tmp_path):
    result = run("-fb_view_solution", "dam.vts", "-fb_tolerance", 0.3, case="earth_dam", cwd=tmp_path, ranks=2).solved()
    assert result["ends"]["right"]["x"] - 96 == pytest.approx(result["discharge"]["left"] / 2e-5, rel=0.05)  # Kozeny's
    execute([ROOT / "scripts/plot", "flownet", "dam.vts", "-o", "net.svg"], cwd=tmp_path).ended(0)
    assert {"core", "water table", "exit point"} <= set(re.findall(r"<!-- (.*?) -->",
                                                                   (tmp_path / "net.svg").read_text()))
    run("-fb_view_solution", "flat.vts", case="flat", cwd=tmp_path).solved()
    execute([ROOT / "scripts/plot", "flownet", "flat.vts", "-o", "net.svg"], cwd=tmp_path).failed(2, "not of seepage")


def test_the_manual_shows_the_shipped_files():
    page = (ROOT / "docs/seepage.md").read_text(encoding="utf-8")
    for name in "earth_dam", "well":
        assert re.sub(r"#.*\n", "", (OPTIONS / f"{name}.opts").read_text(encoding="utf-8")) in page


def test_water_that_falls_from_a_core_gets_no_number():
    result = run(*SEEPAGE, "-fb_length", 10, "-fb_left_value", 2, "-fb_right_value", "y", "-fb_coefficient",
                 "if(abs(x - 5) < 0.4, 1e-3, 1)", case=None)
    result.failed(1, "beyond a single free surface")
    assert "discharge" not in result.stdout


@pytest.mark.parametrize("words, phrase", [
    ("-fb_left_value 2.7", "below the crest"),
    ("-fb_coefficient if(x<7,1,0)", "-fb_coefficient: the value is not positive"),
    ("-fb_anisotropy_x -1", "-fb_anisotropy_x"),
    ("-fb_zone_core line.csv -fb_coefficient 1+core", "-fb_zone_core"),
    ("-fb_zone_core box.csv", "no formula uses core"),
    ("-fb_let_k 1 -fb_coefficient k -fb_unknown k -fb_constraint discharge_right+1", "sloping seepage face")])
def test_bad_sections(tmp_path, words, phrase):
    (tmp_path / "line.csv").write_text("x,y\n0,0\n1,1\n")
    (tmp_path / "box.csv").write_text("x,y\n0,0\n1,0\n1,1\n")
    run(*SEEPAGE, *SLOPES, *words.split(), case=None, cwd=tmp_path).failed(2, phrase)


def test_a_section_from_python():
    script = """if True:
        import matplotlib; matplotlib.use("Agg")
        import freebound as fb
        dam = fb.solve(left_wall=lambda y: 3*y, right_wall=[(13, 0), (8, 2.5)], zone_all=[(-1, -1), (20, -1), (6, 9)],
                       coefficient="1 + all", left_value=2, initial_curve=2, right_value="y", right_end="sliding",
                       fixed_flux=0, free_value="y", flux=0)
        print(dam.discharge.left, dam.ends.right.y, dam.pressure_head(7, 0.5) + 0.5 - dam.u(7, 0.5),
              dam.darcy_velocity(7, 0.5)[0] / dam.gradient(7, 0.5)[0], len(dam.plot("flownet").collections))"""
    output = execute([sys.executable, "-B", "-c", script], env={"PYTHONPATH": str(PROGRAM.parent / "python")}).ended(0)
    discharge, exit_height, misfit, ratio, drawn = map(float, output.stdout.split())
    assert (discharge, exit_height) == pytest.approx((2 * DISCHARGE, EXIT), rel=0.03)
    assert (misfit, ratio) == pytest.approx((0, -2)) and drawn > 0
