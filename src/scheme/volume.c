#include "scheme/volume.h"

#include "base/index.h"
#include "scheme/sums.h"

FbForm FbVolumeForm(const FbSystem *system, const FbRulePoint *point, PetscReal *weight)
{
  const FbAxis   *axis        = &system->patch.space.axis[0];
  const PetscReal orientation = FbProblemOrientation(system->patch.problem);

  *weight = orientation * point->weight;
  if (!FbSystemIsCollocated(system)) return FB_FORM_WEAK;
  if (axis->periodic || (point->group > 0 && point->group < axis->size - 1)) return FB_FORM_STRONG;
  *weight = point->group ? orientation : -orientation;
  return FB_FORM_SIDE;
}

PetscReal *FbVolumeReaction(const FbSystem *system, const FbVolumeJacobian *jacobian, const FbLine *line)
{
  size_t before = 0;

  for (const FbTile *tile = system->tiles; tile < line->tile; tile++) before += (size_t)tile->points;
  return jacobian->reaction + before * (size_t)system->along.count +
         (line->point - system->along.points) * line->tile->points;
}

void FbVolumeLinearTerms(const FbSystem *system, const FbVolumeJacobian *jacobian, const FbLine *line, FbTerms *terms)
{
  PetscReal    weight;
  const FbForm form = FbVolumeForm(system, line->point, &weight);
  FbLineArray  f;

  if (jacobian->reaction) {
    const PetscReal *reaction = FbVolumeReaction(system, jacobian, line);

    for (PetscInt k = 0; k < line->tile->points; k++) f[k] = reaction[k] * line->u[FB_U][k];
  }
  FbVolumeTerms(form, line, weight, jacobian->reaction ? f : NULL, terms);
}

static PetscErrorCode ResidualTerms(const FbSystem *system, FbLine *line, FbTerms *terms, FbFault *fault)
{
  const FbProblem *problem = system->patch.problem;
  PetscReal        weight;
  const FbForm     form       = FbVolumeForm(system, line->point, &weight);
  const PetscBool  has_source = (PetscBool)(problem->has_source && form != FB_FORM_SIDE);
  FbLineArray      f;

  PetscFunctionBeginUser;
  if (has_source) {
    const FbLocations where = FbLineLocate(line, problem->domain);

    PetscCall(FbFieldEvaluate(problem->fields[FB_SOURCE], &where, (PetscReal *[FB_PARTIAL_COUNT]){f}, fault));
  }
  FbVolumeTerms(form, line, weight / problem->value_scale, has_source ? f : NULL, terms);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The equations at u; they are the linearised ones if there is a Jacobian. */
static PetscErrorCode Sweep(const FbSystem *system, const FbRuling rulings[], const FbVolumeJacobian *jacobian,
                            const FbWindow *u, PetscReal equations[], FbFault *fault)
{
  const FbRule *along = &system->along;
  const FbBox   own   = system->patch.space.own;
  const int     first = system->patch.problem->has_reaction ? FB_U : FB_U_XI;
  const int     end   = FbFormDerivatives(along->collocated ? FB_FORM_STRONG : FB_FORM_WEAK);
  FbLine        line;
  FbTerms       terms;
  FbSums        sums;

  PetscFunctionBeginUser;
  PetscCall(PetscArrayzero(equations, system->u_count));
  for (PetscInt t = 0; t < system->tile_count; t++)
    for (PetscInt group = 0; group < along->groups; group++) {
      FbTests        tests = {0};
      const PetscInt last  = along->first_group + group + (along->collocated ? 0 : along->degree);

      if (FbBoxHas(own, 0, last))
        FbSumsPrefetch(&system->tiles[t], own, equations + (last - own.start[0]) * own.count[1]);
      sums.count = 0;
      for (PetscInt k = group * along->per_group; k < (group + 1) * along->per_group; k++) {
        FbLinePlace(&line, &system->tiles[t], &along->points[k], &rulings[k]);
        FbLineInterpolate(&line, u, first, end);
        if (jacobian) FbVolumeLinearTerms(system, jacobian, &line, &terms);
        else PetscCall(ResidualTerms(system, &line, &terms, fault));
        tests = FbRuleTests(along, line.point);
        FbSumsAdd(&sums, &line, tests, &terms, NULL, 0);
      }
      for (PetscInt a = 0; a < tests.count; a++) {
        PetscReal weights[FB_SUM_ROWS];

        if (!FbBoxHas(own, 0, tests.first + a)) continue;
        for (PetscInt row = 0; row < sums.count; row++) weights[row] = sums.weights[row].tests[a];
        FbSumsCombine(&sums, weights, line.tile, own, equations + (tests.first + a - own.start[0]) * own.count[1]);
      }
    }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbVolumeResidual(const FbSystem *system, PetscReal equations[], FbFault *fault)
{
  FbRuling *rulings;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc1(system->along.count, &rulings));
  PetscCall(FbPatchRulings(&system->patch, &system->along, rulings, fault));
  if (!fault->kind) PetscCall(Sweep(system, rulings, NULL, &system->patch.u, equations, fault));
  PetscCall(PetscFree(rulings));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbVolumeApply(const FbSystem *system, const FbVolumeJacobian *jacobian, const FbWindow *u,
                             const PetscReal s[], PetscReal equations[])
{
  const FbAxis *axis = &system->patch.space.axis[0];
  const FbBox   own  = system->patch.space.own;

  PetscFunctionBeginUser;
  PetscCall(Sweep(system, jacobian->rulings, jacobian, u, equations, NULL));
  for (PetscInt row = 0; row < own.count[0] && jacobian->coupling; row++) {
    const FbRange columns = FbRuleColumns(&system->along, own.start[0] + row);
    PetscReal     weights[2 * FB_MAX_DEGREE + 1];

    for (PetscInt k = 0; k < columns.count; k++) weights[k] = FbAxisCoefficient(axis, s, columns.first + k);
    FbAccumulate(columns.count, weights, FbVolumeCoupling(system, jacobian, row, 0), own.count[1], own.count[1],
                 equations + row * own.count[1]);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
