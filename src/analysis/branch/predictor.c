#include "analysis/branch/predictor.h"

#include "analysis/branch/sliding.h"
#include "scheme/levels.h"
#include "scheme/start.h"

/* The coarse mesh is halved at most so often, and must have so many times fewer elements, or its Newton steps would
   cost what they save. */
enum { HALVINGS = 2, LEAST_RATIO = 6 };

enum { DEFECT_NODES = 3 }; /* the defect is small, so more would gain less than they magnify the solver's errors */

static const PetscReal coarse_slack = 1e-5; /* about the share of a correction that a coarse mesh gets wrong */

PetscErrorCode FbPredictorDestroy(FbPredictor *predictor)
{
  PetscFunctionBeginUser;
  PetscCall(FbInterpolantClear(&predictor->arc));
  PetscCall(FbNewtonDestroy(&predictor->coarse));
  for (int k = 0; k < FB_MOST_NODES; k++) PetscCall(VecDestroy(&predictor->defects[k]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateCoarseSolver(const FbBranch *branch, FbNewton **coarse)
{
  const FbSystem *fine               = branch->newton->system;
  const PetscInt  least[FB_MAX_AXES] = {branch->coarsest, branch->coarsest / 2, branch->coarsest / 2};
  FbMethod        method             = fine->method;
  PetscReal       ratio              = 1;
  FbSystem       *system;

  PetscFunctionBeginUser;
  for (int k = 0; k < HALVINGS; k++) method = FbLevelsCoarser(method, least);
  for (int d = 0; d < FB_MAX_AXES; d++)
    if (method.elements[d]) ratio *= (PetscReal)fine->method.elements[d] / (PetscReal)method.elements[d];
  if (ratio < LEAST_RATIO) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FbSystemCreate(fine->layout.comm, fine->patch.problem, &method, NULL,
                           1 + FbSlidingScalars(fine->patch.problem), &system));
  system->scalars.scalar[0].scale = fine->scalars.scalar[0].scale;
  PetscCall(FbNewtonCreate(system, FB_PLAIN_PREFIX, coarse));
  PetscCall(FbNewtonInherit(*coarse, branch->newton));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Gives the coarse solver the state x. */
static PetscErrorCode Restrict(const FbBranch *branch, Vec x, FbNewton *coarse)
{
  PetscFunctionBeginUser;
  PetscCall(FbSystemUnpack(branch->newton->system, x));
  PetscCall(FbStartFromPatch(coarse->system, &branch->newton->system->patch, coarse->x));
  coarse->system->motion.frozen = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The plane and the phase conditions are set anew for each solve, and have no defect. */
static PetscErrorCode FindDefect(FbNewton *coarse, Vec defect)
{
  const FbSystem *system = coarse->system;
  PetscReal      *local;

  PetscFunctionBeginUser;
  PetscCall(FbNewtonResidual(coarse, defect));
  PetscCall(VecGetArray(defect, &local));
  for (PetscInt k = 0; k < system->layout.scalar_count; k++)
    if (k < system->scalars.first_unknown || k >= system->scalars.first_gauge)
      local[FbLayoutFirstScalar(&system->layout) + k] = 0;
  PetscCall(VecRestoreArray(defect, &local));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbPredictorAdd(const FbBranch *branch, FbPredictor *predictor, const FbNode *node)
{
  Vec defect = predictor->defects[FB_MOST_NODES - 1];

  PetscFunctionBeginUser;
  if (!predictor->arc.count) PetscCall(CreateCoarseSolver(branch, &predictor->coarse));
  PetscCall(FbInterpolantAdd(branch, &predictor->arc, node));
  if (!predictor->coarse) PetscFunctionReturn(PETSC_SUCCESS);
  if (!defect) PetscCall(VecDuplicate(predictor->coarse->x, &defect));
  for (int k = FB_MOST_NODES - 1; k > 0; k--) predictor->defects[k] = predictor->defects[k - 1];
  predictor->defects[0] = defect;
  PetscCall(Restrict(branch, node->x, predictor->coarse));
  PetscCall(FindDefect(predictor->coarse, defect));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The full approximation scheme, with the defect τ extrapolated like the prediction x: the coarse mesh solves F(y) = τ,
   and x gains y less its own image there. The planes of the two meshes differ a little, so it then returns to its own.
 */
static PetscErrorCode CorrectOnCoarseMesh(const FbBranch *branch, FbPredictor *predictor, PetscInt count,
                                          const PetscReal weights[], const FbNode *normal)
{
  FbNewton *fine = branch->newton, *coarse = predictor->coarse;
  FbBranch  other = {.newton = coarse, .weight = branch->weight};
  FbNode    coarse_normal, solution, change;
  PetscReal off = 0;
  Vec       start, defect;

  PetscFunctionBeginUser;
  PetscCall(FbNodeCreate(&other, &coarse_normal));
  PetscCall(FbNodeCreate(&other, &solution));
  PetscCall(FbNodeCreate(branch, &change));
  PetscCall(VecDuplicate(coarse->x, &start));
  PetscCall(VecDuplicate(coarse->x, &defect));
  PetscCall(VecZeroEntries(defect));
  PetscCall(VecMAXPY(defect, count, weights, predictor->defects));
  if (normal) PetscCall(FbLevelsTransfer(fine->system, normal->x, coarse->system, coarse_normal.x));
  if (normal) coarse_normal.scalar = normal->scalar;
  PetscCall(Restrict(branch, fine->x, coarse));
  PetscCall(VecCopy(coarse->x, start));
  PetscCall(FbBranchSolve(&other, normal ? &coarse_normal : NULL, defect,
                          (FbEffort){.slack = coarse_slack, .corrector = PETSC_TRUE, .enough = branch->precision / 10},
                          &solution));
  if (coarse->converged) {
    PetscCall(VecAXPY(solution.x, -1, start));
    PetscCall(FbLevelsTransfer(coarse->system, solution.x, fine->system, change.x));
    PetscCall(FbNodeRefresh(branch, &change));
    if (normal) PetscCall(FbNodeDot(branch, &change, normal, &off));
    if (normal) PetscCall(VecAXPY(change.x, -off, normal->x));
    else PetscCall(FbNodeSetScalar(branch, 0, &change));
    PetscCall(VecAXPY(fine->x, 1, change.x));
  }
  PetscCall(FbNodeDestroy(&coarse_normal));
  PetscCall(FbNodeDestroy(&solution));
  PetscCall(FbNodeDestroy(&change));
  PetscCall(VecDestroy(&start));
  PetscCall(VecDestroy(&defect));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbPredictorImprove(const FbBranch *branch, FbPredictor *predictor, const FbNode *normal)
{
  FbInterpolant *arc        = &predictor->arc;
  FbNode         prediction = {.x = branch->newton->x};
  PetscReal      weights[FB_MOST_NODES], t;
  PetscInt       count;

  PetscFunctionBeginUser;
  if (!arc->count) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FbNodeRefresh(branch, &prediction));
  t = prediction.scalar;
  if (normal) PetscCall(FbNodeDot(branch, &prediction, normal, &t));
  PetscCall(FbInterpolantProject(branch, arc, normal));
  PetscCall(FbInterpolantChooseOrder(branch, arc, t, &count));
  if (predictor->coarse) count = PetscMin(count, DEFECT_NODES);
  PetscCall(FbInfo("The prediction comes from %" PetscInt_FMT " points\n", count));
  FbInterpolantWeigh(arc, count, t, PETSC_FALSE, weights);
  if (count > 1) PetscCall(FbInterpolantCombine(arc, count, weights, prediction.x));
  if (predictor->coarse) PetscCall(CorrectOnCoarseMesh(branch, predictor, count, weights, normal));
  PetscFunctionReturn(PETSC_SUCCESS);
}
