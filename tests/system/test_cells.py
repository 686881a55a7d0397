"""Cells of .vts and .stl files, as VTK measures them: right-handed, facing out of the domain, and not degenerate."""
import re

import numpy as np
import pytest
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkFiltersGeometry import vtkDataSetSurfaceFilter
from vtkmodules.vtkFiltersVerdict import vtkCellSizeFilter
from vtkmodules.vtkIOGeometry import vtkSTLReader
from vtkmodules.vtkIOXML import vtkXMLStructuredGridReader

from harness import run

RING = "-fb_domain annulus -fb_fixed_value 1 -fb_free_value 0"
OUTSIDE, INSIDE = RING + " -fb_fixed_curve 1 -fb_flux -1", RING + " -fb_fixed_curve 1 -fb_flux -4 -fb_initial_curve 0.7"
STRIP = "-fb_sides periodic -fb_flux 1"
SOLID = " -fb_width 2 -fb_sides periodic -fb_elements 8,3,3"


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def solve(text, **options):
    return run(*text.split(), "-fb_view_samples", 4, case=None, cwd=".", **options)


def through(algorithm, data):
    algorithm.SetInputData(data)
    algorithm.Update()
    return algorithm.GetOutput()


def read(path):
    reader = vtkSTLReader() if path.endswith("stl") else vtkXMLStructuredGridReader()
    reader.SetFileName(path)
    reader.Update()
    return reader.GetOutput()


def polygons(data):
    """The numbers of each cell's corners, and its vector area."""
    mesh = through(vtkDataSetSurfaceFilter(), data)
    cells = vtk_to_numpy(mesh.GetPolys().GetConnectivityArray()).reshape(mesh.GetNumberOfCells(), -1)
    corners = vtk_to_numpy(mesh.GetPoints().GetData()).astype(float)[cells]
    corners -= corners[:, :1].copy()
    return mesh, cells, np.cross(corners, np.roll(corners, -1, axis=1)).sum(axis=1) / 2


@pytest.mark.parametrize("problem, count", [(STRIP, 1), (OUTSIDE, 2), (INSIDE, 1)])
def test_plane_cells_run_anticlockwise(problem, count):
    result = solve(problem + " -fb_elements 16,4 -fb_view_solution u.vts", ranks=count).solved()
    areas = polygons(read("u.vts"))[2][:, 2]
    assert areas.min() > 0 and areas.sum() == pytest.approx(result["area"], rel=2e-3)


@pytest.mark.parametrize("problem, count", [(STRIP, 1), (OUTSIDE, 1), (INSIDE, 2)])
def test_volumes_are_positive_and_surfaces_face_outward(problem, count):
    result = solve(problem + SOLID + " -fb_view_solution u.vts -fb_view_curve s.vts", ranks=count).solved()
    volumes = vtk_to_numpy(through(vtkCellSizeFilter(), read("u.vts")).GetCellData().GetArray("Volume"))
    assert volumes.min() > 0 and volumes.sum() == pytest.approx(result["volume"], rel=1e-2)
    mesh, cells, areas = polygons(read("s.vts"))
    normals = vtk_to_numpy(mesh.GetPointData().GetArray("normal"))[cells].mean(axis=1)
    assert (np.sum(areas * normals, axis=1) > 0.99 * np.linalg.norm(areas, axis=1)).all()


@pytest.mark.parametrize("x, y, count", [(512345.678, 6123456.789, 2), (0.2, -0.1, 1)])
def test_triangles_far_from_the_origin_keep_their_shape(x, y, count, tmp_path):
    tube = f"{RING} -fb_flux -1 -fb_fixed_curve_x {x}+cos(2*pi*t) -fb_fixed_curve_y {y}+sin(2*pi*t)"
    result = solve(tube + SOLID + " -fb_view_curve s.stl", ranks=count)
    result.solved()
    stated = re.match(rb"Origin at (\(.*?\))", (tmp_path / "s.stl").read_bytes()[:80])
    assert bool(stated) == (x > 1000) == ("STL has too few digits" in result.stderr)
    origin = stated[1].decode() if stated else "(0, 0, 0)"
    assert not stated or origin in result.stderr
    mesh, cells, areas = polygons(read("s.stl"))
    points = vtk_to_numpy(mesh.GetPoints().GetData()) + np.array(origin[1:-1].split(","), float) - [x, y, 0]
    assert np.hypot(points[:, 0], points[:, 1]) == pytest.approx(1.763222834352, abs=5e-3)  # r ln r = 1
    assert len(cells) == ((tmp_path / "s.stl").stat().st_size - 84) / 50  # VTK drops those whose corners merge
    assert (np.sum(areas * points[cells[:, 0]], axis=1) > 1.75 * np.linalg.norm(areas, axis=1)).all()


@pytest.mark.parametrize("option, name", [("-fb_view_solution", "u.pvts"), ("-fb_view_curve", "s.PVD")])
def test_the_name_of_an_index_of_pieces_is_refused(option, name, tmp_path):
    solve(f"{STRIP}{SOLID} {option} {name} -fb_save state").failed(2, option, ".vts")
    assert not list(tmp_path.iterdir())
