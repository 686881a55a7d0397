"""The default preconditioner keeps the linear iterations from growing."""
import re

import pytest

from harness import EXACT, OPTIONS, run, study

# Each Newton step from the flat start solves to the same relative accuracy.
FIXED = [*EXACT, "-fb_sequence", "false", "-ksp_rtol", 1e-6, "-snes_max_it", 3, "-snes_rtol", 1e-3]


def per_step(r):
    return r["linear_iterations"] / r["iterations"]


@pytest.mark.parametrize("scheme", ["coupled", "collocation"])
def test_with_the_mesh_and_the_degree(scheme):
    meshes = [per_step(r) for r in study(*FIXED, "-fb_scheme", scheme, elements=[64, 256])]
    degrees = [per_step(r) for r in study(*FIXED, "-fb_scheme", scheme, "-fb_elements", 64, degrees=[2, 6])]
    assert meshes[1] <= meshes[0] + 0.5 < 10 and degrees[1] <= degrees[0] + 0.5


def test_with_the_ranks():
    one, many = (run(*FIXED, "-fb_elements", 64, ranks=count, timeout=120).solved() for count in (1, 16))
    assert many["linear_iterations"] == one["linear_iterations"]


@pytest.mark.parametrize("case", ["test2", "reaction", "ring", "boundary_layer", "curved_bed"])
def test_on_other_domains(case):
    runs = study("-fb_jacobian", "exact", "-fb_collocation_boundary_points", "greville", case=case, elements=[64, 256],
                 schemes=["coupled", "collocation"])
    assert all(per_step(r) <= 15 for r in runs)


def test_on_the_dam_they_still_grow_with_the_mesh(tmp_path):
    """The water table is tangent to the seepage face, so finer meshes resolve more shear, which is not separable.

    The start is a saved solution. The first step, from another mesh, is left out.
    """
    dam = tmp_path / "dam.opts"
    dam.write_text(re.sub(r"-fb_tolerance .*", "", (OPTIONS / "dam.opts").read_text()))
    run("-fb_elements", 24, "-fb_save", "dam.state", case=dam, cwd=tmp_path).solved()
    result = run("-fb_load", "dam.state", "-fb_sequence", "false", "-ksp_rtol", 1e-6, "-fb_study_elements", "16,64,128",
                 "-ksp_converged_reason", case=dam, cwd=tmp_path)
    result.solved()
    meshes = [re.findall(r"iterations (\d+)", text) for text in re.split(r"(?m)^coupled.*", result.stdout)[:3]]
    counts = [max(map(int, solves[1:])) for solves in meshes]
    assert "going on with" not in result.stdout
    assert counts[0] <= 23 and counts[1] <= 28 and counts[2] <= 33 and counts == sorted(counts)


@pytest.mark.parametrize("method, assembles", [("gmres", False), ("bicg", True)])
def test_only_a_method_that_needs_the_transpose_assembles(method, assembles):
    result = run(*EXACT, "-fb_elements", 8, "-ksp_type", method, "-info")
    result.solved()
    assert ("the transpose assembles" in result.stdout) == assembles


def test_sequencing_leaves_one_step_for_the_finest_mesh():
    r = run(*EXACT, "-fb_elements", 512).solved()
    assert r["iterations"] == 1 and r["surface_error"] < 1e-12
