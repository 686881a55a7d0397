/* Subspace iteration with shift and invert. Being a block method it finds multiple eigenvalues in full, and it can
   start from good modes. There are only as many eigenvalues as functions on the curve, so on a coarse mesh one block
   holds them all. Each finer mesh then improves the lowest few. */
#include "analysis/spectrum.h"

#include "analysis/pencil.h"
#include "patch/transfer.h"
#include "solver/sequence.h"

enum { GUARDS = 2 }; /* further modes, which may change places with the last ones wanted */

typedef struct {
  PetscInt count;
  Vec     *vectors;
} Block;

static PetscErrorCode CreateBlock(const FbSystem *system, PetscInt count, Block *block)
{
  PetscFunctionBeginUser;
  block->count = count;
  PetscCall(PetscMalloc1(count, &block->vectors));
  for (PetscInt k = 0; k < count; k++) PetscCall(FbSystemCreateVector(system, &block->vectors[k]));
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

/* Lets each linear solve start from the best combination of the block and of earlier solutions. */
static PetscErrorCode SeedLinearSolves(FbPencil *pencil, Block block, PetscInt seeds)
{
  KSPGuess guess;
  KSP      ksp;
  ST       st;

  PetscFunctionBeginUser;
  PetscCall(EPSGetST(pencil->eps, &st));
  PetscCall(STGetKSP(st, &ksp));
  PetscCall(KSPSetUseFischerGuess(ksp, 1, 3 * block.count));
  PetscCall(KSPGetGuess(ksp, &guess));
  PetscCall(KSPGuessSetUp(guess));
  for (PetscInt k = 0; k < seeds; k++) PetscCall(KSPGuessUpdate(guess, block.vectors[k], block.vectors[k]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The responses to a unit of u in each function on the curve span all the modes. */
static PetscErrorCode SpanAllModes(FbPencil *pencil, Block block)
{
  const FbSystem *system = pencil->system;
  const FbBox     own    = system->patch.space.own;
  PetscReal      *entries;
  Vec             unit;
  ST              st;

  PetscFunctionBeginUser;
  PetscCall(EPSGetST(pencil->eps, &st));
  PetscCall(FbSystemCreateVector(system, &unit));
  for (PetscInt k = 0; k < block.count; k++) {
    const PetscInt i = k + (FbPatchIsPinned(&system->patch) ? 1 : 0);

    PetscCall(VecZeroEntries(unit));
    PetscCall(VecGetArray(unit, &entries));
    if (system->curve_count && FbBoxHas(own, 0, i)) entries[FbSystemTopEntry(system, i - own.start[0])] = 1;
    PetscCall(VecRestoreArray(unit, &entries));
    PetscCall(STApply(st, unit, block.vectors[k]));
  }
  PetscCall(VecDestroy(&unit));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Transfer(const FbSpectrum *coarse, const FbSystem *system, Block block)
{
  const FbSpace   *from = &coarse->system->patch.space, *to = &system->patch.space;
  const PetscReal *source;
  PetscReal       *target, *coarse_s, *s;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc2(from->axis[0].size, &coarse_s, to->axis[0].size, &s));
  for (PetscInt k = 0; k < block.count; k++) {
    PetscCall(FbSpectrumGetMove(coarse, k, coarse_s));
    PetscCall(FbTransferCurve(&from->axis[0], coarse_s, &to->axis[0], s));
    PetscCall(VecGetArrayRead(coarse->modes[k], &source));
    PetscCall(VecGetArrayWrite(block.vectors[k], &target));
    PetscCall(FbTransferField(from, source, to, target));
    FbSystemPutTail(system, s, target);
    FbGivenSet(&system->dirichlet.rows, NULL, target);
    PetscCall(VecRestoreArrayWrite(block.vectors[k], &target));
    PetscCall(VecRestoreArrayRead(coarse->modes[k], &source));
  }
  PetscCall(PetscFree2(coarse_s, s));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A solver of the user's choice may follow one vector, and would miss multiple eigenvalues. So it improves the block's
   vectors one by one, each kept clear of those before, and the subspace solver only sorts them out. */
static PetscErrorCode ImproveInTurn(EPS eps, Block block, PetscInt wanted)
{
  PetscInt converged = 1;

  PetscFunctionBeginUser;
  PetscCall(EPSSetDimensions(eps, 1, PETSC_DEFAULT, PETSC_DEFAULT));
  PetscCall(EPSSetFromOptions(eps));
  for (PetscInt k = 0; k < wanted && converged; k++) {

    PetscCall(EPSSetDeflationSpace(eps, k, block.vectors));
    PetscCall(EPSSetInitialSpace(eps, 1, &block.vectors[k]));
    PetscCall(EPSSolve(eps));
    PetscCall(EPSGetConverged(eps, &converged));

    if (converged) PetscCall(EPSGetEigenvector(eps, 0, block.vectors[k], NULL));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Collect(EPS eps, PetscInt most, FbSpectrum *spectrum)
{
  PetscInt *order;
  Block     block;

  PetscFunctionBeginUser;
  PetscCall(EPSGetConverged(eps, &spectrum->count));
  spectrum->count = PetscMin(spectrum->count, most);
  PetscCall(CreateBlock(spectrum->system, spectrum->count, &block));
  spectrum->modes = block.vectors;
  PetscCall(PetscMalloc1(spectrum->count, &spectrum->values));
  PetscCall(PetscMalloc1(spectrum->count, &order));
  for (PetscInt k = 0; k < spectrum->count; k++)
    PetscCall(EPSGetEigenvalue(eps, order[k] = k, &spectrum->values[k], NULL));
  PetscCall(PetscSortRealWithArrayInt(spectrum->count, spectrum->values, order));
  for (PetscInt k = 0; k < spectrum->count; k++) {
    PetscReal real, imaginary;

    /* Rounding may turn a double eigenvalue into a complex pair, whose two real modes are the vector's parts. */
    PetscCall(EPSGetEigenvalue(eps, order[k], &real, &imaginary));
    PetscCall(EPSGetEigenvector(eps, order[k], imaginary >= 0 ? block.vectors[k] : NULL,
                                imaginary >= 0 ? NULL : block.vectors[k]));
  }
  PetscCall(PetscFree(order));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Replaces the spectrum of a coarser mesh, if there is one, by the pencil's. */
static PetscErrorCode Solve(FbPencil *pencil, PetscInt wanted, PetscInt most, FbSpectrum *spectrum)
{
  const FbSystem *system = pencil->system;
  const PetscInt  seeds  = spectrum->count;
  PetscBool       subspace;
  Block           block;

  PetscFunctionBeginUser;
  PetscCall(CreateBlock(system, seeds ? seeds : FbPencilRank(system->patch.problem, &system->method), &block));
  if (seeds) PetscCall(Transfer(spectrum, system, block));
  PetscCall(FbSpectrumDestroy(spectrum));
  PetscCall(PetscObjectTypeCompare((PetscObject)pencil->eps, EPSSUBSPACE, &subspace));
  if (!subspace && seeds) PetscCall(ImproveInTurn(pencil->eps, block, wanted));
  PetscCall(EPSSetType(pencil->eps, EPSSUBSPACE));
  PetscCall(EPSSetDimensions(pencil->eps, wanted, block.count, PETSC_DEFAULT));
  PetscCall(EPSSetUp(pencil->eps));
  PetscCall(SeedLinearSolves(pencil, block, seeds));
  if (!seeds) PetscCall(SpanAllModes(pencil, block));
  PetscCall(EPSSetInitialSpace(pencil->eps, block.count, block.vectors));
  PetscCall(DestroyBlock(&block));
  PetscCall(EPSSolve(pencil->eps));
  spectrum->system = pencil->system;
  PetscCall(Collect(pencil->eps, most, spectrum));
  pencil->system = NULL;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbSpectrumCompute(const FbNewton *solution, PetscInt coarsest, PetscInt count, PetscReal tolerance,
                                 FbSpectrum *spectrum)
{
  const FbSystem *system   = solution->system;
  const PetscInt  least[2] = {PetscMax(coarsest, 2 * (count + GUARDS)), coarsest};

  PetscFunctionBeginUser;
  *spectrum = (FbSpectrum){0};
  for (PetscInt level = FbMethodLevels(system->method, least); level >= 0; level--) {
    const FbMethod method = FbMethodCoarsened(system->method, least, level);
    const PetscInt most   = level ? count + GUARDS : count;
    FbPencil      *pencil;

    /* A mesh's modes need be no better than they are as modes of the next. */
    PetscCall(FbPencilCreate(&system->patch, &method, solution->prefix,
                             PetscMin(ldexp(tolerance, 4 * (int)level), PetscMax(tolerance, 1e-5)), &pencil));
    if (!pencil->fault.kind) PetscCall(Solve(pencil, most, most, spectrum));
    if (pencil->fault.kind || (level && spectrum->count < most)) PetscCall(FbSpectrumDestroy(spectrum));
    PetscCall(FbPencilDestroy(&pencil));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbSpectrumDestroy(FbSpectrum *spectrum)
{
  PetscFunctionBeginUser;
  PetscCall(DestroyBlock(&(Block){spectrum->count, spectrum->modes}));
  PetscCall(PetscFree(spectrum->values));
  PetscCall(FbSystemDestroy(&spectrum->system));
  *spectrum = (FbSpectrum){0};
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbSpectrumGetMove(const FbSpectrum *spectrum, PetscInt mode, PetscReal s[])
{
  const PetscReal *local;

  PetscFunctionBeginUser;
  PetscCall(VecGetArrayRead(spectrum->modes[mode], &local));
  PetscCall(FbSystemGatherTail(spectrum->system, local, s));
  PetscCall(VecRestoreArrayRead(spectrum->modes[mode], &local));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbSpectrumGetTrace(const FbSpectrum *spectrum, PetscInt mode, PetscReal u[])
{
  const FbSystem  *system = spectrum->system;
  const PetscReal *local;

  PetscFunctionBeginUser;
  PetscCall(PetscArrayzero(u, system->tail_size));
  PetscCall(VecGetArrayRead(spectrum->modes[mode], &local));
  for (PetscInt row = 0; row < system->curve_count; row++)
    u[system->patch.space.own.start[0] + row] = local[FbSystemTopEntry(system, row)];
  PetscCall(VecRestoreArrayRead(spectrum->modes[mode], &local));
  PetscCallMPI(
      MPI_Allreduce(MPI_IN_PLACE, u, (PetscMPIInt)system->tail_size, MPIU_REAL, MPI_SUM, FbSystemComm(system)));
  PetscFunctionReturn(PETSC_SUCCESS);
}
