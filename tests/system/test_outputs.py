"""Curves and fields, read as other programs read them."""
import numpy as np
import pytest
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOXML import vtkXMLStructuredGridReader

from harness import EXACT, read_table, run


def columns(path):
    rows = read_table(path)
    return {name: np.array([row[name] for row in rows]) for name in rows[0]}


def read_grid(path):
    """Arrays indexed across the curve, then along it."""
    reader = vtkXMLStructuredGridReader()
    reader.SetFileName(str(path))
    reader.Update()
    grid, extent = reader.GetOutput(), reader.GetOutput().GetExtent()
    data = grid.GetPointData()
    arrays = {data.GetArrayName(k): vtk_to_numpy(data.GetArray(k)) for k in range(data.GetNumberOfArrays())}
    arrays["points"] = vtk_to_numpy(grid.GetPoints().GetData())
    arrays = {name: array.reshape(extent[3] + 1, extent[1] + 1, -1) for name, array in arrays.items()}
    across_first = np.ptp(arrays["u"][0]) < np.ptp(arrays["u"][:, 0])
    return {name: (array if across_first else array.swapaxes(0, 1)).squeeze() for name, array in arrays.items()}


def test_curve_with_its_normal_and_curvature(tmp_path, ranks):
    run(*EXACT, "-fb_degree", 5, "-fb_view_curve", "c.csv", "-malloc_dump", cwd=tmp_path, ranks=ranks).solved()
    c = columns(tmp_path / "c.csv")
    phase = 2 * np.pi * c["x"]
    slope = np.pi / 8 * np.cos(phase)
    assert list(c)[:2] == ["x", "y"] and (c["x"][0], c["x"][-1]) == (0, 1) and len(c["x"]) > 200
    assert c["y"] == pytest.approx(1 + np.sin(phase) / 16, abs=1e-9)
    assert c["normal_x"] == pytest.approx(-slope / np.hypot(1, slope), abs=1e-6)
    assert c["curvature"] == pytest.approx(np.pi**2 / 4 * np.sin(phase) / np.hypot(1, slope) ** 3, abs=1e-4)


@pytest.mark.parametrize("case, side", [("exterior", 1), ("interior", -1)])
def test_normals_of_a_ring_point_out_of_the_domain(case, side, tmp_path):
    radius = run("-fb_view_curve", "c.csv", case=case, cwd=tmp_path).solved()["curve_max"]
    c = columns(tmp_path / "c.csv")
    assert c["normal_y"] == pytest.approx(side * c["y"] / radius, abs=1e-8)
    assert c["curvature"] == pytest.approx(side / radius, abs=1e-7)


def test_iterates_run_from_the_guess_to_the_solution(tmp_path, ranks):
    r = run("-fb_elements", 8, "-fb_view_iterates", "i.csv", "-fb_view_curve", "c.csv", cwd=tmp_path,
            ranks=ranks).solved()
    iterates, curve = columns(tmp_path / "i.csv"), columns(tmp_path / "c.csv")
    first, second, last = (iterates["y"][iterates["iteration"] == k] for k in (0, 1, r["iterations"]))
    assert np.all(first == 1) and np.all(last == curve["y"])
    assert np.sqrt(np.mean((second - first)[1:] ** 2)) == pytest.approx(r["history"][1]["step"], rel=1e-6)


@pytest.mark.parametrize("count", [1, 4])
def test_each_collocation_point_is_written_once(count, tmp_path):
    run("-fb_scheme", "collocation", "-fb_elements", 8, "-fb_view_points", "p.csv", cwd=tmp_path, ranks=count).solved()
    p = columns(tmp_path / "p.csv")
    assert len(set(zip(p["xi"], p["eta"]))) == len(p["xi"]) == 8 * 10
    assert np.abs(p["xi"] * 8 % 1 - 0.5) == pytest.approx(0.5 / np.sqrt(3))


@pytest.mark.parametrize("count", [1, 2, 6])
def test_field_read_by_vtk(count, tmp_path):
    run("-fb_degree", 5, "-fb_view_solution", "u.vts", "-malloc_dump", case="harmonic", cwd=tmp_path,
        ranks=count).solved()
    grid = read_grid(tmp_path / "u.vts")
    x, y = 2 * np.pi * grid["points"][..., 0], 2 * np.pi * grid["points"][..., 1]
    ripple = 0.05 / np.sinh(2 * np.pi)
    assert min(x.shape) > 100 and np.all(x[:, 0] == 0) and np.all(x[:, -1] == 2 * np.pi)
    assert np.abs(grid["u"] - y / 2 / np.pi - ripple * np.cos(x) * np.sinh(y)).max() < 1e-8
    assert np.abs(grid["gradient"][..., 0] + 2 * np.pi * ripple * np.sin(x) * np.sinh(y)).max() < 1e-6
    assert np.abs(grid["gradient"][..., 1] - 1 - 2 * np.pi * ripple * np.cos(x) * np.cosh(y)).max() < 1e-6


def test_the_seam_of_a_ring_is_closed(tmp_path, ranks):
    run("-fb_view_solution", "u.vts", "-fb_view_samples", 2, case="exterior", cwd=tmp_path, ranks=ranks).solved()
    points = read_grid(tmp_path / "u.vts")["points"]
    assert points.shape[:2] == (65, 129) and np.abs(points[:, 0] - points[:, -1]).max() < 1e-14


@pytest.mark.parametrize("count", [1, 3])
def test_a_wave_is_whole_and_obeys_eulers_equations(count, tmp_path):
    wave = run("-fb_wave_vorticity", "-3+u", "-fb_view_solution", "w.vts", "-fb_view_curve", "w.csv", "-malloc_dump",
               case="critical_layer", cwd=tmp_path, ranks=count).solved()["wave"]
    grid, curve = read_grid(tmp_path / "w.vts"), columns(tmp_path / "w.csv")
    x, velocity, pressure = grid["points"][0, :, 0], grid["velocity"], grid["pressure"]
    assert (x[0], x[-1]) == (curve["x"][0], curve["x"][-1]) == pytest.approx((-np.pi, np.pi)) and np.all(np.diff(x) > 0)
    assert np.all(pressure == pressure[:, ::-1]) and np.abs(pressure[-1]).max() < 1e-6
    assert velocity[0, :, 0].min() < 0 < velocity[-1, :, 0].min()
    assert np.trapz(velocity[0, :, 0], x) / 2 / np.pi == pytest.approx(wave["bed_speed"], abs=1e-4)
    assert np.trapz(pressure[0], x) / 2 / np.pi == pytest.approx(1, abs=1e-4)  # the bed bears the water's weight


def test_a_name_that_promises_another_format_gets_a_warning(tmp_path, ranks):
    result = run("-fb_view_solution", "u.csv", "-fb_view_curve", "curve.VTS", "-fb_save", "run.1", "-fb_view_points",
                 "points.txt", case="flat", cwd=tmp_path, ranks=ranks).ended(0)
    assert [line.split()[2] for line in result.stderr.splitlines()] == ["-fb_view_curve:", "-fb_view_solution:"]
    assert "VTK" in result.stderr and (tmp_path / "u.csv").read_bytes().startswith(b"<?xml")
