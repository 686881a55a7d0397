/* A wave along the curve with the eigenvalue λ of (K₀, M₀) has the flux Λ(λ) for a unit value. At each point, Λ gives
   way to its chord near the λ of a standing wave there. That makes S a band matrix: the mild-slope equation. */
#include "solver/linear/mild_slope.h"

#include "band/line_solver.h"
#include "solver/linear/block_solver.h"

enum { CHORDS = 64 }; /* even in √λ. They miss Λ by about 1e-4, so that thousands of waves keep their phase */

struct FbMildSlopeData {
  const FbSpace *space;
  FbBand         D;
  FbBlockSolver  S;
  FbGhosted      values;
  PetscReal     *line;
};

typedef struct {
  PetscReal lambda[CHORDS + 1], flux[CHORDS + 1];
} Dispersion;

/* A unit load on the top of a line across gives the value 1 / (Λ + robin) there. Only the ranks at the top learn Λ. */
static PetscErrorCode FindFlux(const FbSpace *space, const FbSeparable *separable, PetscReal lambda, PetscReal *flux)
{
  const FbKroneckerSum *sum  = &separable->sum;
  const PetscInt        rows = sum->K[FB_ACROSS].rows;
  FbLineSolver          solver;
  FbBand                band;
  PetscReal            *values;

  PetscFunctionBeginUser;
  PetscCall(FbBandCombine(&sum->K[FB_ACROSS], lambda, &sum->M[FB_ACROSS], sum->K[FB_ACROSS].half_width, &band));
  PetscCall(FbLineSolverCreate(space->line_comm[FB_ACROSS], PETSC_FALSE, &band, NULL, &solver));
  PetscCall(PetscCalloc1(rows, &values));
  if (FbSpaceAtSurface(space)) values[rows - 1] = 1;
  PetscCall(FbLineSolverApply(solver, (FbLines){1, 1, 1}, NULL, values));
  *flux = FbSpaceAtSurface(space) ? 1 / values[rows - 1] - separable->robin : 0;
  PetscCall(PetscFree(values));
  PetscCall(FbLineSolverDestroy(&solver));
  PetscCall(FbBandDestroy(&band));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Per unit of ξ: the coefficient of u in the condition, and the factors of K₀ and M₀ that hold just beneath it. */
typedef struct {
  PetscReal   robin, weight;
  FbFactorSet along;
} Local;

static Local LocalAt(const FbJacobian *jacobian, PetscReal shift, const FbSeparable *separable,
                     const FbSurfacePoint *point)
{
  Local local = {.weight = FbSeparableWeight(jacobian, point->ruling.free.value),
                 .along  = FbSeparableFactors(jacobian, &point->ruling, 1)};

  local.robin = local.weight * point->shell.area * (point->K / point->steepness - shift);
  for (int d = 0; d < FB_MAX_AXES; d++) local.along.of[d] /= separable->top.of[d];
  return local;
}

/* Λ is at least √(b₀ b₁ λ) if those hardly vary, and the table goes half as far again. */
static PetscErrorCode Tabulate(const FbJacobian *jacobian, PetscReal shift, const FbSeparable *separable,
                               const FbSurfacePoint points[], Dispersion *table)
{
  const FbSpace *space   = &jacobian->system->patch.space;
  PetscReal      largest = 0;

  PetscFunctionBeginUser;
  for (PetscInt k = 0; k < jacobian->system->boundary.rules[FB_ALONG].count; k++) {
    const Local local = LocalAt(jacobian, shift, separable, &points[k]);

    largest = PetscMax(largest, -local.robin / local.along.of[FB_ACROSS]);
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &largest, 1, MPIU_REAL, MPI_MAX, space->comm));
  for (int k = 0; k <= CHORDS; k++) {
    table->lambda[k] =
        PetscSqr(1.5 * largest * k / CHORDS) / (separable->top.of[FB_ALONG] * separable->top.of[FB_ACROSS]);
    PetscCall(FindFlux(space, separable, table->lambda[k], &table->flux[k]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void AddPoint(const FbJacobian *jacobian, PetscReal shift, const FbSeparable *separable, const Dispersion *table,
                     const FbSurfacePoint *point, PetscInt k, FbBand *D, FbBand *S)
{
  const FbRule      *rule = &jacobian->system->boundary.rules[FB_ALONG];
  const FbRulePoint *at   = &rule->points[k];

  const FbSpace *space = &jacobian->system->patch.space;
  const Local    local = LocalAt(jacobian, shift, separable, point);
  int            chord = 0;

  while (chord + 1 < CHORDS && local.along.of[FB_ACROSS] * table->flux[chord + 1] + local.robin < 0) chord++;
  const PetscReal slope =
      (table->flux[chord + 1] - table->flux[chord]) / (table->lambda[chord + 1] - table->lambda[chord]);
  const PetscReal mass = local.along.of[FB_ACROSS] * (table->flux[chord] - slope * table->lambda[chord]) + local.robin;
  const PetscReal stiffness = at->weight * slope * local.along.of[FB_ALONG],
                  oblique   = at->weight * local.weight * FbDot3(point->ale, point->shell.tangent[FB_ALONG]) /
                            point->shell.area;
  const PetscReal fitted   = separable->robin * FbSeparableFactors(jacobian, &point->ruling, 0.5).of[FB_ACROSS];
  PetscReal       value[3] = {at->weight * mass, oblique, rule->collocated ? -stiffness : 0};

  if (rule->collocated && !space->axis[0].periodic && (at->group == 0 || at->group == space->axis[0].size - 1))
    value[1] += (at->group ? stiffness : -stiffness) / at->weight; /* no flux through a side */
  FbRuleAddToBand(rule, at, value, (PetscReal[]){0, stiffness, 0}, space->own.start[0], S);
  FbRuleAddToBand(rule, at, (PetscReal[3]){at->weight * (fitted - local.robin), -oblique}, NULL, space->own.start[0],
                  D);
}

PetscErrorCode FbMildSlopeCreate(const FbJacobian *jacobian, PetscReal shift, const FbSeparable *separable,
                                 FbMildSlope *created)
{
  const FbSystem *system    = jacobian->system;
  const FbSpace  *space     = &system->patch.space;
  const PetscBool values[2] = {FbProblemHasValue(system->patch.problem, 0, 0),
                               FbProblemHasValue(system->patch.problem, 0, 1)};
  Dispersion      table;
  FbBand          S;
  FbMildSlope     self;
  FbSurfacePoint *points;

  PetscFunctionBeginUser;
  PetscCall(PetscNew(&self));
  *created    = self;
  self->space = space;
  PetscCall(PetscMalloc1(system->layout.s_count, &self->line));
  PetscCall(FbGhostedDuplicate(&system->motion.s, &self->values));
  PetscCall(FbBandCreate(system->layout.s_count, system->method.degree, &self->D));
  PetscCall(FbBandCreate(system->layout.s_count, system->method.degree, &S));
  PetscCall(PetscMalloc1(FbBaseCount(system->boundary.rules), &points));
  PetscCall(
      FbSurfaceSample(&system->boundary, system->boundary.rules, system->boundary.form->deep, points, &(FbFault){0}));
  PetscCall(Tabulate(jacobian, shift, separable, points, &table));
  for (PetscInt k = 0; k < system->boundary.rules[FB_ALONG].count; k++)
    AddPoint(jacobian, shift, separable, &table, &points[k], k, &self->D, &S);
  PetscCall(PetscFree(points));
  for (int end = 0; end < 2; end++)
    if (values[end]) FbBandIsolate(&self->D, (end ? space->axis[0].size - 1 : 0) - space->own.start[0], 0);
  PetscCall(FbBlockSolverCreate(system, FB_CUT_VALUES, PETSC_FALSE, S, &self->S));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbMildSlopeDestroy(FbMildSlope *mild_slope)
{
  PetscFunctionBeginUser;
  if (!*mild_slope) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FbBandDestroy(&(*mild_slope)->D));
  PetscCall(FbBlockSolverDestroy(&(*mild_slope)->S));
  PetscCall(FbGhostedDestroy(&(*mild_slope)->values));
  PetscCall(PetscFree((*mild_slope)->line));
  PetscCall(PetscFree(*mild_slope));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbMildSlopeLoad(FbMildSlope self, PetscBool transposed, PetscReal values[])
{
  PetscFunctionBeginUser;
  PetscCall(PetscArrayzero(self->line, self->D.rows));
  PetscCall(FbBlockApply(self->space, &self->D, transposed, 1, &self->values, values, self->line));
  PetscCall(FbBlockSolverApply(self->S, transposed, self->line));
  for (PetscInt k = 0; k < self->D.rows; k++) self->line[k] += values[k];
  PetscCall(PetscArrayzero(values, self->D.rows));
  PetscCall(FbBlockApply(self->space, &self->D, transposed, 1, &self->values, self->line, values));
  PetscFunctionReturn(PETSC_SUCCESS);
}
