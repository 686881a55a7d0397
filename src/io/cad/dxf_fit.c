/* The unknowns are the derivatives dᵢ at the points. With the lengths h₋, h₊ and the directions c₋, c₊ of the chords
   before and after a point, the second derivative is continuous there if

     (dᵢ₋₁ + 2 dᵢ - 3 c₋) / h₋ + (2 dᵢ + dᵢ₊₁ - 3 c₊) / h₊ = 0.

   At an end one term is missing, and the equation says that the second derivative is zero. */
#include "io/cad/dxf_fit.h"

#include "band/line_solver.h"

static void Assemble(const FbPoints *points, const FbVec2 tangents[2], FbBand *band, PetscReal x[], PetscReal y[])
{
  for (PetscInt i = 0; i < FbPointsSteps(points); i++) {
    const PetscReal h     = FbPointsStep(points, i);
    const FbVec2    chord = FbPlus(FbPointAt(points, i + 1), -1, points->at[i]);

    for (int end = 0; end < 2; end++) {
      const PetscInt row = (i + end) % points->count;

      FbBandRow(band, row)[0] += 2 / h;
      FbBandRow(band, row)[end ? -1 : 1] += 1 / h;
      x[row] += 3 * chord.x / (h * h);
      y[row] += 3 * chord.y / (h * h);
    }
  }
  for (int end = 0; end < 2 && !points->closed; end++) {
    const PetscInt  row  = end ? points->count - 1 : 0;
    const PetscReal size = FbNorm(tangents[end]), diagonal = FbBandRow(band, row)[0];

    if (size == 0) continue;
    FbBandRow(band, row)[end ? -1 : 1] = 0;
    x[row]                             = diagonal * tangents[end].x / size;
    y[row]                             = diagonal * tangents[end].y / size;
  }
}

PetscErrorCode FbChainAddFitPoints(FbChain *chain, const FbPoints *points, const FbVec2 tangents[2])
{
  const PetscInt piece = FbChainNewPiece(chain);
  PetscReal     *x, *y;
  FbLineSolver   solver;
  FbBand         band;

  PetscFunctionBeginUser;
  if (points->count == 2 && FbNorm(tangents[0]) + FbNorm(tangents[1]) == 0) {
    PetscCall(FbChainAddLine(chain, points->at[0], points->at[1]));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(PetscCalloc2(points->count, &x, points->count, &y));
  PetscCall(FbBandCreate(points->count, 1, &band));
  Assemble(points, tangents, &band, x, y);
  PetscCall(FbLineSolverCreate(PETSC_COMM_SELF, points->closed, &band, NULL, &solver));
  PetscCall(FbLineSolverApply(solver, (FbLines){1, 1, 1}, NULL, x));
  PetscCall(FbLineSolverApply(solver, (FbLines){1, 1, 1}, NULL, y));
  for (PetscInt i = 0; i < FbPointsSteps(points); i++) {
    const PetscInt j = (i + 1) % points->count;

    PetscCall(FbChainAddHermite(chain, piece, FbPointsStep(points, i),
                                (FbJet){.value = points->at[i], .first = {x[i], y[i]}},
                                (FbJet){.value = points->at[j], .first = {x[j], y[j]}}));
  }
  PetscCall(FbLineSolverDestroy(&solver));
  PetscCall(FbBandDestroy(&band));
  PetscCall(PetscFree2(x, y));
  PetscFunctionReturn(PETSC_SUCCESS);
}
