"""Surveys in map coordinates, from the program and from Python."""
import re
import sys

import pytest

from harness import PROGRAM, execute, run

LAYER = "-fb_length 2 -fb_width 1 -fb_sides neumann -fb_flux 1 -fb_elements 2 -fb_fixed_curve_file bed.asc".split()


def test_the_origin_that_the_refusal_gives_serves(tmp_path, ranks):
    """Over a level bed at 0.25 the surface lies at 1.25. The empty cells are beyond the domain."""
    (tmp_path / "bed.asc").write_text("ncols 3\nnrows 2\nxllcorner 412300.1\nyllcorner 6120500.7\ncellsize 1\n" +
                                      "0.25 0.25 -9999\n" * 2)
    refused = run(*LAYER, case=None, cwd=tmp_path, ranks=ranks)
    refused.failed(2, "give -fb_fixed_curve_origin 412300.1,6120500.7,")
    advice = re.search(r"give (\S+) (\S+),", refused.stderr).groups()
    last = run(*LAYER, *advice, case=None, cwd=tmp_path, ranks=ranks).solved()
    assert (last["curve_min"], last["curve_max"]) == pytest.approx((1.25, 1.25), abs=1e-10)


def test_the_origin_is_a_keyword():
    script = ("import freebound as fb\n"
              "print(fb.solve(sides='neumann', flux=1, elements=4, fixed_curve=[[100, 7.25], [101, 7.25]],"
              " fixed_curve_origin=(100, 7)).curve_max)")
    result = execute([sys.executable, "-c", script], env={"PYTHONPATH": str(PROGRAM.parent / "python")})
    assert float(result.stdout) == pytest.approx(1.25, abs=1e-10)
