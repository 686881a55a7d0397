"""Saving a state, and starting from one."""
import math
import time

import pytest

from harness import DATA, EXACT, command, kill, run, start

SAVE, LOAD = ["-fb_save", "state"], ["-fb_load", "state"]


@pytest.mark.parametrize("case, arguments", [
    ("test3", []), ("test2", EXACT), ("ring", []), ("reaction", ["-fb_scheme", "collocation"]), ("wave", [])])
def test_save_on_two_ranks_and_load_on_three(case, arguments, tmp_path):
    first = run(*arguments, *SAVE, case=case, ranks=2, cwd=tmp_path).solved()
    again = run(*arguments, *LOAD, "-malloc_dump", case=case, ranks=3, cwd=tmp_path).solved()
    assert again["iterations"] <= (2 if case == "wave" else 1)  # a wave's knots are graded anew
    assert again["curve_max"] == pytest.approx(first["curve_max"], abs=1e-11)


def test_a_state_starts_another_mesh_degree_and_parameter(tmp_path, ranks):
    run("-fb_initial_curve", 0.2, *SAVE, case="interior", cwd=tmp_path).solved()
    r = run(*LOAD, "-fb_elements", "10,40", "-fb_degree", 5, "-fb_let_lambda", 2.9, case="interior", cwd=tmp_path,
            ranks=ranks).solved()
    assert r["curve_max"] < 0.3 and -r["curve_max"] * math.log(r["curve_max"]) == pytest.approx(1 / 2.9, abs=1e-9)


def test_a_state_stands_in_for_the_first_guess(tmp_path):
    run(*SAVE, case="exterior", cwd=tmp_path).solved()
    r = run(*LOAD, "-fb_domain", "annulus", "-fb_fixed_curve", 1, "-fb_flux", 1, case=None, cwd=tmp_path).solved()
    assert r["curve_max"] == pytest.approx(1.7632228343518968, abs=1e-8)


def test_a_saved_wave_goes_on_to_another_height(tmp_path):
    run(*SAVE, case="wave", cwd=tmp_path).solved()
    for height, flux in (0.56, 0.9134195353737), (0.1, 0.8737899601262):
        r = run(*LOAD, "-fb_wave_height", height, case="wave", cwd=tmp_path).solved()
        assert r["branch"][0]["parameter"] == pytest.approx(0.4) and r["wave"]["flux"] == pytest.approx(flux, abs=1e-9)


def test_a_state_of_format_1_still_solves_its_problem(ranks):
    r = run(*EXACT, "-fb_elements", 8, "-fb_load", DATA / "test3_version1.state", ranks=ranks).solved()
    assert r["history"][0]["residual"] < 1e-11 and r["surface_error"] == pytest.approx(1.964e-5, rel=1e-3)


def test_unfit_files_are_refused_by_name(tmp_path, ranks):
    run(*SAVE, "-fb_elements", 8, cwd=tmp_path).solved()
    good = (tmp_path / "state").read_bytes()
    for name, contents in ("cut", good[:-9]), ("corrupt", good[:-40] + b"?" + good[-39:]), ("foreign", b"x,y\n0,1\n"):
        (tmp_path / name).write_bytes(contents)
        assert name in run("-fb_load", name, cwd=tmp_path, ranks=ranks).ended(2).stderr
    run(*LOAD, case="exterior", cwd=tmp_path).failed(2, "state", "periodic strip", "annulus")
    run(*SAVE, case="channel", cwd=tmp_path).solved()
    run(*LOAD, case="wave", cwd=tmp_path).failed(2, "state", "no wave")


def test_a_kill_during_a_write_leaves_the_old_state(tmp_path, ranks):
    run(*SAVE, "-fb_elements", 8, cwd=tmp_path).solved()
    old = (tmp_path / "state").read_bytes()
    for _ in range(5):  # the write may be over before the kill lands
        with start(command(*SAVE, "-fb_elements", 1024, "-fb_scheme", "collocation", case="flat", ranks=ranks),
                   cwd=tmp_path) as process:
            while process.poll() is None and not any(map(is_large, tmp_path.glob("*.partial"))):
                time.sleep(0.0002)
            kill(process)
        if any(tmp_path.glob("*.partial")):
            break
        (tmp_path / "state").write_bytes(old)
    assert any(tmp_path.glob("*.partial")) and (tmp_path / "state").read_bytes() == old
    assert run(*LOAD, "-fb_elements", 8, cwd=tmp_path).solved()["iterations"] <= 1


def is_large(path):
    try:
        return path.stat().st_size > 1000
    except FileNotFoundError:
        return False
