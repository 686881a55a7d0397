/* Peaceman and Rachford's iteration for (X + Y) z = r, with X = K₀ + α M₀ and Y = K₁ - α M₁ both at least α. It
   carries each half step's right-hand side, so that a half step is one sweep: t ← r - (X - ω M)(X + ω M)⁻¹ t. */
#include "solver/adi.h"

#include "band/line_solver.h"

enum { MOST_SHIFTS = 40 };

struct FbAdiData {
  const FbSpace *space;
  PetscInt       shifts;
  FbLineSolver   sweeps[MOST_SHIFTS][2], mass;
};

/* Wachspress's optimal shifts are b dn((2k + 1) K / 2n). For b ≫ a, K = ln(4b/a) and dn = sech up to K/2, and the
   other half mirrors these about √(ab). */
static PetscReal Shift(PetscReal a, PetscReal b, PetscInt k, PetscInt n)
{
  const PetscReal K = PetscLogReal(4 * b / a), u = K * (PetscReal)(2 * k + 1) / (PetscReal)(2 * n);

  return 2 * u <= K ? b / PetscCoshReal(u) : a * PetscCoshReal(K - u);
}

/* Solves with K + shift M on an axis, and multiplies by K + *next M unless `next` is NULL. */
static PetscErrorCode CreateSweep(const FbSpace *space, const FbKroneckerSum *sum, int d, PetscReal shift,
                                  const PetscReal *next, FbLineSolver *sweep)
{
  FbBand A, N = {0};

  PetscFunctionBeginUser;
  PetscCall(FbBandCombine(&sum->K[d], shift, &sum->M[d], sum->K[d].half_width, &A));
  if (next) PetscCall(FbBandCombine(&sum->K[d], *next, &sum->M[d], sum->K[d].half_width, &N));
  PetscCall(FbLineSolverCreate(space->line_comm[d], space->axis[d].periodic, &A, next ? &N : NULL, sweep));
  PetscCall(FbBandDestroy(&A));
  PetscCall(FbBandDestroy(&N));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbAdiCreate(const FbSpace *space, const FbKroneckerSum *sum, PetscReal accuracy, FbAdi *created)
{
  const PetscReal a = sum->lowest / 2, b = PetscMax(sum->highest + a, 4 * a);
  const PetscReal needed = PetscCeilReal(PetscLogReal(4 * b / a) * PetscLogReal(4 / accuracy) / PetscSqr(PETSC_PI));
  FbAdi           adi;

  PetscFunctionBeginUser;
  PetscCall(PetscNew(&adi));
  *created    = adi;
  adi->space  = space;
  adi->shifts = needed < MOST_SHIFTS ? (PetscInt)needed : MOST_SHIFTS;
  for (PetscInt k = 0; k < adi->shifts; k++) {
    const PetscReal shift = Shift(a, b, k, adi->shifts), next[2] = {a - shift, -a - Shift(a, b, k + 1, adi->shifts)};

    PetscCall(CreateSweep(space, sum, 0, shift + a, &next[0], &adi->sweeps[k][0]));
    PetscCall(CreateSweep(space, sum, 1, shift - a, k + 1 < adi->shifts ? &next[1] : NULL, &adi->sweeps[k][1]));
  }
  PetscCall(FbLineSolverCreate(space->line_comm[0], space->axis[0].periodic, &sum->M[0], NULL, &adi->mass));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbAdiDestroy(FbAdi *adi)
{
  PetscFunctionBeginUser;
  if (!*adi) PetscFunctionReturn(PETSC_SUCCESS);
  for (PetscInt k = 0; k < (*adi)->shifts; k++)
    for (int d = 0; d < 2; d++) PetscCall(FbLineSolverDestroy(&(*adi)->sweeps[k][d]));
  PetscCall(FbLineSolverDestroy(&(*adi)->mass));
  PetscCall(PetscFree(*adi));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscInt FbAdiShiftCount(FbAdi adi)
{
  return adi->shifts;
}

PetscErrorCode FbAdiApply(FbAdi adi, const PetscReal r[], PetscReal z[])
{
  PetscFunctionBeginUser;
  PetscCall(PetscArraycpy(z, r, FbSpaceOwnedCount(adi->space)));
  for (PetscInt k = 0; k < adi->shifts; k++) {
    PetscCall(FbLineSolverApply(adi->sweeps[k][0], FbSpaceLines(adi->space, 0), r, z));
    PetscCall(FbLineSolverApply(adi->sweeps[k][1], FbSpaceLines(adi->space, 1), k + 1 < adi->shifts ? r : NULL, z));
  }
  PetscCall(FbLineSolverApply(adi->mass, FbSpaceLines(adi->space, 0), NULL, z));
  PetscFunctionReturn(PETSC_SUCCESS);
}
