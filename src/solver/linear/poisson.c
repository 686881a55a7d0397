#include "solver/linear/poisson.h"

#include "band/line_solver.h"
#include "base/events.h"
#include "scheme/point_values.h"
#include "solver/linear/adi.h"
#include "solver/linear/block_solver.h"
#include "solver/linear/cycle.h"
#include "solver/linear/mild_slope.h"

struct FbPoissonData {
  const FbSystem *system;
  FbTop           top;
  FbAdi           adi;   /* in the plane */
  FbCycle         cycle; /* for the three terms of a 3D domain */
  FbMildSlope     mild_slope;
  FbLineSolver    resample[2]; /* collocation may sample its flux condition at other points than the rest */
  PetscReal      *line, *load, *resistivity;
  PetscReal       lightness[2][2];
};

typedef struct {
  const FbProblem *problem;
  PetscReal       *next;
} Resistivity;

/* -div(a ∇u) is -a Δu but for terms of lower order, so Galerkin's rows are divided by a. */
static void AddResistivity(const FbPointValues *sample, void *context)
{
  Resistivity *resistivity = context;

  *resistivity->next++ =
      isgreater(sample->a[FB_VALUE], 0) ? resistivity->problem->coefficient_scale / sample->a[FB_VALUE] : 1;
}

PetscErrorCode FbPoissonCreate(const FbJacobian *jacobian, FbTop top, PetscReal accuracy, FbPoisson *created)
{
  const FbSystem *system = jacobian->system;
  const FbSpace  *space  = &system->patch.space;
  FbSeparable     separable;
  FbPoisson       self;

  PetscFunctionBeginUser;
  PetscCall(PetscNew(&self));
  *created = self;
  *self    = (struct FbPoissonData){.system = system, .top = top};
  PetscCall(PetscMalloc2(system->layout.s_count, &self->line, system->layout.s_count, &self->load));
  PetscCall(FbSeparableCreate(jacobian, top, &separable));
  if (separable.has_standing_waves) {
    PetscCall(FbInfo("The free curve bears many standing waves, which the preconditioner solves for\n"));
    PetscCall(FbMildSlopeCreate(jacobian, top.shift, &separable, &self->mild_slope));
    accuracy = FbMildSlopeAccuracy(accuracy);
  }
  if (FbSpaceIs3D(space)) PetscCall(FbCycleCreate(space, &separable.sum, &self->cycle));
  else PetscCall(FbAdiCreate(space, &separable.sum, accuracy, &self->adi));
  for (int d = FB_ALONG; d <= FB_LATERAL && separable.surface_mass[d].half_width; d++)
    if (FbSpaceAtSurface(space) && top.kind != FB_TOP_VALUE)
      PetscCall(FbLineSolverCreate(space->line_comm[d], space->axis[d].periodic, &separable.surface_mass[d],
                                   &separable.sum.M[d], &self->resample[d]));
  PetscCall(PetscMemcpy(self->lightness, separable.lightness, sizeof self->lightness));
  PetscCall(FbSeparableDestroy(&separable));
  if (FbSystemIsCollocated(system) || !system->patch.problem->fields[FB_COEFFICIENT])
    PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscMalloc1(system->layout.u_count, &self->resistivity));
  PetscCall(FbPointValuesVisit(&system->patch, space->greville, FB_NO_DATUM, FB_VALUE + 1, AddResistivity,
                               &(Resistivity){system->patch.problem, self->resistivity}));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbPoissonDestroy(FbPoisson *poisson)
{
  PetscFunctionBeginUser;
  if (!*poisson) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FbAdiDestroy(&(*poisson)->adi));
  PetscCall(FbCycleDestroy(&(*poisson)->cycle));
  for (int d = FB_ALONG; d <= FB_LATERAL; d++) PetscCall(FbLineSolverDestroy(&(*poisson)->resample[d]));
  PetscCall(FbMildSlopeDestroy(&(*poisson)->mild_slope));
  PetscCall(PetscFree2((*poisson)->line, (*poisson)->load));
  PetscCall(PetscFree((*poisson)->resistivity));
  PetscCall(PetscFree(*poisson));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscInt FbPoissonShiftCount(FbPoisson self)
{
  return self->adi ? FbAdiShiftCount(self->adi) : 0;
}

PetscBool FbPoissonHasStandingWaves(FbPoisson self)
{
  return (PetscBool)(self->mild_slope != NULL);
}

/* Takes the rows at the top from the points of the flux condition to those of the equations inside. */
static PetscErrorCode Resample(FbPoisson self, PetscBool transposed, PetscReal values[])
{
  const FbLayout *layout = &self->system->layout;

  PetscFunctionBeginUser;
  for (int d = FB_ALONG; d <= FB_LATERAL && self->resample[d]; d++) {
    for (PetscInt k = 0; k < layout->s_count; k++) self->load[k] = -values[FbLayoutTop(layout, k)];
    PetscCall(FbLineSolve(self->resample[d], transposed, FbBaseLines(self->system->patch.space.own, d), self->load));
    for (PetscInt k = 0; k < layout->s_count; k++) values[FbLayoutTop(layout, k)] = self->load[k];
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void ClearDirichlet(FbPoisson self, PetscReal u[])
{
  const FbSystem *system = self->system;

  FbDirichletCombine(&system->dirichlet.u, system->patch.space.own, NULL, 0, u);
  for (PetscInt k = 0; k < system->layout.s_count && self->top.kind == FB_TOP_VALUE; k++)
    u[FbLayoutTop(&system->layout, k)] = 0;
}

/* Solves with the rows `line` at the top, in place of those of `right`. */
static PetscErrorCode Solve(FbPoisson self, PetscBool transposed, PetscReal right[], PetscReal u[])
{
  const FbLayout *layout = &self->system->layout;

  PetscFunctionBeginUser;
  for (PetscInt k = 0; k < layout->s_count; k++) right[FbLayoutTop(layout, k)] = self->line[k];
  if (transposed) ClearDirichlet(self, right);
  else PetscCall(Resample(self, transposed, right));
  PetscCall(FbLogBegin(FB_LOG_SEPARABLE));
  if (self->adi) PetscCall((transposed ? FbAdiApplyTranspose : FbAdiApply)(self->adi, right, u));
  else PetscCall(FbCycleApply(self->cycle, transposed, right, u));
  PetscCall(FbLogEnd(FB_LOG_SEPARABLE));
  if (transposed) PetscCall(Resample(self, transposed, u));
  else ClearDirichlet(self, u);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscBool IsEnd(const FbAxis *axis, PetscInt index)
{
  return (PetscBool)(!axis->periodic && (index == 0 || index == axis->size - 1));
}

/* Where two collocated faces meet, the equation is that of one of them. The separable operator has it times the small
   mass of the other. At the top, the resampling sees to that. */
static void LightenEdges(FbPoisson self, PetscReal right[])
{
  const FbSpace *space  = &self->system->patch.space;
  const PetscInt length = space->own.count[FB_ACROSS];

  for (PetscInt row = 0; row < FbBaseCount(space->greville); row++) {
    const FbBaseIndex index = FbBaseIndexOf(space->own, row);
    const PetscBool along = IsEnd(&space->axis[FB_ALONG], index.i), lateral = IsEnd(&space->axis[FB_LATERAL], index.j);

    for (PetscInt k = 0; k < (along && lateral ? length - (PetscInt)FbSpaceAtSurface(space) : PetscMin(length, 1));
         k++) {
      const PetscBool bottom = (PetscBool)(space->own.start[FB_ACROSS] + k == 0);

      if (along && bottom) right[row * length + k] *= self->lightness[FB_ALONG][index.i > 0];
      if (lateral && (along || bottom)) right[row * length + k] *= self->lightness[FB_LATERAL][index.j > 0];
    }
  }
}

static void ScaleRows(FbPoisson self, PetscReal values[])
{
  for (PetscInt k = 0; k < self->system->layout.u_count && self->resistivity; k++) values[k] *= self->resistivity[k];
  LightenEdges(self, values);
}

PetscErrorCode FbPoissonApply(FbPoisson self, PetscBool transposed, PetscReal right[], PetscReal u[])
{
  const FbLayout *layout = &self->system->layout;

  PetscFunctionBeginUser;
  if (!transposed) ScaleRows(self, right);
  for (PetscInt k = 0; k < layout->s_count; k++) self->line[k] = right[FbLayoutTop(layout, k)];
  PetscCall(Solve(self, transposed, right, u));
  if (self->mild_slope) {
    for (PetscInt k = 0; k < layout->s_count; k++) self->load[k] = u[FbLayoutTop(layout, k)];
    PetscCall(FbMildSlopeLoad(self->mild_slope, transposed, self->load));
    for (PetscInt k = 0; k < layout->s_count; k++) self->line[k] += self->load[k];
    PetscCall(Solve(self, transposed, right, u));
  }
  if (transposed) ScaleRows(self, u);
  PetscFunctionReturn(PETSC_SUCCESS);
}
