"""What is read from a solved wave: its flow in the fixed frame, its integrals, its Fourier modes and its files."""
import math
import re

import numpy as np
import pytest

from grids import read_grid
from harness import read_table, run

DESIGN = "height 6 depth 20 period 10 gravity 9.81"
FAMILIES = {
    "current": "height 0.3 length 2*pi current -0.2 current_type stokes",
    "deep": "height 0.5 length 2*pi depth inf current 0.1",
    "sheared": "height 0.3 length 2*pi vorticity 1-u",
    "ripple": "height 0.3 length 2*pi tension 1",
    "solitary": "height 0.457152214612 length inf",
    "crests": "height 0.3 length 2*pi crests 2",
    "overhang": "height 4.4 length 2*pi depth inf gravity 0 tension 1",
    "short": "height 0.1 length 9 tension 1 -fb_width 7 -fb_elements 4,4,2",
}


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def launch(text, *args, **options):
    """`text` has pairs of a name and a value. A bare name is that of a wave's option."""
    words = FAMILIES.get(text, text).split()
    words[::2] = [name if name[0] == "-" else f"-fb_wave_{name}" for name in words[::2]]
    mesh = [] if "-fb_elements" in words else ["-fb_elements", "32,16"]
    return run("-fb_degree", 5, *mesh, *words, *args, case=None, cwd=".", **options)


def columns(path):
    return np.atleast_1d(np.genfromtxt(path, delimiter=",", names=True))


def probe(text, header, points, *args, **options):
    np.savetxt("points.csv", points, delimiter=",", header=header, comments="", fmt="%.17g")
    result = launch(text, "-fb_probe", "points.csv", "-fb_view_probes", "values.csv", *args, **options).solved()
    return result["wave"], columns("values.csv")


def vectors(table, letter):
    return np.stack([table[letter + axis] for axis in "xyz" if letter + axis in table.dtype.names], axis=-1)


def read_squeezed(path):
    return {name: values.squeeze() for name, values in read_grid(path).items()}


def test_the_design_wave_has_the_velocities_of_raschii(ranks):
    points = [[0, 22, 0], [30, 10, 1], [0, 23.7, 0], [5, -0.1, 0]]
    _, flow = probe(DESIGN, "x,y,t", points, "-malloc_dump", ranks=ranks)
    assert flow.dtype.names == ("x", "y", "t", "elevation", "vx", "vy", "ax", "ay", "pressure")
    assert vectors(flow, "v")[:2] == pytest.approx(np.array([[2.9368611, 0], [1.0224644, 0.7057070]]), abs=1e-7)
    assert flow["elevation"][1] == pytest.approx(21.594903, abs=1e-6)
    assert np.isfinite(flow["elevation"]).all()
    assert all(np.isnan(flow[name][2:]).all() for name in flow.dtype.names[4:])


def test_a_gauge_needs_no_height_and_counts_from_the_datum():
    _, flow = probe(DESIGN + " datum mean", "t,x", [[1, 30], [-9, 30]])
    assert flow["elevation"] == pytest.approx(1.594903, abs=1e-6) and np.isnan(flow["vx"]).all()
    _, flow = probe(DESIGN + " datum mean", "x,y", [[0, 2]])
    assert flow["vx"] == pytest.approx(2.9368611, abs=1e-7)


def check_euler(family, *args):
    """By differences, at points over several periods and on both sides of each mirror."""
    n, step, rng = 3 if family == "short" else 2, 1e-5, np.random.default_rng(1)
    low, high = {"deep": (-2, -0.3), "overhang": (-6, -3.5)}.get(family, (0.05, 0.8))
    centres = rng.uniform(-15, 15, (40, n + 1))
    centres[:, n - 1] = rng.uniform(low, high, 40)
    shifts = step * np.vstack([np.zeros(n + 1), np.eye(n + 1), -np.eye(n + 1)])
    _, flow = probe(family, "x,y,t" if n == 2 else "x,y,z,t", (shifts[:, None] + centres).reshape(-1, n + 1), *args)
    flow = flow.reshape(len(shifts), -1)

    def slopes(values):
        return (values[1:n + 2] - values[n + 2:]) / (2 * step)

    v, a, dv = vectors(flow, "v")[0], vectors(flow, "a")[0], slopes(vectors(flow, "v"))
    gravity = np.eye(n)[-1] * (family != "overhang")
    size, accuracy = np.abs(a).max(), 1e-2 if family in ("short", "overhang") else 1e-3
    assert size > 1e-2 and np.abs(a - dv[n]).max() < 1e-6 * size
    assert np.abs(np.einsum("iki->k", dv[:n])).max() < accuracy * size
    forces = a + np.einsum("ki,ikj->kj", v, dv[:n]) + slopes(flow["pressure"])[:n].T + gravity
    assert np.abs(forces).max() < accuracy * size


def check_mirror_image(family, ranks):
    """Saves the wave on so many ranks, and loads it on one more."""
    n = 3 if family == "short" else 2
    first = launch(family, "-fb_view_solution", "w.vts", "-fb_view_curve", "c.csv", "-fb_view_samples", 1,
                   "-fb_save", "w.state", ranks=ranks).solved()["wave"]
    grid, curve = read_squeezed("w.vts"), columns("c.csv")
    points, top = grid["points"][..., :n], grid["points"][-1, ..., :n].reshape(-1, n)
    assert points[..., :n - 1] == pytest.approx(-np.flip(points, range(1, n))[..., :n - 1], abs=1e-12)
    assert np.unique(top, axis=0) == pytest.approx(np.unique(vectors(curve, ""), axis=0), abs=1e-12)
    assert np.linalg.norm(np.diff(vectors(curve, ""), axis=0), axis=1).min() > 0
    if first["length"]:
        assert np.ptp(curve["x"]) == pytest.approx(first["length"] * (2 if family == "crests" else 1))

    mirror = np.array([-1, 1, 1][:n])
    wave, flow = probe(family, "x,y,z"[:2 * n - 1], mirror * points[1:-1].reshape(-1, n), "-fb_load", "w.state",
                       ranks=ranks + 1)
    accuracy = 1e-3 if family == "overhang" else 1e-5  # the second net is another
    assert wave["celerity"] == pytest.approx(first["celerity"], rel=accuracy / 100)
    assert wave["kinetic_energy"] == pytest.approx(first["kinetic_energy"], rel=accuracy / 10)
    expected = mirror * grid["velocity"][1:-1, ..., :n].reshape(-1, n) + wave["celerity"] * np.eye(n)[0]
    assert np.abs(vectors(flow, "v") - expected).max() < accuracy * np.abs(expected).max()
    assert np.abs(flow["pressure"] - grid["pressure"][1:-1].ravel()).max() < accuracy * np.abs(grid["pressure"]).max()


def check_crapper(*args):
    """Crapper's wave: x + iy = φ + 4i A / (exp(iφ) - A) up to a shift, and H = 8 A / (1 - A²)."""
    A = (math.hypot(4, 4.4) - 4) / 4.4
    phase = np.linspace(0, np.pi, 4001)
    z = phase + 4j * A / (np.exp(1j * phase) - A)
    x, y = z.real, z.imag - np.trapz(z.imag, z.real) / np.pi
    folded = x[:-1][np.diff(x) < 0]
    picks = np.r_[0:4001:40]
    wave, flow = probe("overhang", "x", x[picks], *args)
    inside = (x[picks] > folded.min() + 1e-3) & (x[picks] < folded.max() - 1e-3)
    outside = (x[picks] < folded.min() - 1e-3) | (x[picks] > folded.max() + 1e-3)
    assert inside.sum() > 5 and np.isnan(flow["elevation"][inside]).all()
    assert flow["elevation"][outside] == pytest.approx(y[picks][outside], abs=1e-4)
    assert wave["surface_modes"] is wave["stream_modes"] is wave["modes_error"] is None
    assert wave["potential_energy"] == pytest.approx(np.abs(np.diff(z)).sum() / np.pi - 1, rel=1e-5)
    assert wave["kinetic_energy"] == pytest.approx(wave["celerity"] ** 2 * 4 * A**2 / (1 - A**2) ** 2, rel=1e-5)


@pytest.mark.parametrize("family", [family for family in FAMILIES if family != "overhang"])
def test_the_flow_obeys_euler_s_equations(family):
    check_euler(family)


@pytest.mark.parametrize("family, count", [("deep", 1), ("solitary", 1), ("crests", 1), ("short", 2)])
def test_a_saved_wave_is_the_mirror_image_of_its_picture(family, count):
    check_mirror_image(family, count)


def test_an_overhang_has_a_flow_but_no_elevation_and_no_series():
    check_mirror_image("overhang", 1)
    check_euler("overhang", "-fb_load", "w.state")
    check_crapper("-fb_load", "w.state")


def test_far_from_the_wave_the_water_is_still():
    _, flow = probe("deep", "x,y", [[1, -15], [1, -1e3]])
    assert vectors(flow, "v") == pytest.approx(np.array([[0.1, 0]] * 2), abs=1e-6)
    assert flow["pressure"] == pytest.approx([15, 1e3], abs=1e-6)
    _, flow = probe("solitary", "x,y,t", [[1e4, 0.25, 0], [0, 0.25, 1e4], [0, 1.1, 1e4], [1200, 0, 1000]])
    assert flow["elevation"] == pytest.approx([1, 1, 1, 1.457152214612], abs=1e-7) and np.isnan(flow["vx"][2])
    assert flow["vx"][:2] == pytest.approx(0, abs=1e-8) and flow["pressure"][:2] == pytest.approx(0.75, abs=1e-8)


@pytest.mark.parametrize("kind, mean", [("euler", lambda v: v[0].mean()),
                                        ("stokes", lambda v: np.trapz(v, dx=1 / 200, axis=0).mean())])
def test_the_current_is_the_mean_that_was_named(kind, mean):
    """Under a low wave on a shear, whose current grows upward."""
    x, y = np.meshgrid(np.arange(8) / 8 * 2 * np.pi, np.linspace(0, 1, 201) * (1 - 1e-6))
    _, flow = probe(f"height 1e-6 length 2*pi vorticity 0.5 current 0.3 current_type {kind}", "x,y",
                    np.c_[x.ravel(), y.ravel()])
    v = flow["vx"].reshape(x.shape)
    assert mean(v) == pytest.approx(0.3, abs=1e-5) and v[-1] - v[0] == pytest.approx(0.5, abs=1e-5)


def test_deep_water_has_energies_but_no_flux_or_area(ranks):
    result = launch("height 0.2*pi length 2*pi depth inf -fb_elements 32,32", ranks=ranks).solved()
    wave = result["wave"]
    assert wave["kinetic_energy"] == pytest.approx(0.024126776020, abs=1e-9)
    assert wave["potential_energy"] == pytest.approx(0.022922783299, abs=1e-9)
    assert result["area"] is wave["flux"] is wave["mass"] is None
    assert {point["flux"] for point in result["branch"]} == {None}


@pytest.mark.parametrize("family, accuracy", [("current", 1e-8), ("ripple", 1e-8), ("crests", 1e-7), ("short", 1e-5)])
def test_the_kinetic_energy_is_half_the_speed_times_the_momentum(family, accuracy):
    """Levi-Civita's identity, with the momentum s d - Q."""
    wave = launch(family, ranks=2).solved()["wave"]
    speed = wave["bed_speed"]
    assert wave["kinetic_energy"] == pytest.approx(speed * (speed - wave["flux"]) / 2, rel=accuracy)


@pytest.mark.parametrize("text", ["length 2*pi tension 0.5", "length 9 tension 1 -fb_width 7 -fb_elements 4,4,2"])
def test_the_energy_grows_as_the_speed_times_the_momentum(text):
    """Along a family of one length, dE = s dI (Longuet-Higgins 1975)."""
    low, high = (launch(f"height {height} {text}").solved()["wave"] for height in (0.199, 0.201))
    energy = [w["kinetic_energy"] + w["potential_energy"] for w in (low, high)]
    momentum = [2 * w["kinetic_energy"] / w["bed_speed"] for w in (low, high)]
    assert np.diff(energy) / np.diff(momentum) == pytest.approx((low["bed_speed"] + high["bed_speed"]) / 2, rel=1e-5)


def test_a_solitary_wave_has_starr_s_identity(ranks):
    result = launch("solitary", ranks=ranks).solved()
    wave = result["wave"]
    assert wave["mass"] == pytest.approx(1.714517941411, abs=1e-6)
    assert 3 * wave["potential_energy"] == pytest.approx((wave["celerity"] ** 2 - 1) * wave["mass"], rel=1e-6)
    assert 1 < wave["kinetic_energy"] / wave["potential_energy"] < 1.2
    assert result["area"] is wave["length"] is wave["period"] is wave["surface_modes"] is wave["stream_modes"] is None


def test_a_shear_has_energy_and_no_stream_modes():
    wave = launch("height 1e-6 length 2*pi vorticity 3").solved()["wave"]
    assert wave["kinetic_energy"] == pytest.approx(3**2 / 6, rel=1e-9)
    assert wave["stream_modes"] is None and wave["surface_modes"][0] == pytest.approx(5e-7, rel=1e-5)


@pytest.mark.parametrize("text, depth, gravity", [(DESIGN + " current 1", 20, 9.81), ("deep", math.inf, 1),
                                                  ("crests", 1, 1), ("height 0.4 length 30 -fb_elements 64,16", 1, 1)])
def test_the_modes_give_the_surface_and_the_velocity(text, depth, gravity):
    x = np.linspace(-70, 70, 301)
    text = FAMILIES.get(text, text) + " datum mean"
    wave, flow = probe(text, "x", x)
    y = flow["elevation"] - np.resize([0, 0.1, 0.6], x.shape)
    _, flow = probe(text, "x,y", np.c_[x, y])
    k, E, B = 2 * np.pi / wave["length"], np.array(wave["surface_modes"]), np.array(wave["stream_modes"])
    j = np.arange(1, len(B) + 1)
    phase, jky = np.outer(k * x, j), np.outer(k * y, j)
    growth = (np.exp(jky) + np.exp(-jky - 2 * j * k * depth)) / (1 + np.exp(-2 * j * k * depth))
    vx = math.sqrt(gravity / k) * (np.cos(phase) * growth) @ (j * B)
    elevation = np.cos(np.outer(k * x, np.arange(1, len(E) + 1))) @ E / k
    assert 0 < wave["modes_error"] < 1e-5 and E.all() and B.all()
    assert np.abs(elevation - flow["elevation"]).max() < 1.1 * wave["modes_error"] * wave["height"]
    assert np.abs(vx + wave["celerity"] - wave["bed_speed"] - flow["vx"]).max() < 1e-5 * vx.max()


@pytest.mark.parametrize("text, depth, count", [("height 10 period 10 -fb_elements 32,48", 1000, 1),
                                                ("height 22 period 10 -fb_elements 64,48", 500, 1),
                                                ("height 6 period 10 current -0.5 current_type stokes", 20, 2)])
def test_the_hand_over_to_openfoam(text, depth, count):
    """The manual's formulas, with cosh as it stands. The first wave's fit has a tail of noise, and the second's surface
    needs far more terms than its stream."""
    rng = np.random.default_rng(2)
    x, y, t = rng.uniform(-200, 200, 200), depth - rng.uniform(-2, 20, 200), rng.uniform(0, 20, 200)
    wave, flow = probe(f"{text} depth {depth} gravity 9.81", "x,y,t", np.c_[x, y, t], ranks=count)
    length, period, u_mean, E, B = map(wave.get, ["length", "period", "bed_speed", "surface_modes", "stream_modes"])
    k = 2 * np.pi / length
    theta = k * x - 2 * np.pi * t / period
    level = depth + sum(e * np.cos(j * theta) for j, e in enumerate(E, 1)) / k
    with np.errstate(over="raise"):
        terms = [(j, math.sqrt(9.81 / k) * j * b / np.cosh(j * k * depth)) for j, b in enumerate(B, 1)]
        vx = length / period - u_mean + sum(a * np.cosh(j * k * y) * np.cos(j * theta) for j, a in terms)
        vy = sum(a * np.sinh(j * k * y) * np.sin(j * theta) for j, a in terms)
    wet = y < level
    assert wet.sum() > 100 and level == pytest.approx(flow["elevation"], abs=1e-5)
    assert np.c_[vx, vy][wet] == pytest.approx(vectors(flow, "v")[wet], abs=1e-6)


def test_a_short_crested_surface_covers_a_period(tmp_path):
    cheap = "-fb_degree", 3, "-fb_view_samples", 2
    result = launch("short", *cheap, "-fb_view_curve", "s.vts", ranks=3).solved()
    launch("short", *cheap, "-fb_view_curve", "s.stl", ranks=2).solved()
    grid, length = read_squeezed("s.vts"), result["wave"]["length"]
    x, y, z = np.moveaxis(grid["points"], -1, 0)
    assert (x.min(), x.max(), y.min(), y.max()) == pytest.approx((-length / 2, length / 2, -3.5, 3.5))
    assert z == pytest.approx(1 + 0.05 * np.cos(2 * np.pi * x / length) * np.cos(2 * np.pi * y / 7), abs=0.01)
    for axis, along in enumerate([x, y]):
        slope = np.gradient(z, axis=1 - axis) / np.gradient(along, axis=1 - axis)
        assert -grid["normal"][..., axis] == pytest.approx(slope, abs=0.01)
    facets = np.frombuffer((tmp_path / "s.stl").read_bytes(), np.dtype([("v", "<f4", (4, 3)), ("", "<u2")]), offset=84)
    corners = facets["v"][:, 1:].astype(float)
    areas = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])[:, 2] / 2
    assert areas.min() > 0 and areas.sum() == pytest.approx(7 * length, rel=1e-6)
    assert result["area"] is None and result["volume"] == pytest.approx(7 * length)


@pytest.mark.parametrize("text, stated", [
    (DESIGN + " current 1", "Height 6, period 10, depth 20, gravity 9.81, vorticity 0, current 1\n"),
    ("solitary", "length inf"), ("deep", "depth inf")])
def test_the_summary_prints_the_report_s_numbers(text, stated):
    result = launch(text)
    numbers = {**result.solved(), **result.solved()["wave"]}
    printed = dict(re.findall(r"^  ([a-z][a-z ]*[a-z]) +([-\d.e+]+)$", result.stdout, re.MULTILINE))
    assert stated in result.stdout and "nan" not in result.stdout
    names = "trough crest area flux head bed_speed length period celerity kinetic_energy potential_energy mass"
    for name in names.split():
        shown = printed.get(name.replace("_", " "))
        assert shown is None if numbers[name] is None else float(shown) == pytest.approx(numbers[name], rel=1e-11)
    for line, name in {"modes error": "modes_error", "relative error": "error_estimate"}.items():
        assert printed.get(line) == (None if numbers[name] is None else f"{numbers[name]:.0e}")


def test_a_study_keeps_the_modes_in_its_table_and_when_it_resumes():
    files = "-fb_report", "r.json", "-fb_study_table", "t.csv"
    first = launch(DESIGN, "-fb_study_elements", 8, *files).solved()
    result = launch(DESIGN, "-fb_study_elements", "8,16", "-fb_study_resume", *files)
    result.solved()
    assert result.runs[0]["wave"] == first["wave"] and result.runs[0]["seconds"] == first["seconds"]
    row = read_table("t.csv")[0]
    assert [float(term) for term in row["wave_stream_modes"].split()] == first["wave"]["stream_modes"]
    assert row["wave_kinetic_energy"] == first["wave"]["kinetic_energy"] and row["wave_mass"] == ""


@pytest.mark.parametrize("text, phrase", [
    ("period 3", "-fb_wave_gravity"),
    ("period 3 gravity 1 length 2", "-fb_wave_period"),
    ("length 2 -fb_length 2", "-fb_wave_length"),
    ("gravity 0", "-fb_wave_tension"),
    ("tension -1", "-fb_wave_tension"),
    ("length inf tension 1", "-fb_wave_tension"),
    ("length inf depth inf", "-fb_wave_depth"),
    ("length inf crests 2", "-fb_wave_crests"),
    ("length inf -fb_width 1 -fb_elements 4", "-fb_width"),
    ("period 3 gravity 1 -fb_width 1 -fb_elements 4", "-fb_wave_period"),
    ("crests 2 -fb_width 1 -fb_elements 4", "-fb_wave_crests"),
    ("turns 1 -fb_width 1 -fb_elements 4", "-fb_wave_turns"),
    ("tension 1 -fb_study_schemes coupled,decoupled", "decoupled"),
    ("-fb_scheme decoupled -fb_width 1 -fb_elements 4", "-fb_scheme"),
    ("depth inf vorticity 1", "-fb_wave_vorticity"),
    ("-fb_continue_events 1", "-fb_wave_crests"),
    ("crests 2 -fb_continue_to 1", "-fb_continue_to"),
    ("-fb_probe z.csv -fb_view_probes out.csv", "rename the column z"),
])
def test_refusals(text, phrase, tmp_path):
    (tmp_path / "z.csv").write_text("x,z\n0,0\n")
    launch("height 0.01 " + text).failed(2, phrase)
