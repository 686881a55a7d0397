#include "solver/poisson.h"

#include "band/line_solver.h"
#include "base/events.h"
#include "scheme/spots.h"
#include "solver/ripples.h"

struct FbPoissonData {
  const FbSystem *system;
  FbTop           top;
  FbAdi           adi;
  FbRipples       ripples;
  FbLineSolver    resample; /* collocation may sample its flux condition at other points than the rest */
  PetscReal      *line, *load, *resistivity;
};

/* -div(a ∇u) is -a Δu but for terms of lower order, so Galerkin's rows are divided by a. */
static PetscErrorCode FindResistivity(const FbPatch *patch, PetscReal resistivity[])
{
  const FbRule *greville = patch->space.greville;
  FbFault       ignored  = {0};
  FbSpots       spots;

  PetscFunctionBeginUser;
  for (PetscInt i = 0; i < greville[0].count; i++) {
    const FbRule rules[2] = {{.count = 1, .points = &greville[0].points[i]}, greville[1]};

    PetscCall(FbSpotsCreate(patch, rules, FB_NO_DATUM, FB_VALUE + 1, &spots, &ignored));
    for (PetscInt j = 0; j < spots.count; j++)
      *resistivity++ =
          isgreater(spots.spot[j].a[FB_VALUE], 0) ? patch->problem->coefficient_scale / spots.spot[j].a[FB_VALUE] : 1;
    PetscCall(FbSpotsDestroy(&spots));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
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
  if (separable.has_ripples) {
    PetscCall(FbInfo("The free curve bears many standing waves, which the preconditioner solves for\n"));
    PetscCall(FbRipplesCreate(jacobian, top.shift, &separable, &self->ripples));
    accuracy *= accuracy; /* they magnify its error */
  }
  PetscCall(FbAdiCreate(space, &separable.sum, accuracy, &self->adi));
  if (FbSystemIsCollocated(system) && FbSpaceAtSurface(space) && top.kind != FB_TOP_VALUE)
    PetscCall(FbLineSolverCreate(space->line_comm[0], space->axis[0].periodic, &separable.edge_mass,
                                 &separable.sum.M[0], &self->resample));
  PetscCall(FbSeparableDestroy(&separable));
  if (FbSystemIsCollocated(system) || !system->patch.problem->fields[FB_COEFFICIENT])
    PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscMalloc1(system->layout.u_count, &self->resistivity));
  PetscCall(FindResistivity(&system->patch, self->resistivity));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbPoissonDestroy(FbPoisson *poisson)
{
  PetscFunctionBeginUser;
  if (!*poisson) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FbAdiDestroy(&(*poisson)->adi));
  PetscCall(FbLineSolverDestroy(&(*poisson)->resample));
  PetscCall(FbRipplesDestroy(&(*poisson)->ripples));
  PetscCall(PetscFree2((*poisson)->line, (*poisson)->load));
  PetscCall(PetscFree((*poisson)->resistivity));
  PetscCall(PetscFree(*poisson));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscInt FbPoissonShiftCount(FbPoisson self)
{
  return FbAdiShiftCount(self->adi);
}

PetscBool FbPoissonHasRipples(FbPoisson self)
{
  return (PetscBool)(self->ripples != NULL);
}

/* Solves with these rows at the top, in place of those of `right`. */
static PetscErrorCode Solve(FbPoisson self, const PetscReal top[], PetscReal right[], PetscReal u[])
{
  const FbSystem *system = self->system;
  const FbLayout *layout = &system->layout;

  PetscFunctionBeginUser;
  for (PetscInt k = 0; k < layout->s_count; k++) self->load[k] = self->resample ? -top[k] : top[k];
  if (self->resample) PetscCall(FbLineSolverApply(self->resample, (FbLines){1, 1, 1}, NULL, self->load));
  for (PetscInt k = 0; k < layout->s_count; k++) right[FbLayoutTop(layout, k)] = self->load[k];
  PetscCall(FbLogBegin(FB_LOG_SEPARABLE));
  PetscCall(FbAdiApply(self->adi, right, u));
  PetscCall(FbLogEnd(FB_LOG_SEPARABLE));
  FbGivenCombine(&system->given.u, system->patch.space.own, NULL, 0, u);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbPoissonApply(FbPoisson self, PetscReal right[], PetscReal u[])
{
  const FbLayout *layout = &self->system->layout;

  PetscFunctionBeginUser;
  for (PetscInt k = 0; k < layout->u_count && self->resistivity; k++) right[k] *= self->resistivity[k];
  for (PetscInt k = 0; k < layout->s_count; k++) self->line[k] = right[FbLayoutTop(layout, k)];
  PetscCall(Solve(self, self->line, right, u));
  for (PetscInt k = 0; k < layout->s_count && self->top.kind == FB_TOP_VALUE; k++) u[FbLayoutTop(layout, k)] = 0;
  if (!self->ripples) PetscFunctionReturn(PETSC_SUCCESS);
  for (PetscInt k = 0; k < layout->s_count; k++) self->load[k] = u[FbLayoutTop(layout, k)];
  PetscCall(FbRipplesLoad(self->ripples, self->load));
  for (PetscInt k = 0; k < layout->s_count; k++) self->line[k] += self->load[k];
  PetscCall(Solve(self, self->line, right, u));
  PetscFunctionReturn(PETSC_SUCCESS);
}
