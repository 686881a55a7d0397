/* The derivatives of the volume's equations by u, and by the free curve, which moves the whole
   mesh and the points where f is sampled. */
#include "scheme/volume.h"

#include "space/sums.h"

typedef struct {
  FbVolumeJacobian *jacobian;
  const FbMotion   *motion;
  FbFault          *fault;

  /* Of the present element. Each row is for a unit of one derivative of one coordinate of the curve. */
  FbSums sums;
  struct {
    const PetscReal *trials; /* that derivative of the element's functions */
    int              coordinate;
  } moves[FB_SUM_ROWS];
} Linearization;

static size_t CouplingSize(const FbVolumeJacobian *jacobian)
{
  return (size_t)FbSpaceOwnedCount(&jacobian->patch->space) * (size_t)FbRuleColumns(&jacobian->grid->rule[0], 0).count;
}

static FbRange OwnRow(const FbVolumeJacobian *jacobian)
{
  return (FbRange){jacobian->patch->space.own.start[1], jacobian->patch->space.own.count[1]};
}

PetscErrorCode FbVolumeJacobianCreate(const FbPatch *patch, const FbGrid *grid, PetscBool coupled,
                                      FbVolumeJacobian *jacobian)
{
  PetscFunctionBeginUser;
  *jacobian = (FbVolumeJacobian){.patch = patch, .grid = grid};
  PetscCall(PetscMalloc1(grid->rule[0].count, &jacobian->rulings));
  PetscCall(FbResponseCreate(patch->problem, grid, &jacobian->response));
  if (coupled) PetscCall(PetscMalloc1(CouplingSize(jacobian) + 1, &jacobian->coupling));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbVolumeJacobianDestroy(FbVolumeJacobian *jacobian)
{
  PetscFunctionBeginUser;
  PetscCall(PetscFree(jacobian->rulings));
  PetscCall(FbResponseDestroy(&jacobian->response));
  PetscCall(PetscFree(jacobian->coupling));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Adds the change in a line's terms for a unit value, slope and second derivative of each coordinate that moves. */
static void AddMoves(Linearization *work, const FbForm *form, const FbMappedLine *mapped, PetscReal weight,
                     const FbMedium *medium)
{
  const FbLine *line  = mapped->line;
  const FbTests tests = FbRuleTests(&work->jacobian->grid->rule[0], line->point[0]);
  FbTerms       terms;

  for (int c = work->motion->slants ? FB_ABSCISSA : FB_HEIGHT; c <= FB_HEIGHT; c++)
    for (int d = 0; d <= form->order; d++) {
      const PetscReal unit[3] = {d == 0, d == 1, d == 2};
      const PetscInt  first   = work->sums.count;

      FbTermsClear(&terms);
      FbMediumVariation(medium, form, mapped, weight, FbJetTimes(mapped->ruling->motion[c], unit), &terms);
      FbSumsAdd(&work->sums, line->tile, terms.value, terms.slope[1], tests.value);
      FbSumsAdd(&work->sums, line->tile, terms.slope[0], NULL, tests.slope);
      for (PetscInt row = first; row < work->sums.count; row++) {
        work->moves[row].trials     = line->point[0]->basis[d];
        work->moves[row].coordinate = c;
      }
    }
}

/* Adds to the coupling of each equation on the line's element with each unknown of the curve there. */
static void AddCoupling(const Linearization *work, const FbLine *line)
{
  const FbVolumeJacobian *jacobian = work->jacobian;
  const FbRule           *along    = &jacobian->grid->rule[0];
  const FbBox             own      = jacobian->patch->space.own;
  const FbTests           tests    = FbRuleTests(along, line->point[0]);

  for (PetscInt a = 0; a < tests.count; a++)
    for (PetscInt b = 0; b <= along->degree && FbBoxHas(own, 0, tests.first + a); b++) {
      const PetscInt i = tests.first + a, column = line->point[0]->element + b;
      PetscReal      weights[FB_SUM_ROWS], direction[2];

      for (int c = 0; c < 2; c++) direction[c] = FbMotionDirection(work->motion, c, column);
      for (PetscInt row = 0; row < work->sums.count; row++)
        weights[row] = work->sums.tests[row][a] * work->moves[row].trials[b] * direction[work->moves[row].coordinate];
      FbSumsCombine(&work->sums, weights, line->tile, OwnRow(jacobian),
                    FbVolumeCoupling(jacobian, i - own.start[0], column - FbRuleColumns(along, i).first));
    }
}

/* The lines of an element take turns at the rows of its last equation, which are new. */
static void PrefetchCoupling(const FbVolumeJacobian *jacobian, const FbLine *line)
{
  const FbRule  *along = &jacobian->grid->rule[0];
  const FbBox    own   = jacobian->patch->space.own;
  const FbTests  tests = FbRuleTests(along, line->point[0]);
  const PetscInt i     = tests.first + tests.count - 1;

  if (!FbBoxHas(own, 0, i)) return;
  for (PetscInt k = line->index % along->per_group; k < FbRuleColumns(along, i).count; k += along->per_group)
    FbSumsPrefetch(line->tile, OwnRow(jacobian), FbVolumeCoupling(jacobian, i - own.start[0], k));
}

static PetscErrorCode LinearizeLine(const FbLine *line, FbTerms *unused, void *context)
{
  Linearization          *work     = context;
  const FbVolumeJacobian *jacobian = work->jacobian;
  const FbMoves           moves    = !jacobian->coupling    ? FB_MOVES_NEVER
                                     : work->motion->slants ? FB_MOVES_ANYHOW
                                                            : FB_MOVES_UPRIGHT;
  PetscReal               weight;
  const FbForm           *form = FbVolumeForm(jacobian->patch, jacobian->grid, line->point[0], &weight);
  FbMedium                medium;
  FbMappedLine            mapped;

  PetscFunctionBeginUser;
  (void)unused;
  FbPatchMapLine(jacobian->patch, jacobian->rulings, line, form->order, &mapped);
  if (jacobian->coupling) PrefetchCoupling(jacobian, line);
  weight /= jacobian->patch->problem->value_scale;
  PetscCall(
      FbMediumLinearize(jacobian->patch, form, &mapped, weight, moves, &jacobian->response, &medium, work->fault));
  if (!jacobian->coupling) PetscFunctionReturn(PETSC_SUCCESS);
  AddMoves(work, form, &mapped, weight, &medium);
  if ((line->index + 1) % jacobian->grid->rule[0].per_group == 0) {
    AddCoupling(work, line);
    work->sums.count = 0;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbVolumeLinearize(FbVolumeJacobian *jacobian, const FbMotion *motion, FbFault *fault)
{
  const FbPatch *patch = jacobian->patch;
  Linearization  work; /* too large to be zeroed */
  const FbSweep  sweep = FbVolumeSweep(patch, jacobian->grid, LinearizeLine, &work);

  PetscFunctionBeginUser;
  work.jacobian   = jacobian;
  work.motion     = motion;
  work.fault      = fault;
  work.sums.count = 0;
  PetscCall(FbPatchRulings(patch, &jacobian->grid->rule[0], jacobian->rulings, fault));
  if (jacobian->coupling) PetscCall(PetscArrayzero(jacobian->coupling, CouplingSize(jacobian)));
  if (jacobian->response.reaction || FbProblemHasMedium(patch->problem) || jacobian->coupling)
    PetscCall(FbSweepRun(&sweep, &patch->u, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}
