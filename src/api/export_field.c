#include "api/export.h"

#include "io/csv.h"
#include "io/vts.h"

enum { SMOOTH = 128 };
enum { U, GRADIENT, VELOCITY, PRESSURE };

typedef struct {
  FbSolver       solver;
  const FbPatch *patch;
  PetscInt       samples[2];
  PetscInt       middle; /* the grid line of ξ = 0, before which a wave is mirrored */
} Sampler;

/* Points stay in the element that their index says, which is one whose coefficients this rank has. */
static PetscErrorCode CreateRule(const Sampler *sampler, int d, FbBox box, FbRule *rule)
{
  const FbAxis *axis = &sampler->patch->space.axis[d];

  PetscFunctionBeginUser;
  *rule = (FbRule){.degree = axis->degree, .count = box.count[d]};
  PetscCall(PetscMalloc1(rule->count, &rule->points));
  for (PetscInt k = 0; k < rule->count; k++) {
    const PetscInt index = PetscAbsInt(box.start[d] + k - (d ? 0 : sampler->middle)), samples = sampler->samples[d];
    FbRulePoint   *point = &rule->points[k];

    point->element  = PetscMin(index / samples, axis->elements - 1);
    point->position = FbSamplePosition(axis, samples, index);
    FbAxisBasis(axis, (FbSite){point->element, (PetscReal)(index - point->element * samples) / (PetscReal)samples},
                point->basis);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AddFlow(const Sampler *sampler, PetscInt count, const PetscReal points[],
                              PetscReal *const fields[])
{
  PetscReal *y, *speeds_squared;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc2(count, &y, count, &speeds_squared));
  for (PetscInt k = 0; k < count; k++) {
    const FbVec2 gradient = {fields[GRADIENT][2 * k], fields[GRADIENT][2 * k + 1]};

    fields[VELOCITY][2 * k]     = gradient.y;
    fields[VELOCITY][2 * k + 1] = -gradient.x;
    y[k]                        = points[2 * k + 1];
    speeds_squared[k]           = FbDot(gradient, gradient);
  }
  PetscCall(FbWavePressure(&sampler->solver->wave->spec, sampler->patch->problem, count, fields[U], speeds_squared, y,
                           fields[PRESSURE]));
  PetscCall(PetscFree2(y, speeds_squared));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Sample(FbBox box, PetscReal points[], PetscReal *const fields[], void *context)
{
  const Sampler *sampler = context;
  FbRule         rules[2];
  FbRuling      *rulings;

  PetscFunctionBeginUser;
  for (int d = 0; d < 2; d++) PetscCall(CreateRule(sampler, d, box, &rules[d]));
  PetscCall(PetscMalloc1(box.count[0], &rulings));
  PetscCall(FbPatchRulings(sampler->patch, &rules[0], rulings, NULL));
  for (PetscInt i = 0, k = 0; i < box.count[0]; i++)
    for (PetscInt j = 0; j < box.count[1]; j++, k++) {
      const PetscReal side = box.start[0] + i < sampler->middle ? -1 : 1;
      const FbFrame   X    = FbMapFrame(sampler->patch->map, &rulings[i], rules[1].points[j].position);
      PetscReal       u[3];

      FbPatchEvaluate(sampler->patch, &rules[0].points[i], &rules[1].points[j], u);
      const FbVec2 gradient = FbGradient(X.xi, X.eta, u[1], u[2]);

      points[2 * k]               = side * X.point.x;
      points[2 * k + 1]           = X.point.y;
      fields[U][k]                = u[0];
      fields[GRADIENT][2 * k]     = side * gradient.x;
      fields[GRADIENT][2 * k + 1] = gradient.y;
    }
  if (sampler->solver->wave) PetscCall(AddFlow(sampler, box.count[0] * box.count[1], points, fields));
  PetscCall(PetscFree(rulings));
  for (int d = 0; d < 2; d++) PetscCall(FbRuleDestroy(&rules[d]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A rank samples the elements that start at its coefficients, and the last line goes with the last element. */
static FbBox OwnSamples(const FbSpace *space, const PetscInt samples[2])
{
  FbBox box = {0};

  for (int d = 0; d < 2; d++) {
    const PetscInt elements = space->axis[d].elements, first = PetscMin(space->own.start[d], elements);
    const PetscInt end = PetscMin(space->own.start[d] + space->own.count[d], elements);

    box.start[d] = first * samples[d];
    box.count[d] = (end - first) * samples[d] + (end == elements && first < end);
  }
  return box;
}

PetscErrorCode FbExportField(FbSolver solver, const char path[], PetscInt samples)
{
  static const FbVtsField fields[] = {{"u", 1}, {"gradient", 2}, {"velocity", 2}, {"pressure", 1}};
  Sampler                 sampler  = {.solver = solver, .patch = &solver->newton->system->patch};
  const FbAxis           *axis     = sampler.patch->space.axis;
  PetscReal               per_element[2];
  FbBox                   pieces[2];
  FbVts                   grid = {.axes            = 2,
                                  .dimension       = 2,
                                  .field_count     = solver->wave ? 4 : 2,
                                  .attribute_count = 1,
                                  .fields          = fields,
                                  .attributes      = &(FbVtsAttribute){"samples_per_element", 2, per_element},
                                  .piece_count     = solver->wave ? 2 : 1,
                                  .pieces          = pieces,
                                  .sample          = Sample,
                                  .context         = &sampler};

  PetscFunctionBeginUser;
  for (int d = 0; d < 2; d++) {
    sampler.samples[d] = FbSampleCount(&axis[d], samples, d || solver->wave ? SMOOTH : 2 * SMOOTH);
    per_element[d]     = (PetscReal)sampler.samples[d];
    grid.size[d]       = sampler.samples[d] * axis[d].elements + 1;
  }
  PetscCall(FbInfo("Sampling each element %" PetscInt_FMT " x %" PetscInt_FMT " times\n", sampler.samples[0],
                   sampler.samples[1]));
  pieces[0] = pieces[1] = OwnSamples(&sampler.patch->space, sampler.samples);
  if (solver->wave) {
    sampler.middle = grid.size[0] - 1;
    grid.size[0] += sampler.middle;
    pieces[0].start[0] += sampler.middle;
    pieces[1].start[0] = sampler.middle - (pieces[1].start[0] + pieces[1].count[0] - 1);
    if (pieces[0].start[0] == sampler.middle && pieces[0].count[0]) pieces[1].count[0]--; /* the crest comes once */
  }
  PetscCall(FbVtsWrite(solver->comm, "-fb_view_solution", path, &grid));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Adds the points of a rule along ξ whose groups this rank owns, at one η. */
static void AddPoints(const FbPatch *patch, const FbRule *rule, const FbRuling rulings[], PetscReal eta, PetscInt *rows,
                      PetscReal values[])
{
  for (PetscInt k = 0; k < rule->count; k++) {
    const FbVec2 point = FbMapFrame(patch->map, &rulings[k], eta).point;

    if (FbBoxHas(patch->space.own, 0, rule->points[k].group))
      memcpy(values + 4 * (size_t)(*rows)++, (PetscReal[]){point.x, point.y, rule->points[k].position, eta},
             4 * sizeof *values);
  }
}

PetscErrorCode FbExportPoints(FbSolver solver, const char path[])
{
  static const char *const names[] = {"x", "y", "xi", "eta"};
  const FbSystem          *system  = solver->newton->system;
  const FbPatch           *patch   = &system->patch;
  const FbRule            *along = &system->grid.rule[0], *across = &system->grid.rule[1], *edge = &system->edge.rule;
  PetscInt                 rows = 0;
  FbRuling                *inside, *on_edge;
  PetscReal               *values;
  PetscErrorCode           error;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc3(along->count, &inside, edge->count, &on_edge,
                         4 * ((size_t)along->count * (size_t)across->count + (size_t)edge->count), &values));
  PetscCall(FbPatchRulings(patch, along, inside, NULL));
  PetscCall(FbPatchRulings(patch, edge, on_edge, NULL));
  for (PetscInt k = 0; k < across->count; k++)
    if (FbBoxHas(patch->space.own, 1, across->points[k].group))
      AddPoints(patch, along, inside, across->points[k].position, &rows, values);
  AddPoints(patch, edge, on_edge, 1, &rows, values);
  error = FbCsvWriteDistributed(solver->comm, "-fb_view_points", path, &(FbCsv){4, rows, names, values});
  PetscCall(PetscFree3(inside, on_edge, values));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}
