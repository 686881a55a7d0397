#include "analysis/branch/stability.h"

#include "analysis/branch/sliding.h"
#include "analysis/spectrum/pencil.h"
#include "scheme/levels.h"

static const PetscReal for_signs = 3e-5; /* the eigensolver's tolerance, which also gives the digits that are printed */

/* A mode as a direction at a fixed parameter. */
static PetscErrorCode GetDirection(const FbBranch *branch, PetscInt k, FbNode *direction)
{
  const FbSystem *system = branch->newton->system;
  PetscReal      *local;

  PetscFunctionBeginUser;
  PetscCall(FbLevelsTransfer(branch->spectrum->system, branch->spectrum->modes[k], system, direction->x));
  PetscCall(VecGetArray(direction->x, &local));
  for (PetscInt l = 0; l < system->layout.scalar_count; l++) local[FbLayoutFirstScalar(&system->layout) + l] = 0;
  PetscCall(VecRestoreArray(direction->x, &local));
  direction->scalar = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The directions in which the unpacked surface can slide. */
static PetscErrorCode CreateSlides(const FbBranch *branch, FbNode directions[2], PetscInt *count)
{
  const FbSystem *system = branch->newton->system;
  PetscReal      *local[2];
  FbSlides        slides;

  PetscFunctionBeginUser;
  for (int k = 0; k < 2; k++) {
    PetscCall(FbNodeCreate(branch, &directions[k]));
    PetscCall(VecGetArray(directions[k].x, &local[k]));
  }
  PetscCall(FbSlidingFind(
      system, (PetscReal *[]){FbLayoutS(&system->layout, local[0]), FbLayoutS(&system->layout, local[1])}, &slides));
  for (int k = 0; k < 2; k++) PetscCall(VecRestoreArray(directions[k].x, &local[k]));
  *count = slides.count;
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
static PetscErrorCode FindSliding(const FbBranch *branch, PetscInt slides, const FbNode directions[],
                                  PetscInt sliding[2])
{
  PetscReal best[2] = {0.5, 0.5}, share; /* a mode must be more than half a slide */
  FbNode    move;

  PetscFunctionBeginUser;
  sliding[0] = sliding[1] = -1;
  if (!slides) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FbNodeCreate(branch, &move));
  for (PetscInt k = 0; k < branch->spectrum->count; k++) {
    const int worst = slides > 1 && best[1] < best[0];

    PetscCall(GetDirection(branch, k, &move));
    PetscCall(FindShare(branch, &move, slides, directions, &share));
    if (share > best[worst]) best[worst] = share, sliding[worst] = k;
  }
  PetscCall(FbNodeDestroy(&move));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Gives a node the spectrum but for the slides, and `count` modes from eigenvalue `first` on. */
static PetscErrorCode Take(const FbBranch *branch, const PetscInt sliding[2], FbNode *node, PetscInt first,
                           PetscInt count, FbNode modes[])
{
  const FbSpectrum *spectrum = branch->spectrum;
  PetscReal         nearest  = PETSC_MAX_REAL;

  PetscFunctionBeginUser;
  node->count = node->negatives = 0;
  PetscCall(FbNodeMakeRoom(spectrum->count, node));
  for (node->slides = 0; node->slides < 2 && sliding[node->slides] >= 0; node->slides++)
    PetscCall(FbInfo("Eigenvalue %" PetscInt_FMT " belongs to a slide, and is left out\n", sliding[node->slides] + 1));
  for (PetscInt k = 0; k < spectrum->count; k++) {
    if (k == sliding[0] || k == sliding[1]) continue;
    if (node->count >= first && node->count < first + count)
      PetscCall(GetDirection(branch, k, &modes[node->count - first]));
    node->eigenvalues[node->count++] = spectrum->values[k];
    node->negatives += spectrum->values[k] < 0;
    if (PetscAbsReal(spectrum->values[k]) < nearest) node->frequency = PetscAbsReal(spectrum->imaginary[k]);
    nearest = PetscMin(nearest, PetscAbsReal(spectrum->values[k]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Until an eigenvalue is positive, it asks for half as many again. */
static PetscErrorCode Examine(const FbBranch *branch, FbNode *node, FbSpectrumRequest request, PetscInt first,
                              PetscInt count, FbNode modes[])
{
  FbSystem      *system = branch->newton->system;
  const PetscInt rank   = FbPencilRank(system->patch.problem, &system->method);
  FbNode         slides[2];
  PetscInt       sliding[2];

  PetscFunctionBeginUser;
  PetscCall(FbSystemUnpack(system, node->x));
  if (!branch->spectrum) {
    PetscCall(FbNodeMakeRoom(1, node));
    node->count          = 1;
    node->eigenvalues[0] = NAN;
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(CreateSlides(branch, slides, &request.slides));
  request.coarsest = branch->coarsest;
  request.decides  = PETSC_TRUE;
  for (PetscInt wanted = first + PetscMax(count, 1) + request.slides;; wanted += 1 + wanted / 2) {
    request.count = PetscMin(wanted, rank);
    PetscCall(FbSpectrumCompute(branch->newton, request, branch->spectrum));
    if (branch->spectrum->count < request.count) PetscCall(FbSpectrumDestroy(branch->spectrum));
    PetscCall(FindSliding(branch, request.slides, slides, sliding));
    PetscCall(Take(branch, sliding, node, first, count, modes));
    if (!branch->spectrum->count || wanted >= rank ||
        (node->count && node->eigenvalues[node->count - 1] * system->patch.problem->depth > FB_ZERO_EIGENVALUE))
      break;
  }
  for (int k = 0; k < 2; k++) PetscCall(FbNodeDestroy(&slides[k]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbBranchExamine(const FbBranch *branch, FbNode *node, PetscInt expected_negatives)
{
  return Examine(branch, node, (FbSpectrumRequest){.tolerance = for_signs, .settles = PETSC_TRUE}, expected_negatives,
                 0, NULL);
}

PetscErrorCode FbBranchScrutinize(const FbBranch *branch, FbNode *node, PetscInt first, PetscInt count, FbNode modes[])
{
  return Examine(branch, node, (FbSpectrumRequest){.tolerance = branch->precision}, first, count, modes);
}
