"""The files of layers and tubes: what is written is opened by VTK, and does not depend on the ranks."""
import sys
from pathlib import Path

import numpy as np
import pytest
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkFiltersCore import vtkFeatureEdges
from vtkmodules.vtkIOGeometry import vtkSTLReader

from grids import read_grid
from harness import ROOT, read_table, run

sys.path.insert(0, str(ROOT / "src/python"))
from freebound.plot import command  # noqa: E402

# u = x + 2 y + 3 z, under the plane z = 1 + x/10 + y/5. The splines hold both exactly.
U = "x + 2*y + 3*z"
NORMAL = np.array([-0.1, -0.2, 1]) / np.sqrt(1.05)
PLANE = ["-fb_length", 2, "-fb_width", 1, "-fb_elements", "5,4,3", "-fb_initial_curve", "1 + x/10 + y/5",
         "-fb_free_value", "1.3*x + 2.6*y + 3", "-fb_flux", NORMAL @ [1, 2, 3],
         *(word for face in ("fixed", "left", "right", "front", "back") for word in (f"-fb_{face}_value", U))]
COAT = 1.763222834352  # r ln r = 1
TUBE = ["-fb_domain", "annulus", "-fb_width", 2, "-fb_sides", "periodic", "-fb_fixed_curve", 1, "-fb_fixed_value", 1,
        "-fb_free_value", 0, "-fb_flux", -1, "-fb_elements", "6,4,8"]
WAVY = ["-fb_length", 2, "-fb_width", 1, "-fb_sides", "periodic,neumann", "-fb_elements", "6,5,4",
        "-fb_flux", "1 + 0.1*cos(pi*x)*cos(pi*y)"]


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def solve(*args, **options):
    return run(*args, case=None, cwd=".", **options)


def read_facets(path):
    """The corners of each triangle, and the number of edges that belong to only one."""
    reader, edges = vtkSTLReader(), vtkFeatureEdges()
    reader.SetFileName(path)
    edges.SetInputConnection(reader.GetOutputPort())
    edges.FeatureEdgesOff()
    edges.Update()
    mesh = reader.GetOutput()
    corners = vtk_to_numpy(mesh.GetPolys().GetConnectivityArray()).reshape(-1, 3)
    return vtk_to_numpy(mesh.GetPoints().GetData())[corners], edges.GetOutput().GetNumberOfLines()


def facet_normals(corners):
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    return normals / np.linalg.norm(normals, axis=1, keepdims=True)


def read_columns(path):
    return np.genfromtxt(path, delimiter=",", names=True)


def draw(monkeypatch, line):
    """The figure that a command of scripts/plot saves, or None if it refuses."""
    saved = []
    monkeypatch.setattr(command.Figure, "savefig", lambda self, *a, **k: saved.append(self))
    monkeypatch.setattr(sys, "argv", ["plot", "-o", "out.png", *line.split()])
    return saved[0] if command.main() == 0 else None


@pytest.mark.parametrize("count", [1, 3])
def test_a_layer_in_the_user_s_coordinates(count, tmp_path, monkeypatch):
    (tmp_path / "points.csv").write_text("z,x,y\n0.5,1.5,0.25\n1.5,1,0.5\n0.1,0.2,0.9\n")
    result = solve(*PLANE, "-fb_view_solution", "u.vts", "-fb_view_curve", "top.vts", "-fb_view_samples", 2,
                   "-fb_probe", "points.csv", "-fb_view_probes", "probes.csv", "-fb_view_points", "gauss.csv",
                   "-fb_study_table", "table.csv", ranks=count).solved()
    assert (result["elements"], result["area"], result["volume"]) == ([5, 4, 3], None, pytest.approx(2.4))
    assert [result["discharge"][face] for face in ("front", "back")] == pytest.approx([-4.4, 5.2])
    assert [read_table("table.csv")[0][f"elements_{axis}"] for axis in ("along", "lateral", "across")] == [5, 4, 3]

    volume, top = read_grid("u.vts"), read_grid("top.vts")
    assert volume["points"].shape == (7, 9, 11, 3) and volume["points"][-1, -1, -1] == pytest.approx([2, 1, 1.4])
    assert np.allclose(volume["u"][..., 0], volume["points"] @ [1, 2, 3]) and np.allclose(volume["gradient"], [1, 2, 3])
    assert np.allclose(top["points"][0], volume["points"][-1], rtol=0, atol=1e-14)
    assert np.allclose(top["normal"], NORMAL) and np.allclose(top["curvature"], 0)

    probes = read_columns("probes.csv")
    assert probes.dtype.names == ("x", "y", "z", "u", "ux", "uy", "uz") and np.isnan(probes["uz"][1])
    assert np.allclose(probes[::2].tolist(), [[1.5, 0.25, 0.5, 3.5, 1, 2, 3], [0.2, 0.9, 0.1, 2.3, 1, 2, 3]])
    gauss = read_columns("gauss.csv")
    assert np.allclose(gauss["z"], gauss["eta"] * (1 + gauss["xi"] / 5 + gauss["zeta"] / 5))
    assert len(np.unique(gauss)) == len(gauss) == np.prod([len(set(gauss[name])) for name in ("xi", "zeta", "eta")])

    for name in ("u.vts", "top.vts"):
        assert draw(monkeypatch, f"surface {name}").axes[-1].get_ylim() == pytest.approx((1, 1.4))
        assert not draw(monkeypatch, f"field {name}")


def test_facets_face_out_of_the_domain():
    solve(*PLANE, "-fb_view_curve", "top.stl", "-fb_view_samples", 1).solved()
    corners, open_edges = read_facets("top.stl")
    assert len(corners) == 40 and open_edges == 18 and np.allclose(facet_normals(corners), NORMAL, atol=1e-5)

    solve(*TUBE, "-fb_flux", -4, "-fb_initial_curve", 0.7, "-fb_view_curve", "bore.stl").solved()
    corners, _ = read_facets("bore.stl")
    assert (np.sum(facet_normals(corners) * corners.mean(axis=1), axis=1) < 0).all()


def test_a_tube_closes_its_seam(monkeypatch):
    solve(*TUBE, "-fb_view_curve", "coat.STL", "-fb_view_samples", 4, "-fb_save", "state", ranks=3).solved()
    corners, open_edges = read_facets("coat.STL")
    assert len(corners) == 2 * 24 * 16 and open_edges == 2 * 24
    assert (np.sum(facet_normals(corners) * corners.mean(axis=1), axis=1) > 0.98 * COAT).all()

    solve(*TUBE, "-fb_view_curve", "coat.csv", "-fb_view_samples", 2, "-fb_load", "state").solved()
    coat = read_columns("coat.csv")
    assert coat.dtype.names == ("x", "y", "z", "normal_x", "normal_y", "normal_z", "curvature")
    assert np.allclose(np.hypot(coat["x"], coat["y"]), COAT) and np.allclose(coat["curvature"], 1 / COAT)
    assert np.allclose(coat["normal_x"], coat["x"] / COAT) and np.allclose(coat["z"][:9], np.linspace(0, 2, 9))
    assert draw(monkeypatch, "surface coat.csv").axes[-1].get_ylabel() == "$r$"
    assert not draw(monkeypatch, "curve coat.csv")


def test_a_state_loads_on_other_ranks(tmp_path):
    files = ["-fb_view_samples", 2, "-fb_view_curve"]
    first = solve(*WAVY, "-fb_save", "state", *files, "saved.csv", ranks=4).solved()
    again = solve(*WAVY, "-fb_load", "state", *files, "loaded.csv").solved()
    assert (tmp_path / "state").read_bytes()[8] == 3 and again["iterations"] <= 1 < first["iterations"]
    assert np.allclose(read_columns("saved.csv").tolist(), read_columns("loaded.csv").tolist(), rtol=0, atol=1e-8)
    finer = solve(*WAVY, "-fb_load", "state", "-fb_elements", "9,6,4", ranks=3).solved()
    assert finer["volume"] == pytest.approx(first["volume"], abs=1e-4)
    solve(*WAVY, "-fb_sides", "neumann", "-fb_load", "state").failed(2, "-fb_load", "periodic in x alone")
    solve("-fb_sides", "periodic", "-fb_flux", 1, "-fb_load", "state").failed(2, "-fb_load", "a periodic strip")


def test_a_saved_surface_keeps_its_pinned_edges():
    saved = solve(*PLANE, "-fb_save", "state").solved()
    place = PLANE.index("-fb_initial_curve")
    loaded = solve(*PLANE[:place], *PLANE[place + 2:], "-fb_load", "state", ranks=2).solved()
    assert loaded["volume"] == pytest.approx(saved["volume"], abs=1e-10)


def test_edges_with_more_waves_than_the_stand_in_has_sections_stay_pinned():
    layer = ["-fb_width", 8, "-fb_sides", "dirichlet,neumann", "-fb_elements", "4,48,2", "-fb_balance", "curvature",
             *(word for face in ("fixed", "left", "right", "free") for word in (f"-fb_{face}_value", "z"))]
    files = ["-fb_view_samples", 2, "-fb_view_curve"]
    solve(*layer, "-fb_initial_curve", "1 + (0.5 + x)*cos(3*pi*y)/50", "-fb_save", "state", *files,
          "saved.csv").solved()
    solve(*layer, "-fb_load", "state", *files, "loaded.csv", ranks=3).solved()
    saved, loaded = read_columns("saved.csv"), read_columns("loaded.csv")
    assert np.ptp(saved["z"]) > 0.05 and np.allclose(loaded["z"], saved["z"], rtol=0, atol=1e-8)


def test_a_branch_goes_on_from_its_state():
    small = [*WAVY, "-fb_degree", 2, "-fb_elements", "4,2,2"]
    branch = [*small, "-fb_let_a", 0.09, "-fb_flux", "1 + a*cos(pi*x)*cos(pi*y)", "-fb_continue", "a"]
    solve(*branch, "-fb_continue_to", 0.095, "-fb_save", "state", ranks=2).solved()
    assert Path("state").read_bytes()[64] == 2  # it has a tangent
    end = solve(*branch, "-fb_continue_to", 0.1, "-fb_load", "state").solved()
    assert end["branch"][0]["parameter"] == pytest.approx(0.095)
    assert end["curve_max"] == pytest.approx(solve(*small).solved()["curve_max"], abs=1e-8)


def test_modes_of_a_flat_surface(monkeypatch):
    solve("-fb_length", 1, "-fb_width", 2, "-fb_sides", "neumann", "-fb_flux", 1, "-fb_elements", "2,6,2",
          "-fb_spectrum", 2, "-fb_view_modes", "modes.csv", "-fb_view_samples", 2, ranks=2).solved()
    modes = read_columns("modes.csv")
    assert np.allclose(modes["mode_1"], 1) and np.allclose(modes["mode_2"], np.cos(np.pi * modes["y"] / 2), atol=1e-3)
    assert [axes.get_title() for axes in draw(monkeypatch, "surface modes.csv").axes[:2]] == ["Mode 1", "Mode 2"]


@pytest.mark.parametrize("option", ["-fb_view_iterates", "-fb_view_outline"])
def test_plane_files_are_refused(option, tmp_path):
    solve(*WAVY, option, "out.csv", "-fb_save", "state").failed(2, option, "-fb_width")
    assert not list(tmp_path.iterdir())


def test_soundings_of_a_cubic_bed_are_that_bed(tmp_path):
    bed = "0.02*x*x*x - 0.1*x*y + 0.05*y*y"
    box = ["-fb_length", 2, "-fb_width", 1, "-fb_sides", "neumann", "-fb_flux", 1, "-fb_elements", "5,4,3"]
    x, y = np.meshgrid(np.arange(0.125, 2, 0.25), np.arange(0.875, 0, -0.25))
    header = "ncols 8\nnrows 4\nxllcorner 0\nyllcorner 0\ncellsize 0.25\nNODATA_value -9999"
    np.savetxt("bed.asc", eval(bed, {"x": x, "y": y}), header=header, comments="")
    x, y = (values.ravel() for values in np.meshgrid([0, 0.3, 1, 1.2, 2], [1, 0.5, 0.1, -0.2]))
    rows = np.random.default_rng(1).permutation(np.column_stack([x, y, eval(bed, {"x": x, "y": y})]))
    np.savetxt("bed.xyz", rows, delimiter="\t", header="The basin", comments="", encoding="utf-16")

    exact = solve(*box, "-fb_fixed_curve", bed).solved()
    for name, count in (("bed.asc", 1), ("bed.xyz", 2)):
        found = solve(*box, "-fb_fixed_curve_file", name, ranks=count).solved()
        assert [found[key] for key in ("volume", "curve_max")] == \
            pytest.approx([exact[key] for key in ("volume", "curve_max")], abs=1e-9)
    np.savetxt("bed.xyz", rows[(rows[:, 0] != 1) | (rows[:, 1] != 0.5)])
    solve(*box, "-fb_fixed_curve_file", "bed.xyz", ranks=2).failed(2, "bed.xyz:", "hole at (x, y) = (1, 0.5)")


def test_rounded_soundings_make_no_kink_but_a_valley_does(tmp_path):
    def solve(*bed):
        return run("-fb_length", 3, "-fb_width", 3, "-fb_sides", "neumann", "-fb_flux", 1, "-fb_elements", "16,16,4",
                   *bed, case=None, cwd=tmp_path)

    x, y = np.meshgrid(np.linspace(0, 3, 601), np.linspace(3, 0, 601))
    header = "ncols 601\nnrows 601\nxllcenter 0\nyllcenter 0\ncellsize 0.005"
    np.savetxt(tmp_path / "smooth.asc", 0.1 * np.sin(2 * x) * np.cos(1.5 * y), "%.3f", header=header, comments="")
    np.savetxt(tmp_path / "valley.asc", 0.1 * abs(x + 0.2 * y - 1.7), "%.6f", header=header, comments="")
    smooth = solve("-fb_fixed_curve_file", "smooth.asc")
    formula = solve("-fb_fixed_curve", "0.1*sin(2*x)*cos(1.5*y)").solved()
    assert smooth.solved()["resolved"] and "a spline within 0.001" in smooth.stdout
    assert smooth.runs[0]["curve_max"] == pytest.approx(formula["curve_max"], abs=3e-4)
    assert not solve("-fb_fixed_curve_file", "valley.asc").solved()["resolved"]
