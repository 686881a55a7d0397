"""Each term beyond the paper's converges at its order, on a manufactured solution."""
import pytest

from harness import study, with_definitions

# The curve c(x) has the slope c1 and the bend c2, and the field has the partials vx and vy. `stretch` is ds/dx.
CURVE = "-fb_let_c 1+0.1*cos(k*x) -fb_exact_curve c "
FIELD = "-fb_let_v cosh(y)*(1+0.1*cos(k*x)) -fb_exact_solution v -fb_let_k pi "
PARTS = {"c1": "0-0.1*k*sin(k*x)", "c2": "0-0.1*k^2*cos(k*x)",
         "stretch": "sqrt(1+c1^2)", "vx": "0-0.1*k*cosh(y)*sin(k*x)", "vy": "sinh(y)*(1+0.1*cos(k*x))",
         "g": "(vy-c1*vx)/stretch", "bend": "0-c2/stretch^3"}
STRIP = CURVE + FIELD + "-fb_initial_curve 1+0.1*cos(k*x)+0.03*sin(pi*x/size)^2 -fb_length size "
EVEN = STRIP + "-fb_let_size 1 -fb_sides neumann "
SKEW = STRIP + "-fb_let_size 0.7 "
RING = "-fb_domain annulus -fb_fixed_curve 1 -fb_initial_curve 2 -fb_exact_curve 2+0.1*cos(2*theta) "
TENSION = "-fb_balance curvature-bend+flux-g+y-c "

TERMS = {
    "coefficient": SKEW + "-fb_coefficient 1+u^2/2+x*y",
    "axis": EVEN + "-fb_axisymmetric",
    "revolved bed": SKEW + "-fb_axisymmetric -fb_fixed_curve 0.3+0.1*x -fb_coefficient 1+u",
    "half ring": RING + "-fb_axisymmetric -fb_exact_solution 1/r+x/20",
    "fixed flux": SKEW + "-fb_fixed_curve 0.2 -fb_fixed_flux v-u-vy",
    "side flux": SKEW + "-fb_right_flux vx+v-u -fb_left_value v",
    "pinned side flux": SKEW + "-fb_right_flux vx -fb_right_end pinned",
    "normal": EVEN + "-fb_flux vx*nx+vy*ny+c-y",
    "balance of the flux": EVEN + "-fb_balance flux^2-g^2+c-y",
    "balance of the gradient": SKEW + "-fb_balance ux^2+uy^2-vx^2-vy^2+c-y",
    "balance of the value": EVEN + "-fb_flux g -fb_balance u-v+y-c",
    "tension": SKEW + TENSION,
    "tension with a given flux": EVEN + "-fb_flux g -fb_balance curvature-bend+u-v+y-c",
    "angle": SKEW + TENSION + "-fb_right_flux vx -fb_right_angle pi/2+atan(0.1*pi*sin(0.7*pi))",
    "revolved tension": EVEN + "-fb_axisymmetric -fb_balance curvature-bend-1/(c*stretch)+flux-g+3*(y-c)",
    "area": EVEN + "-fb_flux g+p*y -fb_let_p 0.1 -fb_unknown p -fb_constraint area-1",
    "discharge": EVEN + "-fb_fixed_curve 0.5 -fb_flux g+p -fb_let_p 0.1 -fb_unknown p "
                        "-fb_constraint discharge_fixed+sinh(0.5)"}


def arguments(term):
    return with_definitions(TERMS[term], PARTS)


@pytest.mark.parametrize("term", TERMS)
def test_galerkin_has_the_full_order(term):
    for r in study(*arguments(term), elements=[24, 48], degrees=[2, 3, 4], case=None)[1::2]:
        assert min(r["surface_order"], r["solution_order"]) > r["degree"] + 0.7, r["degree"]


# These collocate a first derivative away from the Greville points, with data that are not symmetric.
FIRST_DERIVATIVES = ["side flux", "pinned side flux", "tension with a given flux"]


@pytest.mark.parametrize("term", [term for term in TERMS if term not in FIRST_DERIVATIVES])
def test_collocation_has_the_full_order(term):
    r = study(*arguments(term), "-fb_scheme", "collocation", elements=[64, 128], case=None, ranks=2)[-1]
    assert min(r["surface_order"], r["solution_order"]) > 3.6


@pytest.mark.parametrize("term", FIRST_DERIVATIVES)
def test_a_collocated_first_derivative_costs_one_order_at_most(term):
    """The orders come down to 3 from above. The curve's is taken over two halvings, since its terms of order 3 and 4
    may cancel on one mesh."""
    runs = study(*arguments(term), "-fb_scheme", "collocation", elements=[32, 64, 128], case=None, ranks=2)[1:]
    assert min(r["solution_order"] for r in runs) > 3.2
    assert sum(r["surface_order"] for r in runs) / 2 > 3.4 and runs[-1]["surface_error"] < 1e-9
    assert runs[-1]["gradient_order"] == pytest.approx(3, abs=0.05)
