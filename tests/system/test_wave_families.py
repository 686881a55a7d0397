"""The families of waves, against values from outside, and the ends of their branches."""
import math
import random
import re

import pytest

from harness import read_table, run

TWO_PI = ["-fb_length", "2*pi"]
DEEP = [*TWO_PI, "-fb_wave_depth", "inf"]
CAPILLARY = [*DEEP, "-fb_wave_gravity", 0, "-fb_wave_tension", 1]
QUINTIC = ["-fb_degree", 5, "-fb_elements", "32,16"]


def solve(*arguments, **keywords):
    return run(*arguments, case=None, **keywords).solved()


def number_after(words, text):
    return float(re.search(words + r" ([\d.]+)", text).group(1))


def design(height, depth, period, current=0, kind="euler"):
    return ["-fb_wave_height", height, "-fb_wave_depth", depth, "-fb_wave_period", period, "-fb_wave_gravity", 9.81,
            "-fb_wave_current", current, "-fb_wave_current_type", kind]


def greatest_height(length, depth):
    """Fenton's (1990) fit to the highest waves of Williams (1981), which is good to half a percent."""
    r = length / depth
    return depth * (0.141063 * r + 0.0095721 * r**2 + 0.0077829 * r**3) / (
        1 + 0.0788340 * r + 0.0317567 * r**2 + 0.0093407 * r**3)


@pytest.mark.parametrize("current, kind, length", [(0, "euler", 125.3173104657), (1, "euler", 137.9270766081),
                                                   (-1, "stokes", 109.5502801197)])
def test_a_period_and_a_current_give_the_length(current, kind, length, ranks):
    wave = solve(*design(6, 20, 10, current, kind), "-fb_tolerance", 1e-7, ranks=ranks)["wave"]
    assert wave["length"] == pytest.approx(length, abs=1e-6) and wave["period"] == pytest.approx(10, abs=1e-8)


def test_a_wave_on_a_sheared_current_is_the_same_by_period_and_by_length():
    common = ["-fb_wave_vorticity", "0.1+0.002*u", *QUINTIC]
    by_period = solve(*design(2, 10, 8, 0.5), *common)["wave"]
    by_length = solve("-fb_wave_height", 2, "-fb_wave_depth", 10, "-fb_wave_gravity", 9.81, "-fb_wave_current", 0.5,
                      "-fb_wave_length", by_period["length"], *common)["wave"]
    assert by_length["period"] == pytest.approx(8, abs=1e-8)


def test_random_design_waves_need_no_help():
    generator = random.Random(15)
    for _ in range(12):
        depth, share = 10 ** generator.uniform(-2, 2), generator.choice([generator.uniform(0.05, 0.9), 0.975])
        height, kind = share * greatest_height(1, depth), generator.choice(["euler", "stokes"])
        current = generator.uniform(-0.1, 0.3) * math.sqrt(9.81 * math.tanh(2 * math.pi * depth) / (2 * math.pi))
        given = solve("-fb_wave_height", height, "-fb_wave_depth", depth, "-fb_wave_gravity", 9.81, "-fb_length", 1,
                      "-fb_wave_current", current, "-fb_wave_current_type", kind, *QUINTIC)["wave"]
        found = solve(*design(height, depth, given["period"], current, kind), *QUINTIC)["wave"]
        assert found["length"] == pytest.approx(1, abs=1e-5)


def test_a_wave_that_is_too_high_for_its_period_names_the_greatest():
    result = run(*design(16, 20, 10), case=None).ended(1)
    limit = float(re.search(r"about ([\d.]+), which is the greatest for this depth and period", result.stderr).group(1))
    assert limit == pytest.approx(greatest_height(result.runs[0]["wave"]["length"], 20), rel=0.006)


def test_a_current_blocks_short_waves():
    """In deep water the least period is 8π|U| / G."""
    stderr = run(*design(1, "inf", 4, -2), case=None).ended(1).stderr
    assert number_after("periods from", stderr) == pytest.approx(16 * math.pi / 9.81, abs=1e-3)


def test_the_almost_highest_wave(ranks):
    wave = solve(*DEEP, "-fb_wave_height", "0.14093*2*pi", "-fb_tolerance", 1e-7, ranks=ranks)["wave"]
    assert wave["celerity"] == pytest.approx(1.0922769119, abs=1e-8)


def test_tension_on_a_sheared_current(ranks):
    wave = solve(*TWO_PI, "-fb_wave_height", 0.6, "-fb_wave_tension", 0.8, "-fb_wave_vorticity", -1, *QUINTIC,
                 ranks=ranks)["wave"]
    assert [wave["flux"], wave["head"]] == pytest.approx([0.935858474962, 2.115341517000], abs=1e-8)


def test_crappers_profile_point_by_point_and_from_a_saved_state(tmp_path, ranks):
    """From a trough, z(φ) = φ + 4i / (1 + A exp(-iφ)) + const, with H = 8A / (1 - A²), and overhangs from H = 4."""
    height, curve, state = 4.2, tmp_path / "curve.csv", tmp_path / "wave.state"
    options = [*CAPILLARY, "-fb_wave_height", height, *QUINTIC]
    wave = solve(*options, "-fb_view_curve", curve, "-fb_save", state, ranks=ranks)["wave"]
    assert wave["celerity"] == pytest.approx((1 + height**2 / 16) ** -0.25, abs=1e-6)
    a = (math.sqrt(16 + height**2) - 4) / height

    def exact(phi):
        return phi + 4j / (1 + a * complex(math.cos(phi), -math.sin(phi))) - 4j / (1 + a)

    def gap(point):
        phi, step = min((k * math.pi / 400 for k in range(401)), key=lambda t: abs(exact(t) - point)), 1e-6
        for _ in range(5):
            phi += ((point - exact(phi)) * 2 * step / (exact(phi + step) - exact(phi - step))).real
        return abs(exact(phi) - point)

    points = [complex(math.pi - abs(row["x"]), row["y"] - wave["trough"]) for row in read_table(curve)]
    assert max(gap(point) for point in points[::7]) < 2e-5
    abscissae = [row["x"] for row in read_table(curve)]
    assert abscissae != sorted(abscissae)
    assert solve(*options, "-fb_load", state)["wave"]["celerity"] == pytest.approx(wave["celerity"], abs=1e-6)


def test_crappers_wave_ends_where_it_touches_itself():
    stderr = run(*CAPILLARY, "-fb_wave_height", 4.7, case=None).ended(1).stderr
    assert "touch itself" in stderr
    assert number_after("height reached is", stderr) == pytest.approx(0.7298 * 2 * math.pi, abs=5e-3)


def test_vorticity_makes_a_wave_overhang():
    wave = solve(*TWO_PI, "-fb_wave_height", 4.15, "-fb_wave_depth", 3, "-fb_wave_vorticity", -5, *QUINTIC)["wave"]
    assert [wave["flux"], wave["head"]] == pytest.approx([1.128465407931, 22.65572668666], abs=1e-6)


def test_wiltons_ripple_is_named():
    result = run(*DEEP, "-fb_wave_tension", 0.5, "-fb_wave_height", 0.02, *QUINTIC, case=None).ended(0)
    kind, amplitude = re.search(r"Harmonic 2 resonates.* has a (\w+) .* amplitude ([\d.e-]+)", result.stdout).groups()
    speed = result.runs[0]["wave"]["celerity"]  # c² = 3/2 ± 3 a₂ / 2 to the first order
    assert speed**2 - 1.5 == pytest.approx((1.5 if kind == "crest" else -1.5) * float(amplitude), rel=0.1)


def test_a_turning_point_gives_two_waves_of_one_height(ranks):
    """Beside a resonance the branch rises to 0.0062, and falls back onto one of shorter waves."""
    options = [*TWO_PI, "-fb_wave_depth", 0.35, "-fb_wave_tension", 0.03, *QUINTIC, "-fb_wave_height"]
    first, second = solve(*options, 0.005, ranks=ranks), solve(*options, 0.005, "-fb_wave_turns", 1, ranks=ranks)
    assert max(point["parameter"] for point in first["branch"]) == 0.005
    assert max(point["parameter"] for point in second["branch"]) > 0.006
    assert second["wave"]["height"] == pytest.approx(0.005, abs=1e-12) and first["resolved"] and second["resolved"]
    assert abs(first["curve_min"] - second["curve_min"]) > 1e-4
    stderr = run(*options, 0.007, case=None, ranks=ranks).ended(1).stderr
    assert number_after("height reached is", stderr) == pytest.approx(0.0062, abs=2e-5)


def test_the_solitary_wave(ranks):
    r = solve("-fb_wave_height", 0.457152214612, "-fb_wave_length", "inf", "-fb_tolerance", 1e-7, ranks=ranks)
    assert r["wave"]["celerity"] == pytest.approx(1.2, abs=1e-8)


def test_a_low_solitary_wave_with_vorticity_has_benjamins_speed():
    """The surface moves at s + H (3 + γ²) / (3 (2s + γ)), where s² + γs = 1."""
    gamma, height = -1, 1e-3
    s = (math.sqrt(gamma**2 + 4) - gamma) / 2
    wave = solve("-fb_wave_height", height, "-fb_wave_length", "inf", "-fb_wave_vorticity", gamma, *QUINTIC)["wave"]
    assert wave["celerity"] - gamma - s == pytest.approx(height * (3 + gamma**2) / (3 * (2 * s + gamma)), rel=2e-3)


def test_waves_with_unequal_crests_branch_off(ranks):
    """Chen and Saffman (1980) give H/L = 0.1289."""
    r = solve(*DEEP, "-fb_wave_height", 0.815, "-fb_wave_crests", 2, "-fb_continue_switch", 1, "-fb_degree", 5,
              "-fb_elements", "16,8", "-fb_continue_steps", 9, ranks=ranks)
    assert r["events"][0]["kind"] == "branch_point"
    assert r["events"][0]["parameter"] == pytest.approx(0.80992204732, abs=1e-4)
    assert abs(r["wave"]["crest"] - r["events"][0]["curve_max"]) > 1e-3


def test_three_crests_have_their_branch_point(ranks):
    """Chen and Saffman (1980) give H/L = 0.1288."""
    r = solve(*DEEP, "-fb_wave_height", 0.82, "-fb_wave_crests", 3, "-fb_degree", 5, "-fb_elements", "16,8",
              ranks=ranks)
    assert r["elements"] == [18, 8] and [event["kind"] for event in r["events"]] == ["branch_point"]
    assert r["events"][0]["parameter"] / (2 * math.pi) == pytest.approx(0.1288, abs=5e-5)


def test_a_blurred_branch_point_is_not_passed_in_silence():
    result = run("-fb_length", "2*pi", "-fb_wave_depth", 2, "-fb_wave_height", 0.82, "-fb_wave_crests", 2,
                 "-fb_elements", "12,6", "-fb_degree", 4, "-fb_knots_along", "t+0.002*t^2", case=None)
    assert result.code == 1 or "signs of a branch point near height = 0.79" in result.stderr


def test_collocation_refuses_three_crests():
    run(*DEEP, "-fb_wave_height", 0.82, "-fb_wave_crests", 3, "-fb_scheme", "collocation",
        case=None).failed(2, "at most two")


def test_short_crested_waves(ranks):
    wave = solve("-fb_length", "2*pi*sqrt(2)", "-fb_width", "2*pi*sqrt(2)", "-fb_wave_height", 0.3,
                 "-fb_wave_tension", 1, "-fb_degree", 3, "-fb_elements", "8,8,4", ranks=ranks)["wave"]
    assert [wave["celerity"], wave["crest"]] == pytest.approx([1.73811055451, 1.14414889957], abs=2e-4)


def test_an_event_just_below_the_height_is_not_stepped_over():
    r = solve(*DEEP, "-fb_wave_height", 0.8168, "-fb_wave_crests", 2, "-fb_tolerance", 1e-6)
    assert [event["parameter"] for event in r["events"]] == pytest.approx([0.80992204732], abs=1e-6)


def test_a_sheared_wave_is_followed_until_it_touches_itself():
    run("-fb_length", "2*pi", "-fb_wave_depth", 8, "-fb_wave_vorticity", -4, "-fb_wave_height", 6,
        case=None).failed(1, "would touch itself near (x, y) = (3.142")


def test_a_refusal_in_very_deep_water_names_the_limit():
    """The fit above gives H/L = 0.141063 there."""
    run("-fb_length", "2*pi", "-fb_wave_depth", 600, "-fb_wave_height", 1, case=None).failed(1, "about 0.886")
