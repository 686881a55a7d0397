"""The stages of -log_view."""
import re

import pytest

from harness import EXACT, run

STAGES = ["Fb set-up", "Fb coarser", "Fb final mesh", "Fb check", "Fb estimate", "Fb analysis", "Fb output"]


def events(result):
    """How often each event happened in each stage."""
    table = result.stdout.split("Event                Count")[1].split("Object Type")[0]
    _, *parts = re.split(r"^--- Event Stage \d+: (.*)$", table, flags=re.MULTILINE)
    return {stage: {name: int(count) for name, count in re.findall(r"^(\w+) +(\d+) ", rows, re.MULTILINE)}
            for stage, rows in zip(parts[::2], parts[1::2])}


def test_each_part_of_a_run_is_in_its_stage(ranks):
    """A loose linear solve leaves the result to be measured, and the estimate needs a mesh of its own."""
    result = run(*EXACT, "-fb_elements", 32, "-ksp_rtol", 1e-6, "-fb_spectrum", 1, "-fb_view_solution", "u.vts",
                 "-log_view", ranks=ranks)
    result.solved()
    found = events(result)
    assert [stage for stage in found if stage.startswith("Fb")] == STAGES
    assert {stage for stage in found if "FbResidual" in found[stage]} >= set(STAGES[1:5])
    assert {stage for stage in found if "SNESSolve" in found[stage]} == {"Fb coarser", "Fb final mesh", "Fb estimate"}
    assert found["Fb final mesh"]["SNESSolve"] == found["Fb check"]["KSPSolve"] == 1
    assert [stage for stage in found if "EPSSolve" in found[stage]] == ["Fb analysis"]
    for stage in "Fb set-up", "Fb output":  # have no events, but on several ranks the summary counts their reductions
        assert ranks == 1 or float(re.search(rf"\d: +{stage}: .* (\S+) +\S+%$", result.stdout, re.MULTILINE)[1]) > 0


@pytest.mark.parametrize("case, words", [("wave", []), ("ell", []),
                                         ("channel", ["-fb_continue", "head", "-fb_continue_to", 1.41])])
def test_no_solve_is_left_in_the_main_stage(case, words):
    found = events(run(*words, "-log_view", case=case).ended(0))
    assert "SNESSolve" in found["Fb coarser"] and "SNESSolve" in found["Fb final mesh"]
    assert not {"SNESSolve", "KSPSolve", "FbResidual", "FbNorms"} & set(found["Main Stage"])
