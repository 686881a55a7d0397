"""The Python package of the build: in this process, and in others where ranks, signals or imports matter."""
import gc
import json
import math
import os
import pickle
import re
import signal
import sys
import textwrap
import warnings
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

from harness import DATA, ENVIRONMENT, MPIEXEC, PROGRAM, ROOT, command, execute, read_table, run, start

BUILD = PROGRAM.parent
os.environ.update(ENVIRONMENT, MPLBACKEND="agg")
sys.path.insert(0, str(BUILD / "python"))
import freebound as fb  # noqa: E402

pytestmark = pytest.mark.filterwarnings("error::freebound.FreeboundWarning")

FLAT = {"sides": "periodic", "elements": 16}
RING = {"domain": "annulus", "fixed_value": 1, "free_value": 0, "flux": "-exp(-1)"}  # round a unit circle, of radius e
PETSC = Path(re.search(r"^FB_PETSC_PREFIX:INTERNAL=(.*)", (BUILD / "CMakeCache.txt").read_text(), re.MULTILINE)[1])
PETSC4PY = [path.parent for pattern in ("lib/petsc4py", "lib/python3/*/petsc4py") for path in PETSC.glob(pattern)]
PATH = {"PYTHONPATH": os.pathsep.join(map(str, [BUILD / "python", *PETSC4PY]))}


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def python(code, ranks=1):
    return [*([MPIEXEC, "-n", ranks] if ranks > 1 else []), sys.executable, "-B", "-c", textwrap.dedent(code)]


def test_fields_are_those_of_the_programs_report():
    options = {"sides": "periodic", "flux": "2+cos(2*pi*x)/10", "tolerance": 1e-7, "spectrum": 2}
    report = run(*(word for name, value in options.items() for word in (f"-fb_{name}", value)), case=None).solved()
    result = fb.solve(**options)
    assert list(result) == list(report)
    assert (list(result.elements), result.degree, result.volume) == (report["elements"], report["degree"], None)
    assert [result.curve_max, result.discharge.free, *result.spectrum] == pytest.approx(
        [report["curve_max"], report["discharge"]["free"], *report["spectrum"]], rel=1e-10)
    assert len(result.history.residual) == len(report["history"]) and f"{result.area:.10g}" in repr(result)


@pytest.mark.parametrize("data", [{"flux": 2}, {"flux": "2*p", "let": {"p": 1}}, {"flux": lambda: 2},
                                  {"flux": lambda p, x, k=2: k * p + 0 * x, "let_p": np.float32(1)},
                                  {"balance": lambda y, *, flux: flux - 4 * y}])
def test_forms_of_data(data):
    result = fb.solve(**FLAT, **data)
    x, y = np.linspace(0, 1, 3), np.array([[0.1], [0.4], [0.6]])
    assert result.u(x, y) == pytest.approx(np.where(y < 0.5, 2 * y + 0 * x, np.nan), nan_ok=True, abs=1e-9)
    assert result.gradient(0.3, 0.2) == pytest.approx((0, 2), abs=1e-8)
    assert result.curve(0.25) == pytest.approx((0.25, 0.5))
    assert isinstance(result.u(0, 0), float) and result.u([], 0).shape == (0,)


def test_points_save_load_and_start():
    angle = np.linspace(0, 2 * np.pi, 100, endpoint=False)
    ring = fb.solve(**RING, fixed_curve=np.column_stack([np.cos(angle), np.sin(angle)]), report="ring.json")
    assert ring.curve_max == pytest.approx(math.e, abs=1e-5)
    ring.save("ring.state")
    os.remove("ring.json")
    for again in fb.load("ring.state"), fb.solve(**{**ring.options, "report": None}, start=ring):
        assert again.u(2, 0) == pytest.approx(1 - math.log(2), abs=1e-5) and again.iterations <= 2
    assert not os.path.exists("ring.json")
    copy = pickle.loads(pickle.dumps(ring))
    ring.close()
    for result in copy, ring:
        assert result.area == pytest.approx(again.area, abs=1e-4)
        with pytest.raises(ValueError):
            result.u(2, 0)


def test_a_saved_callable_is_asked_for_again():
    fb.solve(**FLAT, flux=lambda: 2).save("flat.state")
    with pytest.raises(ValueError, match="flux was a callable"):
        fb.load("flat.state")
    assert fb.load("flat.state", flux=4).curve_max == pytest.approx(0.25)


def test_many_definitions_and_their_case():
    terms = {f"A{k}": 1 / 600 for k in range(600)}
    result = fb.solve(**FLAT, flux="Q", let={**terms, "Q": 1}, unknown="Q", constraint=f"area*({'+'.join(terms)}) - 2")
    assert result.parameters.Q == result.parameters["q"] == pytest.approx(0.5) and result.options["let_q"] == 1
    result.save("many.state")
    assert fb.load("many.state", let_A0=1 + 1 / 600).area == pytest.approx(1)


def test_a_study_of_points_resumes_only_with_the_same_points():
    def resume(height, elements):
        return fb.study(elements=elements, sides="periodic", flux=2, report="study.json", resume=True,
                        fixed_curve=[[x, height] for x in np.linspace(0, 1, 5)])

    assert resume(0.25, [4])[0].seconds == resume(0.25, [4, 8])[0].seconds
    with pytest.raises(ValueError, match="held something else"):
        resume(0.26, [4, 8])


def test_solid_on_soundings():
    x, y = np.meshgrid(np.linspace(0, 1, 5), np.linspace(0, 2, 5))
    bed = np.column_stack([x.flat, y.flat, 0 * x.ravel() + 0.25])
    layer = fb.solve(width=2, sides=("neumann", "neumann"), elements=(8, 8, 4), fixed_curve=bed, flux=lambda z: 2)
    assert (layer.volume, layer.u(0.5, 1, 0.5)) == pytest.approx((1, 0.5))
    assert layer.surface(0.5, 0.5) == pytest.approx((0.5, 1, 0.75))
    assert layer.gradient(0.5, 1, 0.5) == pytest.approx((0, 0, 2), abs=1e-8)
    assert layer.plot().name == "3d"
    with pytest.raises(ValueError, match="3 dimensions"):
        layer.u(0.5, 0.5)


def test_study_and_branch():
    runs = fb.study(elements=[16, 32], sides="periodic", exact_solution="y/(1+cos(2*pi*x)/20)",
                    exact_curve="1+cos(2*pi*x)/20")
    assert runs.elements.tolist() == [[16, 16], [32, 32]] and runs[1].surface_order > 3.5
    assert runs[1].u(0, 0.525) == pytest.approx(0.5, abs=1e-5)
    stream = fb.follow("head", 1.375, let_head=1.42, length="pi", sides="neumann", elements=16,
                       flux=lambda head, y: np.sqrt(2 * (head - y)), free_value="sqrt(tanh(1))", initial_curve=1.1)
    assert stream.events[0].kind == "branch_point" and stream.branch.parameter[0] == pytest.approx(1.42)
    assert stream.events.parameter == pytest.approx([1 + math.tanh(1) / 2], abs=1e-7)


def test_wave():
    row, = (row for row in read_table(DATA / "waves.csv")
            if (row["kd"], row["height"], row["vorticity"]) == (1, 0.3, -3))
    sheared = fb.wave(height=0.3, length=2 * np.pi, gravity=1, vorticity=-3)
    assert (sheared.flux, sheared.head) == pytest.approx((row["flux"], row["head"]), abs=1e-8)

    wave = fb.wave(height=6, depth=20, period=10, gravity=9.81)
    assert wave.resolved and wave.error_estimate < 1e-9 * wave.length
    assert wave.elevation(0) - wave.elevation(0, t=5) == pytest.approx(6)
    x, t = np.linspace(-50, 200, 7), np.array([[0], [0.5]])
    y = wave.elevation(x, t) - 1e-9
    u, v = wave.velocity(x, y, t)
    slope = (wave.elevation(x + 1e-3, t) - wave.elevation(x - 1e-3, t)) / 2e-3
    assert v == pytest.approx((u - wave.celerity) * slope, abs=1e-5)  # The surface is a streamline.
    assert wave.pressure(x, y, t) == pytest.approx(0 * y, abs=1e-4)
    assert wave.acceleration(10, 5)[0] == pytest.approx(np.diff(wave.velocity(10, 5, [-1e-3, 1e-3])[0])[0] / 2e-3, 1e-4)


@pytest.mark.parametrize("options, message", [
    ({"degre": 3}, "did you mean 'degree'"), ({"flux": "1 +"}, "-fb_flux"), ({"degree": 2.5}, "whole number"),
    ({"elements": 2**32 + 8}, "whole number"), ({"scheme": "best"}, "best"), ({"flux": [1, 2]}, "list"),
    ({"flux": 1j}, "complex"), ({"flux": math.nan}, "-fb_flux"), ({"sequence": "no"}, "True or False"),
    ({"domain": "annulus", "length": 2}, "no length"), ({"wave_depth": 2}, "needs -fb_wave_height"),
    ({"let_Q": 1, "let_p": "Q"}, "let_Q: nothing uses it"), ({"let_Q": 1, "let_q": 2}, "twice"),
    ({"petsc": {"snes_grid_sequence": -1}}, "-snes_grid_sequence: it must be"),
    ({"flux": lambda q: q}, "-fb_flux"), ({"flux": np.cos}, "name the callable's"),
    ({"flux": lambda x: None}, "must return"), ({"flux": lambda x: np.ones((len(x), 1))}, "must return"),
    ({"knots_along": lambda t: t}, "no callable"), ({"fixed_curve": [1, 2, 3]}, "rows of x, y"),
    ({"fixed_curve": [[0, 0], [0.5, math.nan], [1, 0]]}, "'?points of fixed_curve"),
    ({"fixed_curve": 0, "fixed_curve_file": "a.csv"}, "two ways"), ({"fixed_curve": Path("no.csv")}, "no.csv"),
    ({"report": "no/folder.json"}, "no/folder"), ({"petsc": {"ksp_type": "best"}}, "best"),
    ({"report": "a.json", "view_curve": "./a.json"}, "also the file of -fb_report"),
    ({"fixed_curve": np.ma.masked_equal([[0, 0], [0.3, 0], [0.5, 0.1], [0.7, 0], [1, 0]], 0.1)}, "points of fixed"),
    ({"flux": lambda x: np.ma.masked_greater(1 + x, 1.5)}, "NaN"),
    ({"study_degrees": [2, 3]}, "freebound.study")])
def test_bad_input(options, message):
    with pytest.raises(ValueError, match=message):
        fb.solve(**{"flux": 1, "fixed_value": "y", **options})


def test_slips_neither_crash_nor_cost_a_file():
    bed = "x,y\n0,0\n0.3,0\n0.6,0\n1,0\n"
    Path("bed.csv").write_text(bed)
    with pytest.raises(ValueError, match="also the file of -fb_fixed_curve_file"):
        fb.solve(**FLAT, flux=2, fixed_curve=Path("bed.csv"), view_curve="bed.csv")
    with pytest.raises(ValueError, match="as fixed_curve_file"):
        fb.solve(**FLAT, flux=2, fixed_curve="bed.csv")
    runs = fb.study(elements=[4, 8], sides="periodic", flux=Fraction(2), petsc={"snes_monitor": False})
    assert runs[1:].area == pytest.approx([0.5])
    pytest.raises(ValueError, runs[1].write, "curve", "bed.csv\0.new")
    pytest.raises(TypeError, runs[1].u, None, 0.1)
    assert runs[1].u(np.ma.masked_greater([0.5, 0.7], 0.6), 0.1) == pytest.approx([0.2, math.nan], nan_ok=True)
    runs[1].save("flat.state")
    assert Path("bed.csv").read_text() == bed and json.loads(Path("flat.state.json").read_text())["flux"] == 2


def test_a_wave_needs_gravity_and_its_keywords_are_short():
    with pytest.raises(ValueError, match="gravity"):
        fb.wave(height=0.1)
    with pytest.raises(ValueError, match="did you mean 'depth'"):
        fb.wave(height=0.1, gravity=1, dept=1)


def test_failure_carries_the_last_result_and_doubt_warns():
    with pytest.raises(fb.NoSolution, match="tolerance") as caught:
        fb.solve(**FLAT, flux="2+cos(2*pi*x)/2", tolerance=1e-11, max_unknowns=500)
    assert not caught.value.result.converged and 0 < caught.value.result.u(0, 0.1) < 1
    with pytest.warns(fb.UnresolvedWarning) as heard:
        assert not fb.solve(**FLAT, flux="2+exp(-(200*(x-0.4))^2)").resolved
    assert heard[0].filename == __file__


def test_petsc_options_are_for_one_call(capfd):
    fb.solve(**FLAT, flux=2, petsc={"ksp_type": "bcgs", "snes_view": True})
    assert "type: bcgs" in capfd.readouterr().out
    with pytest.warns(fb.FreeboundWarning, match="-ksp_typo"):
        fb.solve(**FLAT, flux=2, petsc={"ksp_typo": "bcgs", "ksp_view": None})
    output = capfd.readouterr().out
    assert "type: gmres" in output and "bcgs" not in output and "SNES Object" not in output


def failing_after(count, error):
    calls = iter(range(count))

    def flux(x):
        if next(calls, None) is None:
            raise error
        return 2 + np.cos(2 * np.pi * x) / 10

    return flux


def test_an_exception_comes_back_from_any_stage():
    calls, options = [], {**FLAT, "spectrum": 2}
    fb.solve(**options, flux=lambda x: calls.append(x) or 2 + np.cos(2 * np.pi * x) / 10)
    for count in np.linspace(0, len(calls) - 1, 12, dtype=int):
        error = KeyError(count)
        with pytest.raises(KeyError) as caught:
            fb.solve(**options, flux=failing_after(count, error))
        assert caught.value is error and caught.traceback[-1].name == "flux"


def test_solves_keep_no_memory():
    def resident_after(rounds):
        for k in range(rounds):
            fb.solve(sides="periodic", elements=2, degree=2, sequence=False, flux=lambda x: 2)
            if k % 4 == 0:
                pytest.raises(KeyError, fb.solve, **FLAT, flux=failing_after(k % 100, KeyError()))
                pytest.raises(ValueError, fb.solve, flux="1 +")
        gc.collect()
        return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGESIZE")

    before = resident_after(100)
    assert resident_after(1000) - before < 1e6


def test_ctrl_c_stops_a_solve_that_would_not_end():
    code = """
        import freebound as fb
        try:
            fb.follow("p", 1e300, let_p=1, steps=10**9, sides="periodic", flux="2 + sin(p)", monitor=True)
        except KeyboardInterrupt:
            print("then", fb.solve(sides="periodic", flux=4).curve_max)"""
    with start(python(code), env=PATH, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)) as process:
        process.stdout.readline()
        process.send_signal(signal.SIGINT)
        output, errors = process.communicate(timeout=60)
    assert not errors and float(output.split("then")[1]) == pytest.approx(0.25)


def test_ranks_communicators_and_an_exception_on_one_rank():
    code = """
        import itertools
        import numpy as np
        import freebound as fb
        from mpi4py import MPI
        from pytest import approx, raises
        rank, flat = MPI.COMM_WORLD.rank, {"sides": "periodic", "elements": 16}

        pair = MPI.COMM_WORLD.Split(rank // 2)
        with fb.solve(**flat, flux=2 + rank // 2, comm=pair) as own:
            assert (own.ranks, own.curve_max) == approx((pair.size, 1 / (2 + rank // 2)))
        pair.Free()

        first = fb.solve(**flat, flux=lambda x: 2, fixed_curve=[[0, 0], [0.3, 0], [0.6, 0], [1, 0]])
        assert first.ranks == 3 and first.u([0.5] * rank, 0.1 * rank) == approx([0.2 * rank] * rank)
        second = fb.solve(**flat, flux=4, start=first)
        if rank == 0:
            del first  # as the garbage collector may
        for count in 0, 10, 40:
            calls = itertools.count()
            with raises(ZeroDivisionError if rank == 1 else (fb.NoSolution, ValueError)):
                fb.solve(**flat, flux=lambda x: 1 / 0 if rank == 1 and next(calls) >= count
                         else 2 + np.cos(2 * np.pi * x) / 10)
        second.save("second.state")
        assert fb.load("second.state").curve_max == approx(0.25)"""
    execute(python(code, ranks=3), env={**PATH, "PETSC_OPTIONS": "-malloc_dump"}).ended(0)


@pytest.mark.parametrize("first, call", [
    ("freebound", "fb.solve(**flat)"), ("freebound", "whole.u(0.5, 0.1)"),
    ("mpi4py.MPI", "fb.solve(**flat, comm=pair)")])
def test_a_rank_that_exits_does_not_hang_the_others(first, call):
    code = f"""
        import sys, {first}
        import freebound as fb
        from mpi4py import MPI
        flat, pair = dict(sides="periodic", flux=2, elements=8), MPI.COMM_WORLD.Split(0, -MPI.COMM_WORLD.rank)
        with fb.solve(**flat) as whole:
            if MPI.COMM_WORLD.rank == 1:
                sys.exit(3)
            {call}"""
    result = execute(python(code, ranks=2), env=PATH)
    assert result.code and "LibraryError: rank 1 has exited" in result.stderr


def test_a_rank_may_work_on_alone_after_the_others_have_exited():
    code = """
        import sys, time
        import freebound as fb
        from mpi4py import MPI
        flat = dict(sides="periodic", flux=2, elements=8)
        whole = fb.solve(**flat)
        if MPI.COMM_WORLD.rank == 1:
            sys.exit(3)
        time.sleep(0.3)
        print(whole.curve(0)[1] + fb.solve(**flat, comm=MPI.COMM_SELF).area, flush=True)"""
    assert float(execute(python(code, ranks=2), env=PATH).ended(3).stdout) == pytest.approx(1)


def test_mpiexec_can_be_started_after_a_solve():
    code = f"""
        import subprocess
        import freebound as fb
        before = subprocess.check_output("env")
        fb.solve(sides="periodic", flux=2, elements=8)
        assert subprocess.check_output("env") == before
        subprocess.run({command(case="flat", ranks=2)}, check=True)
        fb.solve(sides="periodic", flux=2, elements=8, view_solution="u.vts")"""
    assert "on 2 ranks" in execute(python(code), env=PATH).ended(0).stdout


@pytest.mark.skipif(not PETSC4PY, reason="this PETSc has no petsc4py")
@pytest.mark.parametrize("before, after", [("from petsc4py import PETSc", "sys.modules['mpi4py'] = None"),
                                           ("pass", "from petsc4py import PETSc"),
                                           ("from mpi4py import MPI", "from petsc4py import PETSc")])
def test_with_petsc4py(before, after):
    code = f"""
        import sys
        {before}
        import freebound as fb
        whole = fb.solve(sides="periodic", flux=2, elements=16)
        {after}
        PETSc.Options()["ksp_type"] = "none of ours"
        vector = PETSc.Vec().createMPI(4)
        own = fb.solve(sides="periodic", flux=4, elements=16, comm=PETSc.COMM_SELF)
        assert (whole.ranks, own.ranks, vector.norm()) == (2, 1, 0) and abs(own.curve_max - 0.25) < 1e-9
        assert PETSc.Options()["ksp_type"] == "none of ours" """
    assert not execute(python(code, ranks=2), env=PATH).ended(0).stderr


def test_matplotlib_is_optional():
    code = """
        import sys
        sys.modules["matplotlib"] = None
        import freebound as fb
        fb.solve(sides="periodic", flux=2).plot()"""
    assert "plot() needs Matplotlib" in execute(python(code), env=PATH).ended(1).stderr.splitlines()[-1]


def test_pictures():
    from matplotlib import pyplot

    result = fb.solve(**FLAT, flux=2, spectrum=3)
    figure, axes = pyplot.subplots(figsize=(3, 2))
    assert result.plot("curve", ax=axes, label="flat") is axes and axes.lines[0].get_ydata() == pytest.approx(0.5)
    assert result.plot(ax=axes) is axes and figure.get_size_inches().tolist() == [3, 2]
    assert result.plot("spectrum").lines[-1].get_ydata() == pytest.approx(result.spectrum)
    assert result.plot("outline").figure is pyplot.gcf() and pyplot.gcf().canvas.manager
    assert len(result.plot("modes", first=2)) == 2
    for kind, choices in ("modes", {"ax": axes}), ("field", {"color": "red"}), ("branch", {}), ("pie", {}):
        with pytest.raises(ValueError):
            result.plot(kind, **choices)
    pyplot.close("all")


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_manuals_examples(page, capsys):
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"), re.DOTALL)
    with warnings.catch_warnings():
        warnings.simplefilter("error", fb.FreeboundWarning)
        exec("\n".join(blocks), {})
    output = capsys.readouterr().out
    assert output and "not converged" not in output and "None" not in output


def test_a_run_that_is_out_of_time_is_resumed():
    options = {**FLAT, "flux": 2, "report": "job.json", "save": "job.state", "resume": True}
    with pytest.raises(fb.Stopped, match="wall_time") as stop:
        fb.solve(**options, wall_time=1e-6)
    assert stop.value.result.stopped and not stop.value.result.converged
    result = fb.solve(**options, wall_time=600)
    assert result.u(0.5, 0.25) == pytest.approx(0.5)
    assert fb.solve(**options).seconds == result.seconds
    with pytest.raises(ValueError, match="resume: a report cannot tell"):
        fb.solve(**{**options, "flux": lambda x: 2})
