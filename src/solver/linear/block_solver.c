/* The marginal of a block on an axis is its sum over the rows and columns of the other. A product of two bands is that
   of its marginals, and a Kronecker sum with masses of 1 in all is their sum, less the total. Each row of such a model
   is then scaled to fit the block's own, which takes care of coefficients that vary. */
#include "solver/linear/block_solver.h"

#include "band/line_solver.h"
#include "scheme/surface/junctions.h"
#include "solver/linear/cycle.h"

struct FbBlockSolverData {
  const FbSpace *space;
  FbLineSolver   lines[2]; /* for a product */
  FbCycle        cycle;    /* for a sum */
  PetscReal     *scales;
};

typedef struct {
  const FbSystem *system;
  const FbSpace  *space;
  const FbBand   *block;
  FbCut           cut;
  PetscBool       is_sum;
  FbKroneckerSum  bands; /* a product has the K alone */
} Model;

/* This rank's number for the row at an end of an axis. */
static PetscInt EndRow(const FbSpace *space, int d, int end)
{
  return (end ? space->axis[d].size - 1 : 0) - space->own.start[d];
}

static PetscBool IsCut(const Model *model, int d, int end)
{
  const FbProblem *problem = model->system->patch.problem;

  if (model->space->axis[d].periodic || model->cut == FB_CUT_NOTHING) return PETSC_FALSE;
  return model->cut == FB_CUT_PINNED ? problem->faces[d][end].pins : FbProblemHasValue(problem, d, end);
}

/* The entry of a row that is furthest from zero. */
static PetscReal Leading(const FbBand *block, PetscInt row)
{
  PetscReal leading = 0;

  for (PetscInt k = -block->half_width; k <= block->half_width; k++)
    if (PetscAbsReal(FbBandRow(block, row)[k]) > PetscAbsReal(leading)) leading = FbBandRow(block, row)[k];
  return leading;
}

/* Signs would cancel in them. A product's rows may have any size too, so they all get the same. */
static PetscErrorCode FindMarginals(Model *model)
{
  const FbSpace *space = model->space;
  const PetscInt p = space->axis[FB_ALONG].degree, aside = space->own.count[FB_LATERAL];
  FbBand        *K = model->bands.K;

  PetscFunctionBeginUser;
  for (PetscInt row = 0; row < model->block->rows; row++) {
    const PetscReal leading = model->is_sum ? copysign(1, FbBandRow(model->block, row)[0]) : Leading(model->block, row);

    for (PetscInt a = -p; a <= p && leading != 0; a++)
      for (PetscInt b = -p; b <= p; b++) {
        const PetscReal entry = *FbBlockAt(space, model->block, row, a, b) / leading;

        FbBandRow(&K[FB_ALONG], row / aside)[a] += entry;
        FbBandRow(&K[FB_LATERAL], row % aside)[b] += entry;
      }
  }
  for (int d = FB_ALONG; d <= FB_LATERAL; d++)
    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, K[d].entries, (PetscMPIInt)(K[d].rows * (2 * p + 1)), MPIU_REAL, MPI_SUM,
                               space->line_comm[1 - d]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A row that a junction replaces has none. */
static void FillMass(Model *model, int d)
{
  const FbSurfaceEquations *boundary = &model->system->boundary;
  const FbRule             *rule     = &boundary->rules[d];

  for (const FbRulePoint *point = rule->points; point < rule->points + rule->count; point++)
    FbRuleAddToBand(rule, point, (PetscReal[3]){point->weight}, NULL, model->space->own.start[d], &model->bands.M[d]);
  for (int end = 0; end < 2; end++) {
    const PetscInt row = EndRow(model->space, d, end);

    if (!FbJunctionReplaces(boundary->patch->problem, boundary->collocated, d, end) || row < 0 ||
        row >= model->bands.M[d].rows)
      continue;
    for (PetscInt k = -rule->degree; k <= rule->degree; k++) FbBandRow(&model->bands.M[d], row)[k] = 0;
  }
}

/* Each marginal keeps half of the term of order zero. The longest wave has about the eigenvalue of the mean stiffness
   over the number of functions squared. */
static PetscErrorCode CompleteSum(Model *model)
{
  const FbSpace  *space = model->space;
  FbKroneckerSum *sum   = &model->bands;
  struct {
    PetscReal stiffness, mass, diagonal;
  } totals[2] = {{0}};

  PetscFunctionBeginUser;
  for (int d = FB_ALONG; d <= FB_LATERAL; d++) {
    FillMass(model, d);
    for (PetscInt i = 0; i < sum->K[d].rows; i++) {
      totals[d].stiffness += FbBandRowSum(&sum->K[d], i);
      totals[d].mass += FbBandRowSum(&sum->M[d], i);
      totals[d].diagonal += FbBandRow(&sum->K[d], i)[0];
    }
    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &totals[d], 3, MPIU_REAL, MPI_SUM, space->line_comm[d]));
  }
  const PetscReal level = totals[0].stiffness / (totals[0].mass * totals[1].mass);

  sum->lowest = PetscAbsReal(level);
  for (int d = FB_ALONG; d <= FB_LATERAL; d++) {
    FbBand marginal = sum->K[d];

    FbBandScale(&marginal, 1 / totals[1 - d].mass);
    PetscCall(FbBandCombine(&marginal, -level / 2, &sum->M[d], marginal.half_width, &sum->K[d]));
    PetscCall(FbBandDestroy(&marginal));
    sum->lowest += totals[d].diagonal / PetscSqr((PetscReal)space->axis[d].size);
  }
  for (int d = FB_ALONG; d <= FB_LATERAL; d++)
    PetscCall(FbKroneckerBound(space->line_comm[d], model->system->boundary.collocated, sum));
  FbKroneckerMendMasses(sum);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* By least squares. A row that is cut off stays as it is. */
static PetscReal FitRow(const Model *model, PetscInt row)
{
  const FbSpace *space = model->space;
  const PetscInt p = space->axis[FB_ALONG].degree, aside = space->own.count[FB_LATERAL];
  const PetscInt at[2] = {row / aside, row % aside};
  const FbBand  *K = model->bands.K, *M = model->bands.M;
  PetscReal      product = 0, square = 0;

  for (int side = 0; side < 4; side++)
    if (IsCut(model, side / 2, side % 2) && at[side / 2] == EndRow(space, side / 2, side % 2)) return 1;
  for (PetscInt a = -p; a <= p; a++)
    for (PetscInt b = -p; b <= p; b++) {
      const PetscReal along = FbBandRow(&K[0], at[0])[a], lateral = FbBandRow(&K[1], at[1])[b];
      const PetscReal entry =
          model->is_sum ? along * FbBandRow(&M[1], at[1])[b] + FbBandRow(&M[0], at[0])[a] * lateral : along * lateral;

      product += entry * *FbBlockAt(space, model->block, row, a, b);
      square += entry * entry;
    }
  return product != 0 ? square / product : 1;
}

static PetscErrorCode Fit(Model *model, FbBlockSolver self)
{
  PetscFunctionBeginUser;
  PetscCall(FbKroneckerCreate(model->space, &model->bands));
  PetscCall(FindMarginals(model));
  if (model->is_sum) PetscCall(CompleteSum(model));
  PetscCall(PetscMalloc1(model->block->rows, &self->scales));
  for (PetscInt row = 0; row < model->block->rows; row++) self->scales[row] = FitRow(model, row);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Factor(Model *model, FbBlockSolver self)
{
  const FbSpace *space = model->space;

  PetscFunctionBeginUser;
  for (int d = FB_ALONG; d <= FB_LATERAL && space->axis[d].degree; d++) {
    for (int end = 0; end < 2; end++) {
      if (!IsCut(model, d, end)) continue;
      if (model->is_sum) FbKroneckerIsolate(&model->bands, d, EndRow(space, d, end));
      else FbBandIsolate(&model->bands.K[d], EndRow(space, d, end), 1);
    }
    if (!model->is_sum)
      PetscCall(
          FbLineSolverCreate(space->line_comm[d], space->axis[d].periodic, &model->bands.K[d], NULL, &self->lines[d]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbBlockSolverCreate(const FbSystem *system, FbCut cut, PetscBool second_order, FbBand block,
                                   FbBlockSolver *created)
{
  const FbSpace  *space = &system->patch.surface.space;
  const PetscBool is_3d = FbSpaceIs3D(space);
  Model           model = {
                .system = system, .space = space, .block = &block, .cut = cut, .is_sum = (PetscBool)(is_3d && second_order)};

  PetscFunctionBeginUser;
  PetscCall(PetscNew(created));
  (*created)->space = space;
  if (FbSpaceAtSurface(&system->patch.space)) {
    if (is_3d) PetscCall(Fit(&model, *created));
    else PetscCall(FbBandCombine(&block, 0, NULL, block.half_width, &model.bands.K[FB_ALONG]));
    PetscCall(Factor(&model, *created));
  }
  if (model.is_sum) PetscCall(FbCycleCreate(space, &model.bands, &(*created)->cycle));
  PetscCall(FbKroneckerDestroy(&model.bands));
  PetscCall(FbBandDestroy(&block));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbBlockSolverDestroy(FbBlockSolver *solver)
{
  PetscFunctionBeginUser;
  if (!*solver) PetscFunctionReturn(PETSC_SUCCESS);
  for (int d = FB_ALONG; d <= FB_LATERAL; d++) PetscCall(FbLineSolverDestroy(&(*solver)->lines[d]));
  PetscCall(FbCycleDestroy(&(*solver)->cycle));
  PetscCall(PetscFree((*solver)->scales));
  PetscCall(PetscFree(*solver));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbBlockSolverApply(FbBlockSolver self, PetscBool transposed, PetscReal values[])
{
  const PetscInt scaled = self->scales ? FbSpaceOwnedCount(self->space) : 0;

  PetscFunctionBeginUser;
  for (PetscInt k = 0; k < scaled && !transposed; k++) values[k] *= self->scales[k];
  for (int d = FB_ALONG; d <= FB_LATERAL && self->lines[d]; d++)
    PetscCall(FbLineSolve(self->lines[d], transposed, FbBaseLines(self->space->own, d), values));
  if (self->cycle) PetscCall(FbCycleApply(self->cycle, transposed, values, values));
  for (PetscInt k = 0; k < scaled && transposed; k++) values[k] *= self->scales[k];
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbBlockApply(const FbSpace *space, const FbBand *B, PetscBool transposed, PetscReal factor,
                            FbGhosted *work, const PetscReal x[], PetscReal y[])
{
  const PetscInt p = space->axis[FB_ALONG].degree, aside = space->axis[FB_LATERAL].degree;

  PetscFunctionBeginUser;
  if (!transposed) {
    PetscCall(FbGhostedFetch(work, x));
    FbBlockMultiply(space, B, factor, work, 0, y, 1);
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(PetscArrayzero(work->values, FbGhostedSize(work)));
  for (PetscInt row = 0; row < B->rows; row++) {
    const FbBaseIndex at = FbBaseIndexOf(space->own, row);

    *FbGhostedAt(work, at.i, at.j, 0) += y[row];
    for (PetscInt a = -p; a <= p; a++)
      for (PetscInt b = -aside; b <= aside; b++)
        *FbGhostedAt(work, at.i + a, at.j + b, 0) += factor * *FbBlockAt(space, B, row, a, b) * x[row];
  }
  PetscCall(FbGhostedSum(work, y));
  PetscCall(PetscArrayzero(work->values, FbGhostedSize(work))); /* its padding must be zero */
  PetscFunctionReturn(PETSC_SUCCESS);
}
