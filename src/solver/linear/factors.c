#include "solver/linear/factors.h"

#include "base/memory.h"
#include "scheme/assemble.h"

#include <petscksp.h>

/* The other half is for the solve itself, and for the error of the estimate. */
static const double usable_memory = 0.5;

/* Bytes for each entry of the matrix. Incomplete factors need the matrix, its overlapping blocks and their factors.
   Whole ones fill in as the logarithm of the shorter axis: MUMPS took 22 bytes an entry for each of the nine halvings
   of 512² cubic elements. In 3D they fill in as the area of the largest cut, whose front is a dense matrix. */
static const double incomplete_bytes = 48, bytes_per_halving = 22, bytes_per_front_entry = 100;

PetscErrorCode FbFactorsFit(const FbSystem *system, PetscBool whole, PetscBool *fit)
{
  const FbMethod *method  = &system->method;
  const double    shorter = (double)(PetscMin(method->elements[0], method->elements[FB_ACROSS]) + method->degree);
  PetscMPIInt     ranks;
  FbMemory        memory;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_size(system->layout.comm, &ranks));
  PetscCall(FbMemoryPerRank(system->layout.comm, &memory));
  const double entries = (double)system->layout.size * FbMethodRowEntries(method) / ranks;
  const double front   = (double)system->layout.size * (double)method->degree / (double)FbMethodLongest(method);
  const double fronts  = method->elements[FB_LATERAL] ? bytes_per_front_entry * front * front / ranks : 0;
  const double bytes =
      whole ? PetscMax(entries * bytes_per_halving * log2(shorter), fronts) : entries * incomplete_bytes;

  *fit = (PetscBool)(bytes <= usable_memory * memory.bytes && entries < (double)PETSC_MAX_INT);
#if !defined(PETSC_HAVE_MUMPS) && !defined(PETSC_HAVE_SUPERLU_DIST)
  if (whole && ranks > 1) *fit = PETSC_FALSE;
#endif
  PetscCall(FbInfo("%s factors would take %.3g of a rank's %.3g bytes, and are %s\n", whole ? "Whole" : "Incomplete",
                   bytes, memory.bytes, *fit ? "allowed" : "ruled out"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbFactorsChoosePivoting(PC pc, PetscBool *pivots)
{
  MatSolverType package;
  PetscBool     lu, native;

  PetscFunctionBeginUser;
  PetscCall(PetscObjectTypeCompareAny((PetscObject)pc, pivots, PCLU, PCSVD, ""));
  PetscCall(PetscObjectTypeCompare((PetscObject)pc, PCLU, &lu));
  if (!lu) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PCFactorGetMatSolverType(pc, &package));
  if (!package && PetscDefined(HAVE_MUMPS)) PetscCall(PCFactorSetMatSolverType(pc, package = MATSOLVERMUMPS));
  PetscCall(PetscStrcmp(package ? package : MATSOLVERPETSC, MATSOLVERPETSC, &native));
  *pivots = (PetscBool)!native;
  PetscCall(
      FbInfo("LU comes from %s, which %s\n", native ? MATSOLVERPETSC : package, native ? "does not pivot" : "pivots"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbFactorsCreate(FbJacobian *jacobian, PetscBool whole, PC owner, FbFactors *factors)
{
  const char *prefix;

  PetscFunctionBeginUser;
  factors->jacobian = jacobian;
  PetscCall(FbJacobianCreateMatrix(jacobian, MATAIJ, &factors->matrix));
  PetscCall(PCCreate(jacobian->system->layout.comm, &factors->pc));
  PetscCall(PetscObjectIncrementTabLevel((PetscObject)factors->pc, (PetscObject)owner, 1));
  PetscCall(PCGetOptionsPrefix(owner, &prefix));
  PetscCall(PCSetOptionsPrefix(factors->pc, prefix));
  PetscCall(PCAppendOptionsPrefix(factors->pc, "freebound_"));
  PetscCall(PCSetType(factors->pc, whole ? PCLU : PCASM)); /* whose blocks get ILU(0) */
  PetscCall(PCSetFromOptions(factors->pc));
  PetscCall(FbFactorsChoosePivoting(factors->pc, &factors->pivots));
  PetscCall(PCSetOperators(factors->pc, factors->matrix, factors->matrix)); /* last, or they would settle the package */
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbFactorsDestroy(FbFactors *factors)
{
  PetscFunctionBeginUser;
  PetscCall(PCDestroy(&factors->pc));
  PetscCall(MatDestroy(&factors->matrix));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbFactorsUpdate(FbFactors *factors, PetscReal shift)
{
  Mat trace;

  PetscFunctionBeginUser;
  PetscCall(FbJacobianAssemble(factors->jacobian, (PetscBool)!factors->pivots, factors->matrix));
  if (shift != 0) {
    PetscCall(FbJacobianCreateTrace(factors->jacobian, &trace));
    PetscCall(MatAXPY(factors->matrix, -shift, trace, SUBSET_NONZERO_PATTERN));
    PetscCall(MatDestroy(&trace));
  }
  PetscCall(PCSetUp(factors->pc));
  PetscFunctionReturn(PETSC_SUCCESS);
}
