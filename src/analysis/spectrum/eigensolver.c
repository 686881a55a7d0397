#include "analysis/spectrum/eigensolver.h"

#include "analysis/spectrum/davidson.h"
#include "analysis/spectrum/eps.h"
#include "scheme/levels.h"
#include "scheme/surface/terms.h"

/* A basis starts with room for so many blocks, and at least so many vectors, which most problems converge in. Beyond
   four times that, its dense algebra would outweigh the rest. */
enum { BLOCKS = 4, LEAST_BASIS = 20, GROWTH = 4 };

/* The pairs of one of SLEPc's solvers pass if their residuals, as ours measures them, are within this factor of the
   tolerance. It is for the norm of M⁻¹(J - σB), and for the errors of the linear solves. */
static const PetscReal allowance = 100;

static const PetscReal rough = 1e-2; /* the residual of a guard, by which a lower mode would have shown */

/* Rounding sets a floor under the residuals. One below the first number that has not halved in so many iterations has
   reached it. */
static const PetscReal noise_ceiling = 1e-9;
enum { STALL = 10 };

/* A balance with no derivative of the move has short ripples with Re μ near 1 / depth, which no iteration can part. A
   pair that is still so close to that, in relative terms, after so many iterations belongs to them. */
static const PetscReal cluster = 0.02;
enum { PATIENCE = 12 };

/* A number in [-1/2, 1/2) that depends on the key alone, by the finaliser of SplitMix64. */
static PetscReal Hash(uint64_t key)
{
  key = (key ^ key >> 30) * 0xbf58476d1ce4e5b9;
  key = (key ^ key >> 27) * 0x94d049bb133111eb;
  return ldexp((double)((key ^ key >> 31) >> 11), -53) - 0.5;
}

/* Adds the response to a random move of the surface, which has a part in every mode, at the same size. The move does
   not depend on the ranks. */
static PetscErrorCode AddRandomPart(const FbPencil *pencil, uint64_t seed, Vec vector)
{
  const FbSystem *system = pencil->system;
  PetscReal      *entries;
  Vec             move, response;

  PetscFunctionBeginUser;
  PetscCall(VecDuplicate(vector, &move));
  PetscCall(VecDuplicate(vector, &response));
  PetscCall(VecZeroEntries(move));
  PetscCall(VecGetArray(move, &entries));
  for (PetscInt k = 0; k < system->layout.s_count; k++) {
    const FbBaseIndex index = FbBaseIndexOf(system->patch.surface.space.own, k);

    FbLayoutS(&system->layout, entries)[k] = Hash((seed << 40) + ((uint64_t)index.j << 20) + (uint64_t)index.i);
  }
  PetscCall(VecRestoreArray(move, &entries));
  PetscCall(MatMult(pencil->preconditioned[1], move, response));
  PetscCall(VecNormalize(response, NULL));
  PetscCall(VecNormalize(vector, NULL));
  PetscCall(VecAXPY(vector, 1, response));
  PetscCall(VecDestroy(&move));
  PetscCall(VecDestroy(&response));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The modes that are known, and random ones for the rest. */
static PetscErrorCode FillBlock(const FbPencil *pencil, FbEigenRequest request, const FbSpectrum *start, PetscInt size,
                                Vec block[])
{
  const PetscInt known = start->count + start->guards;

  PetscFunctionBeginUser;
  for (PetscInt k = 0; k < size; k++) {
    if (k < known) PetscCall(FbLevelsTransfer(start->system, start->modes[k], pencil->system, block[k]));
    else PetscCall(VecZeroEntries(block[k]));
    if (k >= known || (k == request.count && request.guarded))
      PetscCall(AddRandomPart(pencil, (request.seed << 12) + (unsigned)k + 1, block[k]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscBool IsInCluster(const FbProblem *problem, PetscReal value)
{
  return (PetscBool)(problem->fields[FB_BALANCE] && FbBalanceOrder(problem) == 0 &&
                     PetscAbsReal(value * problem->depth - 1) < cluster);
}

typedef struct {
  PetscInt  converged, isolated; /* pairs before the first that needs more work, and before the first of the cluster */
  PetscBool has_corrected;       /* a pair that was far from the tolerance */
} Progress;

/* Goes on until all pairs have converged. Those that were in the cluster before need no patience. */
static PetscErrorCode Iterate(EPS eps, const FbPencil *pencil, FbEigenRequest request, FbDavidson *davidson,
                              Progress *progress)
{
  const FbSystem *system = pencil->system;
  const PetscInt  wanted = request.count + (PetscInt)request.guarded, known = progress->isolated;
  PetscBool      *chosen, aborted;
  PetscInt        most, iteration, progressed = 0;
  PetscReal       least = PETSC_MAX_REAL, tolerance = request.residual;

  PetscFunctionBeginUser;
  PetscCall(EPSGetTolerances(eps, NULL, &most));
  PetscCall(PetscMalloc1(wanted + 1, &chosen));
  for (iteration = 1;; iteration++) {
    PetscCall(FbDavidsonExtract(davidson, wanted));
    PetscReal largest = 0;

    for (PetscInt k = 0; k < PetscMin(request.count, davidson->count); k++)
      largest = PetscMax(largest, davidson->errors[k]);
    if (largest < least / 2) least = largest, progressed = iteration;
    if (least < noise_ceiling && iteration >= progressed + STALL) tolerance = PetscMax(tolerance, 2 * least);
    progress->converged = progress->isolated = davidson->count;
    for (PetscInt k = davidson->count - 1; k >= 0; k--) {
      chosen[k] = (PetscBool)(davidson->errors[k] > (k < request.count ? tolerance : rough));
      if (chosen[k] && IsInCluster(system->patch.problem, davidson->real[k]) &&
          (iteration >= PATIENCE || (k >= known && k < request.count)))
        chosen[k] = PETSC_FALSE, progress->isolated = k;
      if (chosen[k]) progress->converged = k;
      if (chosen[k] && k < request.count && iteration == 1 && davidson->errors[k] > allowance * request.tolerance)
        progress->has_corrected = PETSC_TRUE;
    }
    PetscCall(EPSMonitor(eps, iteration, progress->converged, davidson->inverted[0], davidson->inverted[1],
                         davidson->errors, davidson->count));
    PetscCall(FbInterruptPollSeldom(system->layout.comm, system->patch.problem->interrupt, &aborted));
    if (progress->converged == davidson->count || iteration >= most || aborted) break;
    PetscCall(FbDavidsonImprove(davidson, chosen));
  }
  if (progress->converged < davidson->count) progress->converged = PetscMin(progress->converged, request.count - 1);
  PetscCall(FbInfo("Davidson's method has %" PetscInt_FMT " pairs after %" PetscInt_FMT " iterations\n",
                   progress->converged, iteration));
  PetscCall(PetscFree(chosen));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* In the order of their real parts. */
static PetscErrorCode Collect(FbDavidson *davidson, Progress progress, PetscInt wanted, FbSpectrum *spectrum)
{
  const PetscInt found = progress.converged;
  PetscInt      *order;
  Vec           *vectors;

  PetscFunctionBeginUser;
  spectrum->count    = PetscMin(found, wanted);
  spectrum->guards   = found - spectrum->count;
  spectrum->isolated = PetscMin(progress.isolated, spectrum->count);
  PetscCall(PetscMalloc2(found, &spectrum->values, found, &spectrum->imaginary));
  PetscCall(PetscMalloc1(found, &spectrum->modes));
  PetscCall(PetscCalloc2(found, &order, davidson->count, &vectors));
  PetscCall(FbDavidsonGetVectors(davidson, vectors));
  for (PetscInt k = 0; k < found; k++) {
    order[k]            = k;
    spectrum->values[k] = k < progress.isolated ? davidson->real[k] : 1 / spectrum->system->patch.problem->depth;
  }
  if (found) PetscCall(PetscSortRealWithArrayInt(PetscMin(found, progress.isolated), spectrum->values, order));
  for (PetscInt k = 0; k < found; k++) {
    spectrum->imaginary[k] = davidson->imaginary[order[k]];
    spectrum->modes[k]     = vectors[order[k]];
  }
  for (PetscInt k = found; k < davidson->count; k++) PetscCall(VecDestroy(&vectors[k]));
  PetscCall(PetscFree2(order, vectors));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Solve(EPS eps, FbPencil *pencil, FbEigenRequest request, FbSpectrum *spectrum,
                            PetscBool *corrected)
{
  const PetscInt size     = PetscMax(request.count + (PetscInt)request.guarded,
                                     PetscMin(spectrum->count + spectrum->guards, request.count + 1));
  Progress       progress = {.isolated = spectrum->isolated < spectrum->count ? spectrum->isolated : size};
  PetscInt       basis;
  PetscBool      ours;
  FbDavidson     davidson;
  PetscLogEvent  event;
  Vec           *block;

  PetscFunctionBeginUser;
  PetscCall(FbEPSSetPencil(eps, pencil));
  PetscCall(VecDuplicateVecs(pencil->work, size, &block));
  PetscCall(FillBlock(pencil, request, spectrum, size, block));
  PetscCall(FbSpectrumDestroy(spectrum));
  PetscCall(PetscObjectTypeCompare((PetscObject)eps, EPSFREEBOUND, &ours));
  if (!ours) PetscCall(FbEPSImproveInTurn(eps, request.count, block));
  PetscCall(EPSGetDimensions(eps, NULL, &basis, NULL));
  const PetscBool is_given = (PetscBool)(ours && basis > 0);

  basis = is_given ? PetscMax(basis, 2 * (size + 1)) : PetscMax(BLOCKS * size, LEAST_BASIS);
  PetscCall(PetscLogEventGetId("EPSSolve", &event));
  if (event >= 0) PetscCall(PetscLogEventBegin(event, eps, 0, 0, 0));
  PetscCall(FbDavidsonCreate(pencil->preconditioned[0], pencil->preconditioned[1], pencil->operators.target.shift,
                             pencil->bound, basis, is_given ? basis : GROWTH * basis, &davidson));
  for (PetscInt k = 0; k < size; k++) PetscCall(FbDavidsonExpand(&davidson, block[k]));
  PetscCall(VecDestroyVecs(size, &block));
  PetscCall(Iterate(eps, pencil, request, &davidson, &progress));
  if (event >= 0) PetscCall(PetscLogEventEnd(event, eps, 0, 0, 0));
  if (ours) PetscCall(EPSViewFromOptions(eps, NULL, "-eps_view"));
  *corrected       = (PetscBool)(!ours && progress.has_corrected);
  spectrum->system = pencil->system;
  spectrum->dm     = pencil->dm;
  pencil->dm       = NULL;
  PetscCall(Collect(&davidson, progress, request.count, spectrum));
  PetscCall(FbDavidsonDestroy(&davidson));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbEigensolve(FbPencil *pencil, FbEigenRequest request, FbSpectrum *spectrum, PetscBool *corrected)
{
  FbFault fault;
  EPS     eps;
  KSP     ksp;

  PetscFunctionBeginUser;
  *corrected = PETSC_FALSE;
  PetscCall(FbEPSCreate(pencil, request.prefix, request.tolerance, &eps, &ksp));
  PetscCall(FbPencilLinearize(pencil, ksp, request.shift, &fault));
  if (fault.kind) PetscCall(FbSpectrumDestroy(spectrum));
  else PetscCall(Solve(eps, pencil, request, spectrum, corrected));
  PetscCall(EPSDestroy(&eps));
  PetscFunctionReturn(PETSC_SUCCESS);
}
