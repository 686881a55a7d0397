/* A step in s comes from an operator on the curve, of the same order as the balance's Schur complement. A step in the
   rest has s held: first u on the free curve, if that is given; then the rest of u; and last q, from the flux
   condition. Each has the true residual of those before it. */
#include "solver/schur.h"

#include "solver/block_solver.h"
#include "solver/poisson.h"
#include "solver/mild_slope.h"

typedef struct {
  FbJacobian   *jacobian;
  FbPoisson     inside, harmonic; /* the second takes a flux to a value, for a balance of order 1 */
  FbBlockSolver curve, value, flux;
  int           value_row; /* the equation u = h, or -1 */
  PetscReal    *right, *change, *line;
  FbGhosted     s;
} Schur;

static PetscErrorCode Copy(const FbBand *band, FbBand *copy)
{
  return FbBandCombine(band, 0, NULL, band->half_width, copy);
}

static int FluxRow(const FbSystem *system, PetscInt k)
{
  return FbSystemHasSideValue(system, k) ? FB_SURFACE_VALUE : FB_SURFACE_FLUX;
}

static PetscErrorCode CreateCurveSolvers(Schur *self, PetscReal shift)
{
  const FbSystem *system              = self->jacobian->system;
  const PetscBool tension             = FbProblemHasTension(system->patch.problem);
  FbBand(*blocks)[FB_SURFACE_COLUMNS] = self->jacobian->boundary.blocks;
  FbBand         band;
  const PetscInt width = blocks[FB_SURFACE_CURVE][FB_SURFACE_SHAPE].half_width;

  PetscFunctionBeginUser;
  PetscCall(FbBandCombine(&blocks[FB_SURFACE_CURVE][FB_SURFACE_SHAPE], self->harmonic ? 0 : -shift,
                          &blocks[FB_SURFACE_CURVE][FB_SURFACE_TRACE], width, &band));
  PetscCall(FbBlockSolverCreate(system, FB_CUT_PINNED, tension, band, &self->curve));
  if (self->value_row < 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(Copy(&blocks[self->value_row][FB_SURFACE_TOP], &band));
  PetscCall(FbBlockSolverCreate(system, FB_CUT_VALUES, PETSC_FALSE, band, &self->value));
  if (!system->layout.has_q) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FbBandCreate(system->layout.q_count, width, &band));
  for (PetscInt k = 0; k < band.rows; k++)
    PetscCall(PetscArraycpy(FbBandRow(&band, k) - width,
                            FbBandRow(&blocks[FluxRow(system, k)][FB_SURFACE_Q], k) - width, 2 * width + 1));
  PetscCall(FbBlockSolverCreate(system, FB_CUT_NOTHING, PETSC_FALSE, band, &self->flux));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Create(FbJacobian *jacobian, PetscReal shift, PetscReal accuracy, void **created,
                             PetscInt *shift_count)
{
  const FbSystem  *system  = jacobian->system;
  const FbProblem *problem = system->patch.problem;
  const FbLayout  *layout  = &system->layout;
  Schur           *self;

  PetscFunctionBeginUser;
  PetscCall(PetscNew(&self));
  *created        = self;
  self->jacobian  = jacobian;
  self->value_row = !problem->fields[FB_BALANCE] ? FB_SURFACE_CURVE
                    : problem->fields[FB_FLUX]   ? -1
                    : layout->has_q              ? FB_SURFACE_VALUE
                                                 : FB_SURFACE_FLUX;
  PetscCall(FbPagesCalloc(FbLayoutFirstScalar(layout), &self->right));
  PetscCall(FbPagesCalloc(FbLayoutFirstScalar(layout), &self->change));
  PetscCall(PetscCalloc1(layout->s_count, &self->line));
  PetscCall(FbGhostedDuplicate(&system->motion.s, &self->s));

  if (FbBalanceOrder(problem) == 1)
    PetscCall(FbPoissonCreate(jacobian, (FbTop){FB_TOP_ROBIN, shift}, accuracy, &self->harmonic));
  if (self->harmonic && FbPoissonHasStandingWaves(self->harmonic)) accuracy = FbMildSlopeAccuracy(accuracy);
  PetscCall(
      FbPoissonCreate(jacobian, (FbTop){self->value_row < 0 ? FB_TOP_FLUX : FB_TOP_VALUE, 0}, accuracy, &self->inside));
  *shift_count = FbPoissonShiftCount(self->inside);
  PetscCall(CreateCurveSolvers(self, shift));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Destroy(void *context)
{
  Schur *self = context;

  PetscFunctionBeginUser;
  PetscCall(FbPoissonDestroy(&self->inside));
  PetscCall(FbPoissonDestroy(&self->harmonic));
  PetscCall(FbBlockSolverDestroy(&self->curve));
  PetscCall(FbBlockSolverDestroy(&self->value));
  PetscCall(FbBlockSolverDestroy(&self->flux));
  PetscCall(FbGhostedDestroy(&self->s));
  PetscCall(FbPagesFree(self->right));
  PetscCall(FbPagesFree(self->change));
  PetscCall(PetscFree(self->line));
  PetscCall(PetscFree(self));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* For order 1 the block FB_SURFACE_SHAPE is a mass matrix, which gives (Λ + K / steepness) s times the depth. */
static PetscErrorCode SolveForCurve(Schur *self, const PetscReal r[], PetscReal s[])
{
  const FbSystem *system = self->jacobian->system;
  const FbLayout *layout = &system->layout;

  PetscFunctionBeginUser;
  PetscCall(PetscArraycpy(s, FbLayoutS(layout, r), layout->s_count));
  FbDirichletCombine(&system->dirichlet.s, system->patch.surface.space.own, NULL, 0, s);
  PetscCall(FbBlockSolve(self->curve, s));
  if (!self->harmonic) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscArrayzero(self->right, layout->u_count));
  PetscCall(FbGhostedFill(&self->s, s));
  if (layout->s_count)
    FbBlockMultiply(&system->patch.space, &self->jacobian->boundary.blocks[FB_SURFACE_FLUX][FB_SURFACE_TRACE],
                    1 / system->patch.problem->depth, &self->s, 0, self->right + FbLayoutTop(layout, 0),
                    system->patch.space.own.count[FB_ACROSS]);
  PetscCall(FbPoissonApply(self->harmonic, self->right, self->change));
  for (PetscInt k = 0; k < layout->s_count; k++) s[k] = self->change[FbLayoutTop(layout, k)];
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The values are spread across the domain. As a spike they would have a flux of the order 1 / h, and the inexact solve
   for the rest would leave a share of that. */
static PetscErrorCode Lift(Schur *self, const PetscReal r[], PetscReal u[])
{
  const FbSystem *system   = self->jacobian->system;
  const FbLayout *layout   = &system->layout;
  const FbSpace  *space    = &system->patch.space;
  const PetscBool grounded = FbProblemHasValue(system->patch.problem, FB_ACROSS, 0);

  PetscFunctionBeginUser;
  for (PetscInt k = 0; k < layout->s_count; k++) self->line[k] = r[FbSurfaceRow(layout, self->value_row, k)];
  FbBlockMultiply(space, &self->jacobian->boundary.blocks[self->value_row][FB_SURFACE_MOVE], -1, &self->s, 0,
                  self->line, 1);
  PetscCall(FbBlockSolve(self->value, self->line));
  PetscCall(FbGhostedFill(&self->s, self->line));
  for (PetscInt row = 0; row < FbBaseCount(space->greville); row++) {
    const FbBaseIndex index = FbBaseIndexOf(space->own, row);
    const PetscReal   value = *FbGhostedAt(&self->s, index.i, index.j, 0);

    for (PetscInt k = 0; k < space->own.count[FB_ACROSS]; k++)
      *u++ = value * (grounded ? space->greville[FB_ACROSS].points[k].position : 1);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FindResidual(Schur *self, const PetscReal r[], const PetscReal z[])
{
  PetscFunctionBeginUser;
  PetscCall(FbJacobianApply(self->jacobian, z, self->right));
  for (PetscInt k = 0; k < FbLayoutFirstScalar(&self->jacobian->system->layout); k++)
    self->right[k] = r[k] - self->right[k];
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Sets u and q, for the s in z. */
static PetscErrorCode SolveForField(Schur *self, const PetscReal r[], PetscReal z[])
{
  const FbSystem *system = self->jacobian->system;
  const FbLayout *layout = &system->layout;
  PetscReal      *s = FbLayoutS(layout, z), *q = FbLayoutQ(layout, z);

  PetscFunctionBeginUser;
  PetscCall(PetscArrayzero(z, layout->u_count));
  PetscCall(PetscArrayzero(q, layout->q_count));
  if (self->value_row >= 0) {
    PetscCall(FbGhostedFill(&self->s, s));
    FbDirichletClear(&system->dirichlet.s, &self->s);
    PetscCall(Lift(self, r, z));
  }
  PetscCall(FbGhostedFill(&self->s, s));
  FbSystemCombineDirichlet(system, r, 0, z);
  FbDirichletAddRates(&system->dirichlet.u, system->patch.space.own, &self->s, 1, z);
  PetscCall(FindResidual(self, r, z));
  for (PetscInt k = 0; k < layout->q_count; k++) q[k] = self->right[FbSurfaceRow(layout, FluxRow(system, k), k)];
  PetscCall(FbPoissonApply(self->inside, self->right, self->change));
  for (PetscInt k = 0; k < layout->u_count; k++) z[k] += self->change[k];
  if (!layout->has_q) PetscFunctionReturn(PETSC_SUCCESS);
  /* The change moves nothing, which makes its product cheaper than that of z. */
  PetscCall(FbJacobianApply(self->jacobian, self->change, self->right));
  for (PetscInt k = 0; k < layout->q_count; k++) q[k] -= self->right[FbSurfaceRow(layout, FluxRow(system, k), k)];
  PetscCall(FbBlockSolve(self->flux, q));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Standing waves magnify what the field does to the balance, so with those the field comes both first and last. */
static PetscErrorCode Apply(void *context, const PetscReal r[], PetscReal z[])
{
  Schur          *self   = context;
  const FbLayout *layout = &self->jacobian->system->layout;
  const PetscBool twice  = (PetscBool)(self->harmonic && FbPoissonHasStandingWaves(self->harmonic));

  PetscFunctionBeginUser;
  for (PetscInt k = 0; k < FbLayoutLocalSize(layout); k++) z[k] = k < FbLayoutFirstScalar(layout) ? 0 : r[k];
  if (twice) PetscCall(SolveForField(self, r, z));
  if (twice) PetscCall(FindResidual(self, r, z));
  PetscCall(SolveForCurve(self, twice ? self->right : r, FbLayoutS(layout, z)));
  PetscCall(SolveForField(self, r, z));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ApplyToField(void *context, const PetscReal r[], PetscReal z[])
{
  Schur *self = context;

  PetscFunctionBeginUser;
  PetscCall(PetscArrayzero(z, FbLayoutLocalSize(&self->jacobian->system->layout)));
  PetscCall(SolveForField(self, r, z));
  PetscFunctionReturn(PETSC_SUCCESS);
}

const FbElimination FbFieldElimination = {"a separable operator", Create, ApplyToField, Destroy};
const FbElimination FbSchurElimination = {"block Gauss-Seidel with a separable operator", Create, Apply, Destroy};
