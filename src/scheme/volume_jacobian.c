/* The derivatives of the volume's equations by u, which need ∂f/∂u alone, and by the free curve, which moves the whole
   mesh and the points where f is sampled. */
#include "scheme/volume.h"

#include "scheme/sums.h"

static size_t CouplingSize(const FbSystem *system)
{
  return (size_t)system->u_count * (size_t)FbRuleColumns(&system->along, 0).count;
}

PetscErrorCode FbVolumeJacobianCreate(const FbSystem *system, FbJacobianKind kind, FbVolumeJacobian *jacobian)
{
  PetscFunctionBeginUser;
  for (PetscInt t = 0; t < system->tile_count && system->patch.problem->has_reaction; t++)
    jacobian->reaction_count += (size_t)system->tiles[t].points * (size_t)system->along.count;
  PetscCall(PetscMalloc1(system->along.count, &jacobian->rulings));
  PetscCall(PetscCalloc1(jacobian->reaction_count, &jacobian->reaction));
  if (kind == FB_JACOBIAN_EXACT) PetscCall(PetscMalloc1(CouplingSize(system) + 1, &jacobian->coupling));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbVolumeJacobianDestroy(FbVolumeJacobian *jacobian)
{
  PetscFunctionBeginUser;
  PetscCall(PetscFree(jacobian->rulings));
  PetscCall(PetscFree(jacobian->reaction));
  PetscCall(PetscFree(jacobian->coupling));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Keeps ∂f/∂u on a line, and adds the change in its terms for a unit value, slope and second derivative of each
   coordinate of the curve. */
static PetscErrorCode LinearizeLine(const FbSystem *system, FbVolumeJacobian *jacobian, FbLine *line, FbSums *sums,
                                    FbFault *fault)
{
  const FbProblem *problem = system->patch.problem;
  PetscReal        weight, *f[FB_PARTIAL_COUNT] = {NULL};
  const FbForm     form       = FbVolumeForm(system, line->point, &weight);
  const PetscBool  has_source = (PetscBool)(problem->has_source && form != FB_FORM_SIDE);
  FbLineArray      partials[FB_DY + 1];
  FbTerms          terms;

  PetscFunctionBeginUser;
  FbLineInterpolate(line, &system->patch.u, problem->has_reaction ? FB_U : FB_U_XI, FbFormDerivatives(form));
  if (has_source) {
    const FbLocations where = FbLineLocate(line, problem->domain);

    for (int k = FB_VALUE; k <= FB_DY && jacobian->coupling; k++) f[k] = partials[k];
    if (jacobian->reaction) f[FB_DU] = FbVolumeReaction(system, jacobian, line);
    if (f[FB_DX] && where.same_x && system->method.update == FB_UPDATE_VERTICAL)
      f[FB_DX] = NULL; /* no point moves in x */
    PetscCall(FbFieldEvaluate(problem->fields[FB_SOURCE], &where, f, fault));
    if (!f[FB_DX]) f[FB_DX] = f[FB_DY];
  }
  for (int c = system->method.update == FB_UPDATE_NORMAL ? FB_ABSCISSA : FB_HEIGHT;
       c <= FB_HEIGHT && jacobian->coupling; c++)
    for (int d = 0; d < (form == FB_FORM_STRONG ? 3 : 2); d++) {
      const PetscReal unit[3] = {d == 0, d == 1, d == 2};

      FbVolumeVariation(form, line, weight / problem->value_scale, has_source ? f : NULL,
                        FbJetTimes(line->ruling->motion[c], unit), &terms);
      FbSumsAdd(sums, line, FbRuleTests(&system->along, line->point), &terms, line->point->basis[d], c);
    }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Adds to the coupling of each equation on the line's element with each unknown of the curve there. */
static void AddCoupling(const FbSystem *system, FbVolumeJacobian *jacobian, const FbLine *line, const FbSums *sums)
{
  const FbAxis *axis  = &system->patch.space.axis[0];
  const FbBox   own   = system->patch.space.own;
  const FbTests tests = FbRuleTests(&system->along, line->point);

  for (PetscInt a = 0; a < tests.count; a++)
    for (PetscInt b = 0; b <= axis->degree && FbBoxHas(own, 0, tests.first + a); b++) {
      const PetscInt i = tests.first + a, column = line->point->element + b;
      PetscReal      weights[FB_SUM_ROWS], direction[2];

      for (int c = 0; c < 2; c++) direction[c] = FbAxisCoefficient(axis, system->direction[c], column);
      for (PetscInt row = 0; row < sums->count; row++)
        weights[row] =
            sums->weights[row].tests[a] * sums->weights[row].trials[b] * direction[sums->weights[row].coordinate];
      FbSumsCombine(
          sums, weights, line->tile, own,
          FbVolumeCoupling(system, jacobian, i - own.start[0], column - FbRuleColumns(&system->along, i).first));
    }
}

/* The lines of an element take turns at the rows of its last equation, which are new. */
static void PrefetchCoupling(const FbSystem *system, const FbVolumeJacobian *jacobian, const FbLine *line)
{
  const FbRule  *along = &system->along;
  const FbBox    own   = system->patch.space.own;
  const FbTests  tests = FbRuleTests(along, line->point);
  const PetscInt i     = tests.first + tests.count - 1;

  for (PetscInt k = (PetscInt)(line->point - along->points) % along->per_group;
       k < FbRuleColumns(along, i).count && FbBoxHas(own, 0, i); k += along->per_group)
    FbSumsPrefetch(line->tile, own, FbVolumeCoupling(system, jacobian, i - own.start[0], k));
}

PetscErrorCode FbVolumeLinearize(const FbSystem *system, FbVolumeJacobian *jacobian, FbFault *fault)
{
  const FbRule *along = &system->along;
  FbLine        line;
  FbSums        sums;

  PetscFunctionBeginUser;
  PetscCall(FbPatchRulings(&system->patch, along, jacobian->rulings, fault));
  if (!jacobian->reaction && !jacobian->coupling) PetscFunctionReturn(PETSC_SUCCESS);
  if (jacobian->coupling) PetscCall(PetscArrayzero(jacobian->coupling, CouplingSize(system)));
  sums.count = 0;
  for (PetscInt t = 0; t < system->tile_count; t++)
    for (PetscInt k = 0; k < along->count; k++) {
      FbLinePlace(&line, &system->tiles[t], &along->points[k], &jacobian->rulings[k]);
      if (jacobian->coupling) PrefetchCoupling(system, jacobian, &line);
      PetscCall(LinearizeLine(system, jacobian, &line, &sums, fault));
      if (!jacobian->coupling || (k + 1) % along->per_group) continue;
      AddCoupling(system, jacobian, &line, &sums);
      sums.count = 0;
    }
  PetscFunctionReturn(PETSC_SUCCESS);
}
