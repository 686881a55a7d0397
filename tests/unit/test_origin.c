/* Curves' files in map coordinates. */
#include "curves.h"
#include "freebound.h"
#include "io/curve/origin.h"

static FbCurveRequest InMap(FbCurveRequest request)
{
  request.origin = (FbVec2){412300.1, 6120500.7};
  return request;
}

static PetscErrorCode DecimalsKeepTheirDigits(void)
{
  uint64_t seed = 1;

  PetscFunctionBeginUser;
  for (int k = 0; k < 10000; k++) {
    const PetscReal scale = pow(10, k % 9), origin = floor(1e14 * (2 * Random(&seed) - 1)),
                    step = floor(1e5 * Random(&seed));

    CHECK(FbFromOrigin((origin + step) / scale, origin / scale) == step / scale);
  }
  CHECK(FbFromOrigin(PETSC_PI, 3) == PETSC_PI - 3 && FbFromOrigin(1e30, 1) == 1e30 && FbFromOrigin(0, 1e-40) == -1e-40);
  PetscFunctionReturn(PETSC_SUCCESS);
}

#define PROFILE "412300.1 6120500.7\n412300.4 6120500.75\n412301.1 6120500.9\n"
#define ROWS    "412300.1 6120500.7 1\n412300.1 6120501.7 2\n412302.1 6120500.7 3\n412302.1 6120501.7 "
#define GRID    "ncols 2\nnrows 2\nxllcorner 412300.1\nyllcorner 6120500.7\ncellsize 1\n1 2\n3 4\n"
#define LINE                                                                                                           \
  "0\nSECTION\n2\nENTITIES\n0\nLINE\n10\n412300.1\n20\n6120500.7\n11\n412301.1\n21\n6120500.9\n0\nENDSEC\n0\nEOF\n"
#define NURBS "# nurbs mesh v.2.1\n1 2 1\nPATCH 1\n1\n2\n0 0 1 1\n412300.1 412301.1\n6120500.7 6120500.9\n1 1\n"
#define LAYER ((FbCurveRequest){.span = 2, .width = 1})

static PetscErrorCode EachKindOfFileMoves(void)
{
  const FbSoundings *read = &curve.soundings;

  PetscFunctionBeginUser;
  PetscCall(Read(PROFILE, InMap(STRIP(1))));
  CHECK(curve.count == 3 && curve.abscissae[1] == 0.3 && curve.values[1] == 0.05 && curve.abscissae[2] == 1);
  PetscCall(Read(ROWS "4", InMap(LAYER)));
  CHECK(read->coordinates[0][1] == 2 && read->coordinates[1][0] == 0 && read->heights[3] == 4);
  PetscCall(Read(GRID, InMap(LAYER)));
  CHECK(read->coordinates[0][0] == 0.5 && read->coordinates[1][1] == 1.5 && read->heights[0] == 3);
  for (int k = 0; k < 2; k++) {
    PetscCall(Read(k ? NURBS : LINE, InMap(STRIP(1))));
    CHECK(At(0).y == 0 && At(1).y == 0.2);
  }
  PetscCall(Read("412299.1 6120499.7\n412301.1 6120499.7\n412301.1 6120501.7\n412299.1 6120501.7\n", InMap(RING)));
  CHECK(NearestBreak((FbVec2){-1, -1}) == 0 && NearestBreak((FbVec2){1, 1}) == 0);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Lednicer's row of counts is no point. */
static PetscErrorCode AnAerofoilMoves(void)
{
  static const char foil[] =
      "A foil\n5. 5.\n\n0 0\n0.1 0.04\n0.4 0.06\n0.7 0.04\n1 0\n\n0 0\n0.1 -0.04\n0.4 -0.06\n0.7 -0.04\n1 0\n";
  FbCurveRequest request = RING;

  PetscFunctionBeginUser;
  PetscCall(Read(foil, request));
  const PetscReal area = Area();

  request.origin = (FbVec2){0.25, 0.5};
  PetscCall(Read(foil, request));
  CHECK(strstr(curve.description, "an aerofoil") && NearestBreak((FbVec2){0.75, -0.5}) == 0);
  CHECK_CLOSE(Area(), area, 1e-12);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RefusalsGiveTheOrigin(void)
{
  FbCurveRequest wrong = LAYER;

  PetscFunctionBeginUser;
  REFUSED(PROFILE, STRIP(1), "give -test_origin 412300.1,6120500.7,");
  REFUSED(LINE, STRIP(1), "give -test_origin 412300.1,6120500.7,");
  REFUSED("120 -3\n121 -2\n", STRIP(1), "give -test_origin 120,0,");
  REFUSED("0.5 -3\n1 -2\n", STRIP(1), "0 to 1; add points");
  REFUSED(ROWS "4", LAYER, "give -test_origin 412300.1,6120500.7,");
  wrong.origin = (FbVec2){412300.1, 5};
  REFUSED(GRID, wrong, "give -test_origin 412300.1,6120500.7,");
  REFUSED(ROWS "NaN", InMap(LAYER), "no height at (x, y) = (412302.1, 6120501.7)");
  REFUSED("0 1\n2.09 2\n4.19 3\n", InMap(RING), "angles and radii");
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TheLibraryTakesIt(void)
{
  FbSolver  solver;
  PetscReal x, y;

  PetscFunctionBeginUser;
  ON_RANK_0(Store("t.csv", "100 7.5\n101 7.5\n", strlen("100 7.5\n101 7.5\n")));
  PetscCall(FbSolverCreate(WORLD, &solver));
  PetscCall(FbSolverSetOption(solver, "-fb_fixed_curve_origin", "100,5,7"));
  CHECK_MESSAGE(FbSolverSetCurveFile(solver, FB_FIXED_CURVE, "t.csv"), PETSC_ERR_USER_INPUT, "-fb_fixed_curve_origin",
                "write X,Y");
  PetscCall(FbSolverSetOption(solver, "-fb_fixed_curve_origin", "max(1, 100), 7"));
  PetscCall(FbSolverSetOption(solver, "-fb_initial_curve_origin", "100,6"));
  PetscCall(FbSolverSetCurveFile(solver, FB_FIXED_CURVE, "t.csv"));
  PetscCall(FbSolverSetCurveFile(solver, FB_INITIAL_CURVE, "t.csv"));
  PetscCall(FbSolverSetOption(solver, "-fb_flux", "1"));
  PetscCall(FbSolverSetOption(solver, "-fb_sides", "neumann"));
  PetscCall(FbSolverSetOption(solver, "-fb_elements", "6"));
  PetscCall(FbSolverSolve(solver));
  PetscCall(FbSolverEvaluateCurve(solver, 1, &(PetscReal){0.5}, &x, &y));
  CHECK_CLOSE(y, 1.5, 1e-10);
  PetscCall(FbSolverDestroy(&solver));
  PetscFunctionReturn(PETSC_SUCCESS);
}

TEST_MAIN(DecimalsKeepTheirDigits, EachKindOfFileMoves, AnAerofoilMoves, RefusalsGiveTheOrigin, TheLibraryTakesIt,
          Forget)
