#include "analysis/spectrum/subspace.h"

#include "solver/linear/preconditioner.h"
#include "space/transfer.h"

static const PetscReal stall    = 0.9;   /* of the last error: a block with guards converges faster than this */
static const PetscReal tightest = 1e-12; /* of the linear solves, which rounding may keep from more */

typedef struct {
  PetscInt count;
  Vec     *vectors;
} Block;

static PetscErrorCode CreateBlock(const FbSystem *system, PetscInt count, Block *block)
{
  PetscFunctionBeginUser;
  block->count = count;
  PetscCall(PetscMalloc1(count, &block->vectors));
  for (PetscInt k = 0; k < count; k++) PetscCall(FbLayoutCreateVector(&system->layout, &block->vectors[k]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode DestroyBlock(Block *block)
{
  PetscFunctionBeginUser;
  for (PetscInt k = 0; k < block->count; k++) PetscCall(VecDestroy(&block->vectors[k]));
  PetscCall(PetscFree(block->vectors));
  block->count = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Lets each linear solve start from the best combination of the seeds and of earlier solutions. A solution is at least
   `size` long, if that is known, and an absolute tolerance then saves measuring the right-hand side. */
static PetscErrorCode SeedLinearSolves(FbPencil *pencil, Block block, PetscInt seeds, PetscReal size)
{
  PetscReal relative;
  PetscBool ours;
  KSPGuess  guess;
  KSP       ksp;
  ST        st;
  PC        pc;

  PetscFunctionBeginUser;
  PetscCall(EPSGetST(pencil->eps, &st));
  PetscCall(STGetKSP(st, &ksp));
  PetscCall(KSPGetPC(ksp, &pc));
  PetscCall(FbPreconditionerIsOurs(pc, &ours));
  if (!ours) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(KSPSetUseFischerGuess(ksp, 1, 4 * block.count));
  PetscCall(KSPGetGuess(ksp, &guess));
  PetscCall(KSPGuessSetUp(guess));
  for (PetscInt k = 0; k < seeds; k++) PetscCall(KSPGuessUpdate(guess, block.vectors[k], block.vectors[k]));
  if (!seeds) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(KSPGetTolerances(ksp, &relative, NULL, NULL, NULL));
  PetscCall(KSPSetTolerances(ksp, relative, relative * size, PETSC_DEFAULT, 1000));
  PetscCall(KSPConvergedDefaultSetUIRNorm(ksp));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The solver takes up to max_it power steps between two looks at the block, which a good start does not need. So its
   max_it is one, and this test holds the real limit. */
static PetscErrorCode Stop(EPS eps, PetscInt iterations, PetscInt max_it, PetscInt converged, PetscInt wanted,
                           EPSConvergedReason *reason, void *context)
{
  const FbPencil *pencil = context;
  PetscBool       aborted;

  PetscFunctionBeginUser;
  (void)max_it;
  PetscCall(EPSStoppingBasic(eps, iterations, pencil->most_iterations, converged, wanted, reason, NULL));
  PetscCall(FbInterruptPoll(pencil->system->layout.comm, pencil->system->patch.problem->interrupt, &aborted));
  if (aborted) *reason = EPS_DIVERGED_ITS;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The linear solves measure their error through the preconditioner, which may understate it. So they get another digit
   whenever the first pair that has not converged makes no progress. */
static PetscErrorCode Tighten(EPS eps, PetscInt iterations, PetscInt converged, PetscScalar real[],
                              PetscScalar imaginary[], PetscReal errors[], PetscInt count, void *context)
{
  FbPencil *pencil = context;
  PetscReal relative, absolute;
  KSP       ksp;
  ST        st;

  PetscFunctionBeginUser;
  (void)real, (void)imaginary;
  if (converged >= count) PetscFunctionReturn(PETSC_SUCCESS);
  const PetscBool stalls = (PetscBool)(iterations > 1 && converged == pencil->last.converged &&
                                       errors[converged] > stall * pencil->last.error);

  pencil->last.converged = converged;
  pencil->last.error     = errors[converged];
  PetscCall(EPSGetST(eps, &st));
  PetscCall(STGetKSP(st, &ksp));
  PetscCall(KSPGetTolerances(ksp, &relative, &absolute, NULL, NULL));
  if (stalls && relative > 10 * tightest)
    PetscCall(KSPSetTolerances(ksp, relative / 10, absolute / 10, PETSC_DEFAULT, 1000));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The responses to a unit move of each function on the surface span all the modes. */
static PetscErrorCode SpanAllModes(FbPencil *pencil, Block block)
{
  const FbSystem *system = pencil->system;
  const FbBox     own    = system->patch.space.own;
  const FbBox     movers = FbPencilMovers(system->patch.problem, &system->method);
  PetscInt        index[FB_MAX_AXES];
  PetscReal      *entries;
  Vec             unit;
  ST              st;

  PetscFunctionBeginUser;
  PetscCall(EPSGetST(pencil->eps, &st));
  PetscCall(FbLayoutCreateVector(&system->layout, &unit));
  for (PetscInt k = 0; k < block.count; k++) {
    FbBoxIndex(movers, FB_MAX_AXES, k, index);
    const PetscInt place = FbBasePlace(own, index[FB_ALONG], index[FB_LATERAL]);

    PetscCall(VecZeroEntries(unit));
    PetscCall(VecGetArray(unit, &entries));
    if (system->layout.s_count && place >= 0) entries[system->layout.u_count + place] = 1;
    PetscCall(VecRestoreArray(unit, &entries));
    PetscCall(STApply(st, unit, block.vectors[k]));
  }
  PetscCall(VecDestroy(&unit));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Transfer(const FbSpectrum *coarse, const FbSystem *to, Block block)
{
  const FbSystem  *from = coarse->system;
  const PetscReal *source;
  PetscReal       *target;

  PetscFunctionBeginUser;
  for (PetscInt k = 0; k < block.count; k++) {
    PetscCall(VecGetArrayRead(coarse->modes[k], &source));
    PetscCall(VecZeroEntries(block.vectors[k]));
    PetscCall(VecGetArray(block.vectors[k], &target));
    PetscCall(FbTransferField(&from->patch.space, source, &to->patch.space, target));
    PetscCall(FbTransferSurface(&from->patch.surface.space, FbLayoutS(&from->layout, source), &to->patch.surface.space,
                                FbLayoutS(&to->layout, target)));
    if (to->layout.has_q)
      PetscCall(FbTransferSurface(&from->patch.surface.space, FbLayoutQ(&from->layout, source),
                                  &to->patch.surface.space, FbLayoutQ(&to->layout, target)));
    for (PetscInt l = 0; l < to->layout.scalar_count; l++)
      target[FbLayoutFirstScalar(&to->layout) + l] =
          source[FbLayoutFirstScalar(&from->layout) + l] * to->layout.scalar_weight / from->layout.scalar_weight;
    FbDirichletReplace(&to->dirichlet.u, to->patch.space.own, 0, target);
    FbDirichletReplace(&to->dirichlet.s, to->patch.surface.space.own, 0, FbLayoutS(&to->layout, target));
    PetscCall(VecRestoreArray(block.vectors[k], &target));
    PetscCall(VecRestoreArrayRead(coarse->modes[k], &source));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A solver of the user's choice may follow one vector, and would miss multiple eigenvalues. So it improves the block's
   vectors one by one, each kept clear of those before, and the subspace solver only sorts them out. */
static PetscErrorCode ImproveInTurn(FbPencil *pencil, Block block, PetscInt wanted)
{
  EPS      eps       = pencil->eps;
  PetscInt converged = 1;

  PetscFunctionBeginUser;
  PetscCall(EPSSetDimensions(eps, 1, PETSC_DEFAULT, PETSC_DEFAULT));
  PetscCall(FbPencilSetFromOptions(pencil));
  for (PetscInt k = 0; k < wanted && converged; k++) {
    PetscCall(EPSSetDeflationSpace(eps, k, block.vectors));
    PetscCall(EPSSetInitialSpace(eps, 1, &block.vectors[k]));
    PetscCall(EPSSolve(eps));
    PetscCall(EPSGetConverged(eps, &converged));
    if (converged) PetscCall(EPSGetEigenvector(eps, 0, block.vectors[k], NULL));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Collect(EPS eps, PetscInt most, PetscInt guards, FbSpectrum *spectrum)
{
  PetscInt *order;
  Block     block;
  BV        basis;

  PetscFunctionBeginUser;
  PetscCall(EPSGetConverged(eps, &spectrum->count));
  spectrum->count  = PetscMin(spectrum->count, most);
  spectrum->guards = spectrum->count == most ? guards : 0;
  PetscCall(CreateBlock(spectrum->system, spectrum->count + spectrum->guards, &block));
  PetscCall(EPSGetBV(eps, &basis)); /* its columns are in the order of their eigenvalues */
  for (PetscInt k = spectrum->count; k < block.count; k++) PetscCall(BVCopyVec(basis, k, block.vectors[k]));
  spectrum->modes = block.vectors;
  PetscCall(PetscMalloc2(spectrum->count, &spectrum->values, spectrum->count, &spectrum->imaginary));
  PetscCall(PetscMalloc1(spectrum->count, &order));
  for (PetscInt k = 0; k < spectrum->count; k++)
    PetscCall(EPSGetEigenvalue(eps, order[k] = k, &spectrum->values[k], NULL));
  if (spectrum->count) PetscCall(PetscSortRealWithArrayInt(spectrum->count, spectrum->values, order));
  for (PetscInt k = 0; k < spectrum->count; k++) {
    PetscReal real, imaginary;

    /* Rounding may turn a double eigenvalue into a complex pair, whose two real modes are the vector's parts. */
    PetscCall(EPSGetEigenvalue(eps, order[k], &real, &imaginary));
    spectrum->imaginary[k] = imaginary;
    PetscCall(EPSGetEigenvector(eps, order[k], imaginary >= 0 ? block.vectors[k] : NULL,
                                imaginary >= 0 ? NULL : block.vectors[k]));
  }
  PetscCall(PetscFree(order));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbSubspaceSolve(FbPencil *pencil, PetscInt wanted, PetscInt guards, FbSpectrum *spectrum)
{
  const FbSystem *system = pencil->system;
  const PetscInt  seeds  = spectrum->count + spectrum->guards;
  const PetscReal size   = seeds ? 1 / PetscAbsReal(spectrum->values[wanted - 1] - pencil->operators.target.shift) : 0;
  PetscReal       tolerance;
  PetscBool       subspace;
  DS              projected;
  Block           block;

  PetscFunctionBeginUser;
  PetscCall(CreateBlock(system, seeds ? seeds : FbPencilRank(system->patch.problem, &system->method), &block));
  if (seeds) PetscCall(Transfer(spectrum, system, block));
  PetscCall(FbSpectrumDestroy(spectrum));
  PetscCall(PetscObjectTypeCompare((PetscObject)pencil->eps, EPSSUBSPACE, &subspace));
  if (!subspace && seeds) PetscCall(ImproveInTurn(pencil, block, wanted));
  PetscCall(EPSSetType(pencil->eps, EPSSUBSPACE));
  PetscCall(EPSGetDS(pencil->eps, &projected));
  PetscCall(DSSetExtraRow(projected, PETSC_FALSE)); /* left over from a Krylov solver */
  PetscCall(EPSSetDimensions(pencil->eps, wanted, block.count, block.count));
  PetscCall(EPSGetTolerances(pencil->eps, &tolerance, NULL));
  PetscCall(EPSSetTolerances(pencil->eps, tolerance, 1));
  PetscCall(EPSSetStoppingTestFunction(pencil->eps, Stop, pencil, NULL));
  PetscCall(EPSMonitorSet(pencil->eps, Tighten, pencil, NULL));
  PetscCall(EPSSetUp(pencil->eps));
  PetscCall(SeedLinearSolves(pencil, block, seeds, size));
  if (!seeds) PetscCall(SpanAllModes(pencil, block));
  PetscCall(EPSSetInitialSpace(pencil->eps, block.count, block.vectors));
  guards = PetscMin(guards, block.count - wanted);
  PetscCall(DestroyBlock(&block));
  PetscCall(EPSSolve(pencil->eps));
  spectrum->system = pencil->system;
  spectrum->dm     = pencil->dm;
  pencil->dm       = NULL;
  PetscCall(Collect(pencil->eps, wanted, guards, spectrum));
  PetscFunctionReturn(PETSC_SUCCESS);
}
