#include "analysis/branch/branch.h"

#include "analysis/branch/sliding.h"
#include "analysis/spectrum/pencil.h"

/* Tolerances of the eigensolver: for the signs of the eigenvalues, and for the search for a zero. */
static const PetscReal for_signs = 3e-5, for_zeros = 1e-8;

/* Without events, a point only has to start the next solve. */
static const PetscReal rough = 1e-2;

/* The eigenvalues that are sought beyond the negative ones: as many as may cross zero together, and the slides. */
enum { SPARE = 3, SPARE_IN_3D = 6 };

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
  FbNode copy = *from;

  copy.x           = to->x;
  copy.eigenvalues = to->eigenvalues;
  *to              = copy;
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
  *dot = branch->weight * *dot + a->scalar * b->scalar;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscReal FbNodeParameter(const FbBranch *branch, const FbNode *node)
{
  return branch->newton->system->scalars.scalar[0].scale * node->scalar;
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
static PetscErrorCode SetPlane(const FbBranch *branch, const FbNode *normal)
{
  FbNewton        *newton = branch->newton;
  FbSystem        *system = newton->system;
  FbScalar        *plane  = &system->scalars.scalar[0];
  const PetscReal *local  = NULL;

  PetscFunctionBeginUser;
  if (normal) PetscCall(VecGetArrayRead(normal->x, &local));
  for (PetscInt k = 0; k < system->layout.s_count; k++)
    plane->on_s[k] =
        normal ? branch->weight * FbSpaceWeight(&system->patch.surface.space, k) * local[system->layout.u_count + k]
               : 0;
  if (normal) PetscCall(VecRestoreArrayRead(normal->x, &local));
  plane->on_scalars[0] = normal ? normal->scalar : 1;
  PetscCall(FbScalarsAimThrough(&system->scalars, &system->layout, 0, newton->x));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbBranchCorrect(const FbBranch *branch, const FbNode *normal, FbEffort effort, FbNode *to)
{
  FbNewton *newton = branch->newton;
  FbSlides  slides;
  PetscBool forced = PETSC_FALSE;

  PetscFunctionBeginUser;
  if (branch->ignores_events) effort.slack = rough;
  PetscCall(SetPlane(branch, normal));
  PetscCall(FbSlidingFixPhase(newton->system, newton->x, &slides));
  FbRecorderRestart(branch->recorder, newton);
  PetscCall(FbNewtonSolve(newton, NULL, effort));
  if (slides.count && newton->converged) PetscCall(FbSlidingIsForced(newton->system, slides, &forced));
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

/* The tangent solves J t = e, for the unit vector e of the plane's equation: the solution follows the plane onward. */
static PetscErrorCode FindTangent(const FbBranch *branch, const FbNode *onward, FbNode *node, FbNode *kept)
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
  PetscCall(SetPlane(branch, onward));
  PetscCall(FbNewtonSolveLinear(newton, push.x, tangent.x, PETSC_FALSE, &solved));
  if (solved) PetscCall(FbNodeNormalize(branch, &tangent, &length));
  if (solved && kept) PetscCall(FbNodeCopy(&tangent, kept));
  node->slope = tangent.scalar;
  PetscCall(FbNodeDestroy(&push));
  PetscCall(FbNodeDestroy(&tangent));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbBranchFindSlope(const FbBranch *branch, const FbNode *onward, FbNode *node)
{
  return FindTangent(branch, onward, node, NULL);
}

PetscErrorCode FbBranchFindTangent(const FbBranch *branch, FbNode *onward, FbNode *node)
{
  return FindTangent(branch, onward, node, onward);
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

/* The share of a mode's square that lies in some orthonormal directions. */
static PetscErrorCode FindShare(const FbBranch *branch, const FbNode *mode, PetscInt count, const FbNode directions[],
                                PetscReal *share)
{
  PetscReal along, square;

  PetscFunctionBeginUser;
  *share = 0;
  PetscCall(FbNodeDot(branch, mode, mode, &square));
  for (PetscInt k = 0; k < count; k++) {
    PetscCall(FbNodeDot(branch, mode, &directions[k], &along));
    *share += PetscSqr(along) / square;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* For each slide one of the modes that are most like a slide, whose signs mean nothing. The rest is -1. */
static PetscErrorCode FindSliding(const FbBranch *branch, const FbSpectrum *spectrum, PetscInt sliding[2])
{
  const FbSystem *system = branch->newton->system;
  FbNode          directions[2], move;
  PetscReal       best[2] = {0.5, 0.5}, share, *local[2]; /* a mode must be more than half a slide */
  FbSlides        slides;

  PetscFunctionBeginUser;
  sliding[0] = sliding[1] = -1;
  PetscCall(FbNodeCreate(branch, &move));
  for (int k = 0; k < 2; k++) {
    PetscCall(FbNodeCreate(branch, &directions[k]));
    PetscCall(VecGetArray(directions[k].x, &local[k]));
  }
  PetscCall(FbSlidingFind(
      system, (PetscReal *[]){FbLayoutS(&system->layout, local[0]), FbLayoutS(&system->layout, local[1])}, &slides));
  for (int k = 0; k < 2; k++) PetscCall(VecRestoreArray(directions[k].x, &local[k]));
  for (PetscInt k = 0; k < spectrum->count && slides.count; k++) {
    const int worst = slides.count > 1 && best[1] < best[0];

    PetscCall(GetDirection(spectrum, k, &move));
    PetscCall(FindShare(branch, &move, slides.count, directions, &share));
    if (share > best[worst]) best[worst] = share, sliding[worst] = k;
  }
  for (int k = 0; k < 2; k++) PetscCall(FbNodeDestroy(&directions[k]));
  PetscCall(FbNodeDestroy(&move));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Examine(const FbBranch *branch, FbNode *node, PetscReal tolerance, PetscInt first, PetscInt count,
                              FbNode modes[])
{
  FbSystem       *system      = branch->newton->system;
  const PetscInt  rank        = FbPencilRank(system->patch.problem, &system->method);
  const PetscBool is_3d       = system->patch.problem->stack.is_3d;
  const PetscInt  most_slides = is_3d ? 2 : 1;
  FbSpectrum      spectrum    = {0};
  PetscInt        wanted      = first + count, sliding[2];
  PetscReal       nearest     = PETSC_MAX_REAL;

  PetscFunctionBeginUser;
  PetscCall(FbSystemUnpack(system, node->x));
  if (branch->ignores_events) {
    PetscCall(MakeRoom(1, node));
    node->count          = 1;
    node->eigenvalues[0] = NAN;
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  do {
    wanted = PetscMin(wanted + (is_3d ? SPARE_IN_3D : SPARE) + spectrum.count / 2, rank);
    PetscCall(FbSpectrumDestroy(&spectrum));
    PetscCall(FbSpectrumCompute(
        branch->newton,
        (FbSpectrumRequest){
            .count = wanted, .coarsest = branch->coarsest, .tolerance = tolerance, .decides = PETSC_TRUE},
        &spectrum));
  } while (spectrum.count == wanted && wanted < rank && spectrum.values[wanted - 1 - most_slides] < 0);
  node->count = node->negatives = 0;
  PetscCall(MakeRoom(wanted, node));
  PetscCall(FindSliding(branch, &spectrum, sliding));
  for (node->slides = 0; node->slides < 2 && sliding[node->slides] >= 0; node->slides++)
    PetscCall(FbInfo("Eigenvalue %" PetscInt_FMT " belongs to a slide, and is left out\n", sliding[node->slides] + 1));
  for (PetscInt k = 0; k < wanted && spectrum.count == wanted; k++) {
    if (k == sliding[0] || k == sliding[1]) continue;
    if (node->count >= first && node->count < first + count)
      PetscCall(GetDirection(&spectrum, k, &modes[node->count - first]));
    node->eigenvalues[node->count++] = spectrum.values[k];
    node->negatives += spectrum.values[k] < 0;
    if (PetscAbsReal(spectrum.values[k]) < nearest) node->frequency = PetscAbsReal(spectrum.imaginary[k]);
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
