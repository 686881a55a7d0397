/* Peaceman and Rachford's iteration for (X + Y) z = r, with X = K + α M along and Y = K - α M across both at least α.
   With the falling shifts ω₀, ω₁, … it gives, by Horner's rule,

     z = 2ω₀ (X + ω₀)⁻¹ (Y + ω₀)⁻¹ (r + T₁ (r + T₂ (r + …))),
     Tₖ = ωₖ/ωₖ₋₁ (X - ωₖ₋₁) (X + ωₖ)⁻¹ (Y - ωₖ₋₁) (Y + ωₖ)⁻¹.

   Each factor is one sweep. In this order no small result is the difference of large ones, so it holds on elements
   whose sizes span ten powers of ten. */
#include "solver/linear/adi.h"

#include "band/line_solver.h"

enum { MOST_SHIFTS = 40 };

struct FbAdiData {
  const FbSpace *space;
  PetscInt       shifts;
  FbLineSolver   sweeps[MOST_SHIFTS][2];
};

/* Wachspress's optimal shifts are b dn((2k + 1) K / 2n). For b ≫ a, K = ln(4b/a) and dn = sech up to K/2, and the
   other half mirrors these about √(ab). */
static PetscReal Shift(PetscReal a, PetscReal b, PetscInt k, PetscInt n)
{
  const PetscReal K = PetscLogReal(4 * b / a), u = K * (PetscReal)(2 * k + 1) / (PetscReal)(2 * n);

  return 2 * u <= K ? b / PetscCoshReal(u) : a * PetscCoshReal(K - u);
}

/* The sweep of one axis for shift k. Its constant factor goes into the matrix that is solved with. */
static PetscErrorCode CreateSweep(const FbSpace *space, const FbKroneckerSum *sum, int d, PetscReal alpha,
                                  const PetscReal shifts[], PetscInt k, FbLineSolver *sweep)
{
  const PetscReal factor = d == FB_ALONG ? 1 : k ? shifts[k] / shifts[k - 1] : 2 * shifts[0];
  const PetscInt  width  = sum->K[d].half_width;
  FbBand          A, N = {0};

  PetscFunctionBeginUser;
  PetscCall(FbBandCombine(&sum->K[d], alpha + shifts[k], &sum->M[d], width, &A));
  FbBandScale(&A, 1 / factor);
  if (k) PetscCall(FbBandCombine(&sum->K[d], alpha - shifts[k - 1], &sum->M[d], width, &N));
  PetscCall(FbLineSolverCreate(space->line_comm[d], space->axis[d].periodic, &A, k ? &N : NULL, sweep));
  PetscCall(FbBandDestroy(&A));
  PetscCall(FbBandDestroy(&N));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbAdiCreate(const FbSpace *space, const FbKroneckerSum *sum, PetscReal accuracy, FbAdi *created)
{
  const PetscReal a = sum->lowest / 2, b = PetscMax(sum->highest + a, 4 * a);
  const PetscReal needed = PetscCeilReal(PetscLogReal(4 * b / a) * PetscLogReal(4 / accuracy) / PetscSqr(PETSC_PI));
  PetscReal       shifts[MOST_SHIFTS];
  FbAdi           adi;

  PetscFunctionBeginUser;
  PetscCall(PetscNew(&adi));
  *created    = adi;
  adi->space  = space;
  adi->shifts = needed < MOST_SHIFTS ? (PetscInt)needed : MOST_SHIFTS;
  PetscCall(FbInfo("ADI takes %" PetscInt_FMT " shifts, for eigenvalues from %g to %g\n", adi->shifts,
                   (double)sum->lowest, (double)sum->highest));
  for (PetscInt k = 0; k < adi->shifts; k++) {
    shifts[k] = Shift(a, b, k, adi->shifts);
    PetscCall(CreateSweep(space, sum, FB_ALONG, a, shifts, k, &adi->sweeps[k][0]));
    PetscCall(CreateSweep(space, sum, FB_ACROSS, -a, shifts, k, &adi->sweeps[k][1]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbAdiDestroy(FbAdi *adi)
{
  PetscFunctionBeginUser;
  if (!*adi) PetscFunctionReturn(PETSC_SUCCESS);
  for (PetscInt k = 0; k < (*adi)->shifts; k++)
    for (int d = 0; d < 2; d++) PetscCall(FbLineSolverDestroy(&(*adi)->sweeps[k][d]));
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
  for (PetscInt k = adi->shifts - 1; k >= 0; k--) {
    PetscCall(FbLineSolverApply(adi->sweeps[k][0], FbSpaceLines(adi->space, FB_ALONG), NULL, z));
    PetscCall(FbLineSolverApply(adi->sweeps[k][1], FbSpaceLines(adi->space, FB_ACROSS), k ? r : NULL, z));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* z = (1 + T₁ᵀ + T₂ᵀ T₁ᵀ + …) 2ω₀ (X + ω₀)⁻ᵀ (Y + ω₀)⁻ᵀ r. */
PetscErrorCode FbAdiApplyTranspose(FbAdi adi, const PetscReal r[], PetscReal z[])
{
  const PetscInt size = FbSpaceOwnedCount(adi->space);
  PetscReal     *term;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc1(size, &term));
  PetscCall(PetscArraycpy(term, r, size));
  for (PetscInt k = 0; k < adi->shifts; k++) {
    PetscCall(FbLineSolve(adi->sweeps[k][1], PETSC_TRUE, FbSpaceLines(adi->space, FB_ACROSS), term));
    PetscCall(FbLineSolve(adi->sweeps[k][0], PETSC_TRUE, FbSpaceLines(adi->space, FB_ALONG), term));
    for (PetscInt i = 0; i < size; i++) z[i] = (k ? z[i] : 0) + term[i];
  }
  PetscCall(PetscFree(term));
  PetscFunctionReturn(PETSC_SUCCESS);
}
