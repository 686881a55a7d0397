#include "analysis/branch.h"

#include "analysis/pencil.h"
#include "analysis/sliding.h"

/* Tolerances of the eigensolver: for the signs of the eigenvalues, and for the search for a zero. */
static const PetscReal for_signs = 3e-5, for_zeros = 1e-8;

PetscErrorCode FbNodeCreate(const FbBranch *branch, FbNode *node)
{
  PetscFunctionBeginUser;
  *node = (FbNode){0};
  PetscCall(VecDuplicate(branch->newton->x, &node->x));
  PetscCall(VecZeroEntries(node->x));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbNodeDestroy(FbNode *node)
{
  PetscFunctionBeginUser;
  PetscCall(VecDestroy(&node->x));
  PetscCall(PetscFree(node->eigenvalues));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A search for an event may read the entry after the last negative one, even where the eigensolver has found none. */
static PetscErrorCode MakeRoom(PetscInt eigenvalues, FbNode *node)
{
  PetscFunctionBeginUser;
  PetscCall(PetscFree(node->eigenvalues));
  PetscCall(PetscCalloc1(eigenvalues + 1, &node->eigenvalues));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbNodeCopy(const FbNode *from, FbNode *to)
{
  PetscFunctionBeginUser;
  PetscCall(VecCopy(from->x, to->x));
  PetscCall(MakeRoom(from->count, to));
  PetscCall(PetscArraycpy(to->eigenvalues, from->eigenvalues, from->count));
  *to = (FbNode){to->x,           from->scalar, from->count,  from->negatives,
                 to->eigenvalues, from->swing,  from->slides, from->slope};
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbNodeRefresh(const FbBranch *branch, FbNode *node)
{
  const PetscReal *local;

  PetscFunctionBeginUser;
  PetscCall(VecGetArrayRead(node->x, &local));
  PetscCall(FbLayoutShareScalars(&branch->newton->system->layout, local, 1, &node->scalar));
  PetscCall(VecRestoreArrayRead(node->x, &local));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbNodeSetScalar(const FbBranch *branch, PetscReal scalar, FbNode *node)
{
  const FbLayout *layout = &branch->newton->system->layout;
  PetscReal      *local;

  PetscFunctionBeginUser;
  node->scalar = scalar;
  PetscCall(VecGetArray(node->x, &local));
  if (layout->scalar_count) local[FbLayoutFirstScalar(layout)] = layout->scalar_weight * scalar;
  PetscCall(VecRestoreArray(node->x, &local));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbNodeDot(const FbBranch *branch, const FbNode *a, const FbNode *b, PetscReal *dot)
{
  const FbSystem  *system = branch->newton->system;
  const FbLayout  *layout = &system->layout;
  const PetscReal *one, *other;
  PetscReal        sum = 0;

  PetscFunctionBeginUser;
  PetscCall(VecGetArrayRead(a->x, &one));
  PetscCall(VecGetArrayRead(b->x, &other));
  for (PetscInt k = 0; k < layout->s_count; k++)
    sum += FbSpaceWeight(&system->patch.surface.space, k) * one[layout->u_count + k] * other[layout->u_count + k];
  PetscCall(VecRestoreArrayRead(b->x, &other));
  PetscCall(VecRestoreArrayRead(a->x, &one));
  PetscCallMPI(MPI_Allreduce(&sum, dot, 1, MPIU_REAL, MPI_SUM, layout->comm));
  *dot += a->scalar * b->scalar;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscReal FbNodeParameter(const FbBranch *branch, const FbNode *node)
{
  return branch->newton->system->scalars.scalar[0].scale * node->scalar;
}

PetscErrorCode FbNodeGatherS(const FbBranch *branch, const FbNode *node, PetscReal s[])
{
  const FbSystem  *system = branch->newton->system;
  const PetscReal *local;

  PetscFunctionBeginUser;
  PetscCall(VecGetArrayRead(node->x, &local));
  PetscCall(FbCurveGatherArray(&system->patch.surface.space, FbLayoutS(&system->layout, local), s));
  PetscCall(VecRestoreArrayRead(node->x, &local));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbNodeNormalize(const FbBranch *branch, FbNode *direction, PetscReal *length)
{
  PetscFunctionBeginUser;
  PetscCall(FbNodeRefresh(branch, direction));
  PetscCall(FbNodeDot(branch, direction, direction, length));
  *length = PetscSqrtReal(*length);
  if (*length > 0) PetscCall(VecScale(direction->x, 1 / *length));
  PetscCall(FbNodeRefresh(branch, direction));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbNodeChord(const FbBranch *branch, const FbNode *from, const FbNode *to, FbNode *direction,
                           PetscReal *length)
{
  PetscFunctionBeginUser;
  PetscCall(VecWAXPY(direction->x, -1, from->x, to->x));
  PetscCall(FbNodeNormalize(branch, direction, length));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The parameter's equation: the solution stays in the plane through the solver's x that has this normal. */
static PetscErrorCode SetPlane(FbNewton *newton, const FbNode *normal)
{
  FbSystem        *system = newton->system;
  FbScalar        *plane  = &system->scalars.scalar[0];
  const PetscReal *local  = NULL;

  PetscFunctionBeginUser;
  if (normal) PetscCall(VecGetArrayRead(normal->x, &local));
  for (PetscInt k = 0; k < system->layout.s_count; k++)
    plane->on_s[k] = normal ? FbSpaceWeight(&system->patch.surface.space, k) * local[system->layout.u_count + k] : 0;
  if (normal) PetscCall(VecRestoreArrayRead(normal->x, &local));
  plane->on_scalars[0] = normal ? normal->scalar : 1;
  PetscCall(FbScalarsAimThrough(&system->scalars, &system->layout, 0, newton->x));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbBranchCorrect(const FbBranch *branch, const FbNode *normal, FbEffort effort, FbNode *to)
{
  FbNewton *newton = branch->newton;
  PetscBool held = PETSC_FALSE, forced = PETSC_FALSE;

  PetscFunctionBeginUser;
  PetscCall(SetPlane(newton, normal));
  if (newton->system->patch.space.axis[0].periodic) PetscCall(FbSlidingHold(newton->system, newton->x, &held));
  FbRecorderRestart(branch->recorder, newton);
  PetscCall(FbNewtonSolve(newton, NULL, effort));
  if (held && newton->converged) PetscCall(FbSlidingIsForced(newton->system, &forced));
  if (forced) {
    FbSlidingRelease(newton->system);
    PetscCall(FbNewtonSolve(newton, NULL, effort));
  }
  PetscCall(VecCopy(newton->x, to->x));
  PetscCall(FbNodeRefresh(branch, to));
  to->slope = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbBranchStep(const FbBranch *branch, const FbNode *from, const FbNode *direction, PetscReal length,
                            const FbNode *normal, FbNode *to)
{
  PetscFunctionBeginUser;
  PetscCall(VecWAXPY(branch->newton->x, length, direction->x, from->x));
  PetscCall(FbBranchCorrect(branch, normal, (FbEffort){.corrector = (PetscBool)(length != 0)}, to));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The tangent is how the solution follows the plane that it is held in, as that moves onward. */
PetscErrorCode FbBranchFindSlope(const FbBranch *branch, const FbNode *onward, FbNode *node)
{
  FbNewton *newton = branch->newton;
  FbNode    push, tangent;
  PetscReal length;
  PetscBool solved;

  PetscFunctionBeginUser;
  PetscCall(FbNodeCreate(branch, &push));
  PetscCall(FbNodeCreate(branch, &tangent));
  PetscCall(FbNodeSetScalar(branch, 1, &push));
  PetscCall(VecCopy(node->x, newton->x));
  PetscCall(SetPlane(newton, onward));
  PetscCall(FbNewtonSolveLinear(newton, push.x, tangent.x, &solved));
  if (solved) PetscCall(FbNodeNormalize(branch, &tangent, &length));
  node->slope = tangent.scalar;
  PetscCall(FbNodeDestroy(&push));
  PetscCall(FbNodeDestroy(&tangent));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode GetDirection(const FbSpectrum *spectrum, PetscInt k, FbNode *direction)
{
  const PetscReal *from;
  PetscReal       *to;
  Vec              mode = spectrum->modes[k];

  PetscFunctionBeginUser;
  PetscCall(VecZeroEntries(direction->x));

  PetscCall(VecGetArrayRead(mode, &from));
  PetscCall(VecGetArray(direction->x, &to));
  PetscCall(PetscArraycpy(to, from, FbLayoutFirstScalar(&spectrum->system->layout)));
  PetscCall(VecRestoreArray(direction->x, &to));
  PetscCall(VecRestoreArrayRead(mode, &from));
  direction->scalar = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The mode that is most like a slide, whose sign means nothing, or -1. */
static PetscErrorCode FindSliding(const FbBranch *branch, const FbSpectrum *spectrum, PetscInt *sliding)
{
  const FbSystem *system = branch->newton->system;
  FbNode          slide, move;
  PetscReal       best = 0.5, along, square, *local; /* of orthogonal modes, only one can be more than half a slide */
  PetscBool       slides;

  PetscFunctionBeginUser;
  *sliding = -1;
  PetscCall(FbNodeCreate(branch, &slide));
  PetscCall(FbNodeCreate(branch, &move));
  PetscCall(VecGetArray(slide.x, &local));
  PetscCall(FbSlidingFind(system, FbLayoutS(&system->layout, local), &slides));
  PetscCall(VecRestoreArray(slide.x, &local));
  for (PetscInt k = 0; k < spectrum->count && slides; k++) {
    PetscCall(GetDirection(spectrum, k, &move));
    PetscCall(FbNodeDot(branch, &move, &slide, &along));
    PetscCall(FbNodeDot(branch, &move, &move, &square));
    if (PetscSqr(along) / square <= best) continue;
    best     = PetscSqr(along) / square;
    *sliding = k;
  }
  PetscCall(FbNodeDestroy(&slide));
  PetscCall(FbNodeDestroy(&move));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Examine(const FbBranch *branch, FbNode *node, PetscReal tolerance, PetscInt first, PetscInt count,
                              FbNode modes[])
{
  FbSystem      *system   = branch->newton->system;
  const PetscInt rank     = FbPencilRank(system->patch.problem, &system->method);
  FbSpectrum     spectrum = {0};
  PetscInt       wanted = first + count, sliding = -1;
  PetscReal      nearest = PETSC_MAX_REAL;

  PetscFunctionBeginUser;
  PetscCall(FbSystemUnpack(system, node->x));
  do {
    wanted = PetscMin(wanted + 3 + spectrum.count / 2, rank);
    PetscCall(FbSpectrumDestroy(&spectrum));
    PetscCall(FbSpectrumCompute(branch->newton, (FbSpectrumRequest){wanted, branch->coarsest, tolerance, PETSC_TRUE},
                                &spectrum));
  } while (spectrum.count == wanted && wanted < rank && spectrum.values[wanted - 2] < 0);
  node->count = node->negatives = 0;
  PetscCall(MakeRoom(wanted, node));
  PetscCall(FindSliding(branch, &spectrum, &sliding));
  node->slides = (PetscBool)(sliding >= 0);
  if (node->slides)
    PetscCall(FbInfo("Eigenvalue %" PetscInt_FMT " belongs to a slide, and is left out\n", sliding + 1));
  for (PetscInt k = 0; k < wanted && spectrum.count == wanted; k++) {
    if (k == sliding) continue;
    if (node->count >= first && node->count < first + count)
      PetscCall(GetDirection(&spectrum, k, &modes[node->count - first]));
    node->eigenvalues[node->count++] = spectrum.values[k];
    node->negatives += spectrum.values[k] < 0;
    if (PetscAbsReal(spectrum.values[k]) < nearest) node->swing = PetscAbsReal(spectrum.imaginary[k]);
    nearest = PetscMin(nearest, PetscAbsReal(spectrum.values[k]));
  }
  PetscCall(FbSpectrumDestroy(&spectrum));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbBranchExamine(const FbBranch *branch, FbNode *node, PetscInt expected_negatives)
{
  PetscFunctionBeginUser;
  PetscCall(Examine(branch, node, for_signs, expected_negatives, 0, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbBranchScrutinize(const FbBranch *branch, FbNode *node, PetscInt first, PetscInt count, FbNode modes[])
{
  PetscFunctionBeginUser;
  PetscCall(Examine(branch, node, for_zeros, first, count, modes));
  PetscFunctionReturn(PETSC_SUCCESS);
}
