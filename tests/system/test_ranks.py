"""The answer does not depend on the number of ranks."""
import functools

import pytest

from harness import EXACT, SCHEMES, study

# Odd counts, periodic meshes with fewer elements than the degree, and fewer elements than ranks.
STUDIES = {
    "periodic": dict(args=EXACT, case="test3", elements=[1, 2, 3, 9, 33], degrees=[3, 5]),
    "periodic, the paper's way": dict(args=[], case="test3", elements=[16], degrees=[3]),
    "pinned": dict(args=[], case="test1", elements=[1, 5], degrees=[2, 3]),
    "split across": dict(args=["-fb_elements", "1,4"], case="reaction", elements=[3, 7], degrees=[3]),
    "split along": dict(args=["-fb_elements", "8,1"], case="ring", elements=[24], degrees=[4]),
}


@functools.lru_cache(maxsize=None)
def errors(name, ranks):
    options = dict(STUDIES[name])
    runs = study(*options.pop("args"), schemes=SCHEMES, ranks=ranks, timeout=120, **options)
    assert all(r["ranks"] == ranks for r in runs)
    return [r[error] for r in runs for error in ("surface_error", "solution_error", "dirichlet_error")]


@pytest.mark.parametrize("count", [2, 3, 4, 7])
@pytest.mark.parametrize("name", STUDIES)
def test_same_errors(name, count):
    assert errors(name, count) == pytest.approx(errors(name, 1), rel=0, abs=1e-11)
