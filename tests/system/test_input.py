"""Options and tables as people write them, and what the program says to their mistakes."""
import math
import os

import pytest

from harness import run

# With g = 0.625 between u = 0 and u = 1, the free curve is y = 1.6.
FLAT = '# Flat\n-fb_sides periodic\n-fb_flux "0.625 + 0*y"\n-fb_elements 4\n'


@pytest.fixture
def flat(tmp_path):
    path = tmp_path / "flat.opts"
    path.write_text(FLAT)
    return path


def assert_height(result, height):
    last = result.solved()
    assert (last["curve_min"], last["curve_max"]) == pytest.approx((height, height), abs=1e-9)
    assert result.stderr == ""


@pytest.mark.parametrize("contents", [
    pytest.param(FLAT.replace("\n", "\r\n").encode("utf-8-sig"), id="windows"),
    pytest.param(FLAT.encode("utf-16-be"), id="utf-16"),
    pytest.param("–FB_Sides=Periodic\r-fb_flux\xa0“0.625 – 0*y”\r-fb_elements\t4".encode("cp1252"), id="pasted"),
    pytest.param(b"-fb_flux -y + y + 5/8\n-fb_sides periodic -fb_elements 4, 2\n", id="unquoted"),
    pytest.param(b"---\nfb:\n  sides: periodic\n  flux: -cos(pi)*g\n  let_G: 0.625\n  elements: [4, 2]\n", id="yaml"),
])
def test_forms_of_a_file(flat, contents):
    flat.write_bytes(contents)
    assert_height(run(case=flat), 1.6)


def test_file_through_a_pipe(ranks):
    reading, writing = os.pipe()
    os.write(writing, FLAT.encode())
    os.close(writing)
    with open(reading) as stream:
        assert_height(run("-options_file", "/dev/stdin", case=None, ranks=ranks, stdin=stream), 1.6)


def test_precedence(flat, tmp_path, ranks):
    (tmp_path / ".petscrc").write_text("-fb_free_value 3\n-fb_fixed_value 0.5\n-fb_flux 7\n", encoding="utf-16")
    result = run("-fb_flux", "-cos(pi)", "+", "1", case=flat, cwd=tmp_path, ranks=ranks,
                 env={"PETSC_OPTIONS": "-fb_free_value=2 -fb_flux 9"})
    assert_height(result, (2 - 0.5) / 2)


@pytest.mark.parametrize("line, phrases", [
    ("-fb_degre 3", ["-fb_degre", "-fb_degree?"]),
    ("-fb_degree", ["-fb_degree", "missing"]),
    ("-fb_elements 4294967300", ["-fb_elements", "range"]),
    ("-fb_flux 0,625", ["-fb_flux"]),
    ("-fb_length 1e999", ["-fb_length"]),
    ("-fb_let_spare 1", ["-fb_let_spare", "no formula uses"]),
    ("-fb_let_a 2*a -fb_flux a", ["-fb_let_a", "itself"]),
    ("-fb_wave_depth 2", ["-fb_wave_height"]),
    ("-pc_type lucky", ["-pc_type", "lucky"]),
    ("-ksp_rtol tiny", ["-ksp_rtol", "tiny"]),
    ("-snes_view :absent/view.txt", ["-snes_view", "absent/view.txt"]),
])
def test_mistakes_are_refused_by_line(flat, line, phrases, ranks):
    flat.write_text(f"{FLAT}{line}\n")
    result = run(case=flat, ranks=ranks)
    result.failed(2, "flat.opts:5: ", *phrases)
    assert not (result.report and any(each["converged"] for each in result.runs))


def test_petsc_start_up_options_work_from_a_file(flat):
    flat.write_text(FLAT + "-log_view\n-info :sys\n-malloc_view\n-options_view\n-options_left\n")
    result = run(case=flat)
    assert result.code == 0 and result.stderr == ""
    for phrase in "SNESSolve", "PETSc successfully started", "Memory usage sorted by function", "-fb_flux 0.625 + 0*y":
        assert phrase in result.stdout
    assert "There are no unused options" in result.stdout


def test_unused_solver_option_gets_one_warning(flat, ranks):
    result = run("-ksp_rtoll", "1e-3", "-snes_monitor", "-fb_collocation_points", "csp", case=flat, ranks=ranks)
    result.solved()
    assert len(result.stderr.splitlines()) == 1 and "warning: -ksp_rtoll" in result.stderr


def test_error_on_some_ranks_is_told_once(flat, tmp_path):
    """-info opens a file for each rank, and only rank 0 can open its own."""
    for rank in 1, 2:
        (tmp_path / f"log.{rank}").mkdir()
    result = run("-info", "log", case=flat, cwd=tmp_path, ranks=3)
    assert result.code == 2 and result.stderr.count("freebound: ") == 1 and "log.1" in result.stderr
    assert "PETSC ERROR" not in result.stderr


def test_help_and_version(ranks):
    text = run("--help", case=None, ranks=ranks).ended(0).stdout
    assert text.count("Usage") == 1 and text.index("du/dn = g") < text.index("-fb_flux") < text.index("-snes_monitor")
    version = run("-version", case=None, ranks=ranks).ended(0).stdout
    assert [line.split()[0] for line in version.splitlines()] == ["Freebound", "PETSc", "SLEPc"]


def test_help_with_a_problem_lists_petsc_options_after_ours(flat):
    text = run("-help", case=flat).ended(0).stdout
    assert text.index("-fb_wave_height") < text.index("-snes_max_it")
    assert text.count("-fb_wave_gravity") == 1


def test_no_arguments(ranks):
    run(case=None, report=False, ranks=ranks).failed(2, "Usage", "-help")


def test_tables_give_the_formula(flat, tmp_path, ranks):
    def area_and_crest(*args):
        last = run("-fb_elements", 8, "-fb_flux", 1, *args, case=flat, ranks=ranks).solved()
        return last["area"], last["curve_max"]

    points = [(k / 50, 0.1 * math.sin(math.pi * k / 50) ** 2) for k in range(51)]
    plain, sheet = tmp_path / "plain.csv", tmp_path / "sheet.csv"
    plain.write_text("".join(f"{x},{y:.9f}\n" for x, y in points[:-1]))
    rows = "".join(f"{x};{y:.9f}\r\n" for x, y in reversed(points)).replace(".", ",")
    sheet.write_bytes(f"Fond\r\n\r\nx;élévation\r\n{rows};\r\n".encode("cp1252"))
    expected = area_and_crest("-fb_fixed_curve", "0.1*sin(pi*x)^2")
    flat.write_text(FLAT + "-fb_fixed_curve 0\n")
    for table in plain, sheet:
        assert area_and_crest("-fb_fixed_curve_file", table) == pytest.approx(expected, abs=1e-6)


def test_table_is_refused_by_line(flat, tmp_path, ranks):
    (tmp_path / "bed.csv").write_text("x,y\n0,0\n0.3,n/a\n0.7,0\n")
    run("-fb_fixed_curve_file", "bed.csv", case=flat, cwd=tmp_path, ranks=ranks).failed(2, "bed.csv:3: ", "n/a")
