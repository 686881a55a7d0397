"""A branch as a ParaView collection, with the states of its events."""
import math
import os
import random
import sys
import time
from xml.etree import ElementTree

import pytest
from vtkmodules.vtkIOXML import vtkXMLStructuredGridReader

from harness import PROGRAM, command, execute, read_report, run, start

BRANCH_POINT, FOLD = 1 + math.tanh(1) / 2, 1.3698272246198322
STREAM = ["-fb_elements", "8,4", "-fb_view_samples", 1, "-fb_continue", "head", "-fb_continue_to", 1.3]


def follow(folder, *args, **options):
    return run(*STREAM, *args, case="channel", cwd=folder, **options)


def entries(path):
    return [entry.attrib for entry in ElementTree.parse(path).getroot().iterfind("Collection/DataSet")]


def read_grid(path):
    reader = vtkXMLStructuredGridReader()
    reader.SetFileName(str(path))
    reader.Update()
    return reader.GetOutput()


def field(grid, name):
    return grid.GetFieldData().GetArray(name).GetValue(0)


def check_series(path, result, up=1, others=()):
    """The series has the points and events of a run, and its folder holds nothing else. Returns the grids."""
    listed = entries(path)
    grids = [read_grid(path.parent / entry["file"]) for entry in listed]
    assert [int(entry["timestep"]) for entry in listed] == list(range(len(result["branch"])))
    for entry, grid, point in zip(listed, grids, result["branch"]):
        assert float(entry["parameter"]) == field(grid, "parameter") == point["parameter"]
        assert grid.GetBounds()[2 * up + 1] == pytest.approx(point["curve_max"], abs=1e-6)
    events = [(float(entry["parameter"]), field(grid, "event"))
              for entry, grid in zip(listed, grids) if "state" in entry]
    assert events == [(event["parameter"], k + 1) for k, event in enumerate(result["events"])]
    files = {path.parent / entry[key] for entry in listed for key in ("file", "state") if key in entry}
    assert set(path.with_suffix("").iterdir()) == {*files, *others}
    return grids


@pytest.fixture(scope="module")
def stream(tmp_path_factory):
    """A folder with the series of the flat stream, as far as its fold."""
    folder = tmp_path_factory.mktemp("stream")
    follow(folder, "-fb_continue_events", 2, "-fb_view_series", "flat.pvd", ranks=2).solved()
    return folder


def test_a_branch_round_a_fold(tmp_path, ranks):
    path = tmp_path / "é &<a> \"b' ]]>.pvd"
    r = follow(tmp_path, "-fb_continue_steps", 10, "-fb_view_series", path, "-fb_view_solution", "last.vts",
               "-malloc_dump", ranks=ranks).solved()
    last, alone = check_series(path, r)[-1], read_grid(tmp_path / "last.vts")
    assert [event["kind"] for event in r["events"]] == ["branch_point", "fold"]
    assert r["branch"][-1]["parameter"] > FOLD
    for name in "u", "gradient":
        assert bytes(memoryview(last.GetPointData().GetArray(name))) == bytes(
            memoryview(alone.GetPointData().GetArray(name)))


@pytest.mark.parametrize("options, ranks", [([], 1), (["-fb_elements", "5,3", "-fb_continue_side", -1], 2),
                                            (["-fb_tolerance", 1e-4], 1)])
def test_a_switch_at_a_saved_branch_point(options, ranks, stream, tmp_path):
    r = follow(tmp_path, "-fb_load", stream / "flat/event_1.state", "-fb_continue_switch", 1, "-fb_continue_steps", 2,
               "-fb_view_series", "wavy.pvd", *options, ranks=ranks).solved()
    assert [event["parameter"] for event in r["events"]] == [r["branch"][0]["parameter"]]
    assert r["events"][0]["parameter"] == pytest.approx(BRANCH_POINT, abs=1e-6)
    assert r["curve_max"] - r["curve_min"] > 0.1 and r["branch"][-1]["parameter"] > BRANCH_POINT
    assert len(entries(tmp_path / "wavy.pvd")) == len(r["branch"])


def test_a_run_from_a_saved_branch_point_can_be_stopped_before_it_has_switched(stream, tmp_path):
    options = ["-fb_load", stream / "flat/event_1.state", "-fb_continue_switch", 1, "-fb_continue_steps", 2,
               "-fb_report", "r.json", "-fb_save", "state", "-fb_resume", "-fb_view_series", "wavy.pvd"]
    follow(tmp_path, *options, "-fb_wall_time", 1e-3).ended(3)
    r = follow(tmp_path, *options).solved()
    assert len(r["events"]) == 1 and r["curve_max"] - r["curve_min"] > 0.1 and len(entries(tmp_path / "wavy.pvd")) == 3


def test_a_saved_fold_is_passed_on_another_mesh(stream, tmp_path):
    r = follow(tmp_path, "-fb_load", stream / "flat/event_2.state", "-fb_continue_to", 1.372, "-fb_elements", "4,2")
    r = r.solved()
    assert [event["parameter"] for event in r["events"]] == pytest.approx([FOLD])
    assert r["branch"][-1]["parameter"] == pytest.approx(1.372) and r["curve_max"] < r["events"][0]["curve_max"]


def test_a_plain_save_at_a_branch_point_does_not_meet_it_again(tmp_path):
    follow(tmp_path, "-fb_continue_events", 1, "-fb_save", "state").solved()
    r = follow(tmp_path, "-fb_load", "state", "-fb_continue_events", 1).solved()
    assert [event["kind"] for event in r["events"]] == ["fold"]


def test_a_shorter_run_deletes_only_what_the_collection_lists(tmp_path, ranks):
    path, folder = tmp_path / "s.pvd", tmp_path / "s"
    follow(tmp_path, "-fb_continue_events", 1, "-fb_view_series", path).solved()
    others = [folder / name for name in ("notes.txt", "point_0099.vts", "event_2.state", "point_0050.vts")]
    for other in *others, tmp_path / "point_0060.vts":
        other.write_text("the user's")
    path.write_text(path.read_text().replace("  </Collection>", """\
    <DataSet timestep="50" file="s/point_0050.vts"/>
    <DataSet timestep="60" file="s/../point_0060.vts" parameter="1"/>
  </Collection>"""))
    check_series(path, follow(tmp_path, "-fb_continue_steps", 1, "-fb_view_series", path, ranks=ranks).solved(),
                 others=others)
    assert (tmp_path / "point_0060.vts").exists()


def test_a_tolerance_leaves_its_last_pass(tmp_path):
    r = run("-fb_continue", "lambda", "-fb_continue_to", 2.9, "-fb_elements", "8,2", "-fb_degree", 3, "-fb_tolerance",
            1e-4, "-fb_flux", "lambda*(1+x*y/5)", "-fb_view_samples", 1, "-fb_view_series", "s.pvd", case="interior",
            cwd=tmp_path).solved()
    assert r["elements"][0] > 8
    assert len(entries(tmp_path / "s.pvd")) == len(r["branch"]) == len(os.listdir(tmp_path / "s"))
    for entry in entries(tmp_path / "s.pvd"):
        assert list(read_grid(tmp_path / entry["file"]).GetExtent()[1:4:2]) == r["elements"]


def test_a_layer(tmp_path):
    r = follow(tmp_path, "-fb_width", 1, "-fb_elements", "4,2,2", "-fb_flux", "sqrt(2*(head-z))", "-fb_continue_events",
               1, "-fb_view_series", "s.pvd", ranks=2).solved()
    assert check_series(tmp_path / "s.pvd", r, up=2)[0].GetExtent() == (0, 4, 0, 2, 0, 2) and r["events"]


def test_the_rise_of_a_wave(tmp_path, ranks):
    r = run("-fb_view_series", "s.pvd", "-fb_view_samples", 2, "-fb_elements", "16,8", case="wave", cwd=tmp_path,
            ranks=ranks).solved()
    for grid in check_series(tmp_path / "s.pvd", r):
        pressure = grid.GetPointData().GetArray("pressure")
        assert abs(pressure.GetValue(pressure.GetNumberOfValues() - 1)) < 1e-3  # on the surface


def test_jobs_that_are_killed_leave_a_valid_series_and_resume_it(tmp_path):
    path, chance = tmp_path / "s.pvd", random.Random(1)
    options = ["-fb_continue_steps", 14, "-fb_view_series", path, "-fb_report", "r.json", "-fb_save", "state",
               "-fb_resume"]
    for ranks, points in (1, 2), (2, 5), (1, 8):
        with start(command(*STREAM, *options, case="channel", ranks=ranks), cwd=tmp_path) as job:
            while job.poll() is None and not (path.exists() and len(entries(path)) >= points):
                time.sleep(0.001)
            time.sleep(chance.uniform(0, 0.01))
        for entry in entries(path):
            assert field(read_grid(tmp_path / entry["file"]), "parameter") == float(entry["parameter"])
    first = (tmp_path / "s/point_0000.vts").stat()
    follow(tmp_path, *options).solved()
    check_series(path, read_report(tmp_path / "r.json")["runs"][0])
    assert (tmp_path / "s/point_0000.vts").stat().st_mtime_ns == first.st_mtime_ns


@pytest.mark.parametrize("options, phrase", [
    (["s.vts"], "NAME.pvd"), (["..pvd"], "NAME.pvd"), (["s\udcff.pvd"], "UTF-8"), (["absent/s.pvd"], "cannot write"),
    (["file.pvd"], "cannot write"), (["s.pvd", "-fb_save", "s"], "its folder"),
    (["old.pvd", "-fb_view_solution", "./old/point_0007.vts"], "-fb_view_solution"),
    (["old.pvd", "-fb_load", "link"], "-fb_load")])
def test_bad_names_are_refused_and_leave_no_trace(options, phrase, stream, tmp_path):
    (tmp_path / "file").touch()
    (tmp_path / "old").mkdir()
    (tmp_path / "old/event_1.state").write_bytes((stream / "flat/event_1.state").read_bytes())
    (tmp_path / "link").symlink_to("old/event_1.state")
    before = set(tmp_path.rglob("*"))
    follow(tmp_path, "-fb_view_series", *options).failed(2, "-fb_view_series", phrase)
    assert set(tmp_path.rglob("*")) == before


def test_a_series_needs_a_branch(ranks):
    run("-fb_view_series", "s.pvd", ranks=ranks).failed(2, "-fb_view_series", "-fb_continue")


def test_python_has_the_keyword(tmp_path):
    code = """if True:
        import pathlib, freebound as fb
        options = dict(let_head=1.42, length="pi", sides="neumann", elements=(8, 4), flux="sqrt(2*(head - y))",
                       free_value="sqrt(tanh(1))", initial_curve=1.1, view_samples=1)
        fb.follow("head", 1.375, view_series=pathlib.Path("flat.pvd"), **options)
        wavy = fb.follow("head", 1.385, start="flat/event_1.state", switch=1, **options)
        print(wavy.curve_max - wavy.curve_min)"""
    result = execute([sys.executable, "-c", code], cwd=tmp_path, env={"PYTHONPATH": str(PROGRAM.parent / "python")})
    assert float(result.ended(0).stdout) > 0.1
