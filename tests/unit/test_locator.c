/* Point location on parametrisations: the map's own points come back, and those beyond its boundary do not. */
#include "analysis/locator.h"
#include "api/objects.h"
#include "files.h"

/* A table and the options for it, as names and values. */
typedef struct {
  const char *table, *options[20];
} Case;

#define EXTERIOR "-fb_domain", "annulus", "-fb_fixed_value", "1", "-fb_free_value", "0"

static const Case cases[] = {
    {"x,y\n-1,-0.005\n1,-0.005\n1,0.005\n-1,0.005\n", {EXTERIOR, "-fb_flux", "-1"}},
    {"x,y\n412300,6120500\n412302,6120500\n412302,6120501\n412301,6120501\n412301,6120502\n412300,6120502\n",
     {EXTERIOR, "-fb_flux", "-1"}},
    {"0,0\n0.3,0\n0.1,0.3\n0.7,0.3\n0.8,0\n1,0\n",
     {"-fb_sides", "periodic", "-fb_flux", "1", "-fb_initial_curve", "1.2"}},
    {"x,y\n4,0\n3,0.4\n2,0\n3,-0.4\n",
     {EXTERIOR, "-fb_width", "6", "-fb_sides", "periodic", "-fb_flux", "-1-0.2*cos(pi*z/3)", "-fb_elements", "8,3,2",
      "-fb_fixed_curve_joins", "spline"}}};

static PetscErrorCode Solve(const Case *problem, FbSolver *solver)
{
  char path[16];

  PetscFunctionBeginUser;
  (void)snprintf(path, sizeof path, "%d.csv", (int)(problem - cases));
  CHECK(Store(path, problem->table, strlen(problem->table)));
  PetscCall(FbSolverCreate(PETSC_COMM_SELF, solver));
  PetscCall(FbSolverSetOption(*solver, "-fb_elements", "8"));
  PetscCall(FbSolverSetOption(*solver, "-fb_degree", "2"));
  for (const char *const *option = problem->options; *option; option += 2)
    PetscCall(FbSolverSetOption(*solver, option[0], option[1]));
  PetscCall(FbSolverSetCurveFile(*solver, FB_FIXED_CURVE, path));
  PetscCall(FbSolverSolve(*solver));
  CHECK((*solver)->has_solution && (*solver)->newton->system->patch.surface.placed);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Elements are drawn evenly, so most points crowd toward the corners. A third lie on each curve. */
static PetscErrorCode CheckPoint(FbLocator *locator, const FbPatch *patch, const FbCurve *curve, int k, uint64_t *seed)
{
  const FbAxis *axis = patch->space.axis;
  PetscReal     at[FB_MAX_AXES];
  FbLocation    found;

  PetscFunctionBeginUser;
  for (int d = 0; d < FB_MAX_AXES; d++)
    at[d] = FbAxisPosition(&axis[d], (FbSite){(PetscInt)(Random(seed) * (PetscReal)axis[d].elements), Random(seed)});
  if (k % 3 < 2) at[FB_ACROSS] = k % 3;
  PetscCall(FbCurveRulings(patch, curve, 1, &at[FB_ALONG], &found.ruling));

  const FbFrame   frame  = FbMapFrame(patch->map, &found.ruling, at[FB_ACROSS]);
  const PetscReal period = patch->problem->domain == FB_DOMAIN_STRIP ? k % 5 - 2 : 0;
  PetscCall(FbLocatorFind(locator, patch, curve, FbPlus(frame.point, period, (FbVec2){1, 0}), &found));
  PetscCheck(found.inside, PETSC_COMM_SELF, PETSC_ERR_PLIB, "(%.17g, %.17g) at %.17g, %.17g is not found",
             frame.point.x, frame.point.y, at[FB_ALONG], at[FB_ACROSS]);

  const FbVec2 miss = FbPlus(FbMapFrame(patch->map, &found.ruling, found.at[1]).point, -1, frame.point);
  CHECK_CLOSE(FbNorm((FbVec2){remainder(miss.x, 1), miss.y}), 0, 1e-9 + 1e-14 * FbNorm(frame.point));
  if (k % 3 != 1) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FbLocatorFind(locator, patch, curve, FbPlus(frame.point, pow(10, -(k % 7)), frame.eta), &found));
  CHECK(!found.inside);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Point location is not collective, so the ranks share out the cases. */
static PetscErrorCode PointsComeBack(void)
{
  uint64_t seed = 1;

  PetscFunctionBeginUser;
  for (int c = Rank(); c < (int)PETSC_STATIC_ARRAY_LENGTH(cases); c += Ranks()) {
    FbSolver  solver;
    FbLocator locator = {0};
    FbCurve   curve   = {0};

    PetscCall(Solve(&cases[c], &solver));
    const FbPatch *patch = &solver->newton->system->patch;

    for (int section = 0; section < 6; section++) {
      PetscCall(FbCurveGatherAt(&patch->surface, Random(&seed), &curve));
      for (int k = 0; k < 500; k++) PetscCall(CheckPoint(&locator, patch, &curve, k, &seed));
    }
    PetscCall(FbCurveDestroy(&curve));
    PetscCall(FbLocatorDestroy(&locator));
    PetscCall(FbSolverDestroy(&solver));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

TEST_MAIN(PointsComeBack)
