/* With C the cycle on the coarser mesh and S the solves on the blocks, z = Pc + S (r - APc) for c = C Pᵀ r. The blocks
   are exact inside, so S errs only where it cuts an axis, and only for errors that decay slowly there. The coarser mesh
   must hold those: its elements may be a few times as long as the shortest at any cut. */
#include "solver/linear/cycle.h"

#include "solver/linear/coarsening.h"
#include "solver/linear/diagonal.h"
#include "space/ghosted.h"

static const PetscReal coarsening = 3.5; /* so many times; even elements merge in threes */
enum { LEAST_SHARE = 12 };               /* of an axis' functions, for which a coarse level takes another rank */

struct FbCycleData {
  FbSpace    space; /* without lines or points; a coarse level owns its axes */
  FbDiagonal blocks;
  PetscReal *work;

  FbCycle    coarser; /* NULL on the coarsest level, which has none of the rest */
  FbTiled    P[FB_MAX_AXES], KP[FB_MAX_AXES], MP[FB_MAX_AXES]; /* the second is -KP; it and MP cover the blocks */
  FbGhosted  residual, correction;                             /* over the blocks, and c beneath them */
  PetscReal *owned;                                            /* this rank's part of c */
};

/* Every rank gets all the rows, as it has all the knots. The last rank on each other axis gives its own. */
static PetscErrorCode GatherRows(const FbSpace *space, const FbKroneckerSum *sum, FbKroneckerSum *whole)
{
  PetscFunctionBeginUser;
  *whole = (FbKroneckerSum){.lowest = sum->lowest};
  for (int d = 0; d < FB_MAX_AXES; d++) {
    const PetscInt p = space->axis[d].degree, width = 2 * p + 1, size = space->axis[d].size * width;
    PetscBool      gives = (PetscBool)(FbSpaceOwnedCount(space) > 0);
    PetscReal     *both;

    if (!p) continue;
    for (int e = 0; e < FB_MAX_AXES; e++)
      gives = (PetscBool)(gives && (e == d || space->place[e] == space->ranks[e] - 1));
    PetscCall(PetscCalloc1(2 * size, &both));
    for (int m = 0; m < 2 && gives; m++)
      PetscCall(PetscArraycpy(both + m * size + space->own.start[d] * width, (m ? sum->M : sum->K)[d].entries,
                              space->own.count[d] * width));
    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, both, (PetscMPIInt)(2 * size), MPIU_REAL, MPI_SUM, space->comm));
    for (int m = 0; m < 2; m++)
      PetscCall(
          FbBandCombine(&(FbBand){space->axis[d].size, p, both + m * size}, 0, NULL, p, &(m ? whole->M : whole->K)[d]));
    PetscCall(PetscFree(both));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Of the elements at which any rank's blocks begin; infinite if one block has the whole space. */
static PetscReal ShortestAtCuts(const FbSpace *space, const FbKroneckerSum *whole)
{
  PetscReal shortest = INFINITY;

  for (int d = 0; d < FB_MAX_AXES; d++)
    for (PetscMPIInt place = 0; place < space->ranks[d]; place++) {
      const FbAxis  *axis  = &space->axis[d];
      const PetscInt count = FbShareCount(axis->size, space->ranks[d], place), blocks = FbDiagonalBlocks(space, count);

      for (PetscInt k = 0; k < blocks && (space->ranks[d] > 1 || blocks > 1); k++) {
        const PetscInt cut = FbShareStart(axis->size, space->ranks[d], place) + FbShareStart(count, blocks, k);

        if (cut || axis->periodic) shortest = PetscMin(shortest, FbCoarseningLength(whole, d, cut));
      }
    }
  return shortest;
}

/* Says whether the coarse space has fewer elements or ranks. An axis keeps half its ranks at least, so that none serves
   many, unless `longest` is zero. */
static PetscErrorCode Coarsen(const FbSpace *fine, const FbKroneckerSum *whole, PetscReal longest, FbSpace *coarse,
                              PetscBool *is_less)
{
  PetscMPIInt ranks[FB_MAX_AXES];

  PetscFunctionBeginUser;
  *coarse  = *fine;
  *is_less = PETSC_FALSE;
  for (int d = 0; d < FB_MAX_AXES; d++) {
    PetscCall(FbCoarseningCreateAxis(whole, d, &fine->axis[d], longest, &coarse->axis[d]));
    ranks[d] = (PetscMPIInt)PetscClipInterval(coarse->axis[d].size / LEAST_SHARE,
                                              longest > 0 ? (fine->ranks[d] + 1) / 2 : 1, fine->ranks[d]);
    if (coarse->axis[d].size < fine->axis[d].size || ranks[d] < fine->ranks[d]) *is_less = PETSC_TRUE;
  }
  FbSpaceDistribute(coarse, ranks);
  for (int d = 0; d < FB_MAX_AXES; d++) /* a face stays with its owners */
    if (!fine->axis[d].degree) coarse->own.count[d] = fine->own.count[d];
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode DestroyAxes(FbSpace *space)
{
  PetscFunctionBeginUser;
  for (int d = 0; d < FB_MAX_AXES; d++) PetscCall(FbAxisDestroy(&space->axis[d]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A finest mesh that is too small for two ranks on any axis goes to one as it is, and is solved exactly. */
static PetscErrorCode ChooseCoarser(const FbSpace *fine, const FbKroneckerSum *whole, PetscReal shortest,
                                    PetscBool is_finest, FbSpace *coarse)
{
  PetscBool is_small = is_finest, is_less;

  PetscFunctionBeginUser;
  for (int d = 0; d < FB_MAX_AXES; d++) is_small = (PetscBool)(is_small && fine->axis[d].size < 2 * LEAST_SHARE);
  for (PetscReal longest = is_small ? 0 : coarsening * shortest;; longest *= 2) {
    PetscCall(Coarsen(fine, whole, longest, coarse, &is_less));
    if (is_less) PetscFunctionReturn(PETSC_SUCCESS);
    PetscCall(DestroyAxes(coarse));
  }
}

/* This rank's factors of P and AP on one axis, the range of c that they read, and the coarse bands. */
static PetscErrorCode LinkAxis(FbCycle self, int d, const FbKroneckerSum *whole, FbBox *read, FbKroneckerSum *coarse)
{
  const FbAxis *axis = &self->space.axis[d];
  const FbBand *K = axis->degree ? &whole->K[d] : NULL, *M = axis->degree ? &whole->M[d] : NULL;
  const FbRange own     = {self->space.own.start[d], self->space.own.count[d]},
                covered = {self->blocks.box.start[d], self->blocks.box.count[d]};
  FbProlongation P;

  PetscFunctionBeginUser;
  PetscCall(FbCoarseningCreateProlongation(axis, &self->coarser->space.axis[d], K, &P));
  if (K) PetscCall(FbProlongationProject(&P, K, &coarse->K[d]));
  if (M) PetscCall(FbProlongationProject(&P, M, &coarse->M[d]));
  if (covered.count) {
    const FbRange columns = FbProlongationColumns(&P, K, covered);

    read->start[d] = columns.first;
    read->count[d] = columns.count;
    PetscCall(FbProlongationMultiply(&P, 1, NULL, own, columns, &self->P[d]));
    PetscCall(FbProlongationMultiply(&P, 1, M, covered, columns, &self->MP[d]));
    if (K) PetscCall(FbProlongationMultiply(&P, -1, K, covered, columns, &self->KP[d]));
  }
  PetscCall(FbProlongationDestroy(&P));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Makes the levels from one whose space is set, and destroys the bands. */
static PetscErrorCode CreateLevels(FbCycle finest, FbKroneckerSum whole)
{
  PetscFunctionBeginUser;
  for (FbCycle self = finest; self; self = self->coarser) {
    const FbSpace  *space    = &self->space;
    const PetscReal shortest = ShortestAtCuts(space, &whole);
    FbKroneckerSum  coarse   = {.lowest = whole.lowest};
    FbBox           read     = {0};

    PetscCall(FbInfo("A level of the V-cycle has %" PetscInt_FMT " unknowns on %d ranks\n",
                     FbBoxSize(FbSpaceWhole(space), 0, FB_MAX_AXES),
                     space->ranks[0] * space->ranks[1] * space->ranks[2]));
    PetscCall(FbDiagonalCreate(space, &whole, &self->blocks));
    if (isfinite(shortest)) {
      PetscCall(PetscNew(&self->coarser));
      PetscCall(ChooseCoarser(space, &whole, shortest, (PetscBool)(self == finest), &self->coarser->space));
      for (int d = 0; d < FB_MAX_AXES; d++) PetscCall(LinkAxis(self, d, &whole, &read, &coarse));
      PetscCall(FbGhostedCreate(space, self->blocks.box, self->blocks.box, &self->residual));
      PetscCall(FbGhostedCreate(&self->coarser->space, read, read, &self->correction));
      PetscCall(FbPagesCalloc(FbSpaceOwnedCount(&self->coarser->space), &self->owned));
    }
    PetscInt room = PetscMax(self->blocks.to_modes[FB_ALONG].rows, read.count[FB_ALONG]);

    for (int d = FB_LATERAL; d < FB_MAX_AXES; d++) room *= PetscMax(self->blocks.box.count[d], read.count[d]);
    PetscCall(FbPagesCalloc(room, &self->work));
    PetscCall(FbKroneckerDestroy(&whole));
    whole = coarse;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbCycleCreate(const FbSpace *space, const FbKroneckerSum *sum, FbCycle *created)
{
  FbKroneckerSum whole;

  PetscFunctionBeginUser;
  PetscCall(PetscNew(created));
  (*created)->space = *space;
  PetscCall(GatherRows(space, sum, &whole));
  PetscCall(CreateLevels(*created, whole));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbCycleDestroy(FbCycle *cycle)
{
  PetscFunctionBeginUser;
  for (FbCycle self; (self = *cycle);) {
    *cycle = self->coarser;
    if (self->coarser) PetscCall(DestroyAxes(&self->coarser->space));
    for (int d = 0; d < FB_MAX_AXES; d++) {
      PetscCall(FbTiledDestroy(&self->P[d]));
      PetscCall(FbTiledDestroy(&self->KP[d]));
      PetscCall(FbTiledDestroy(&self->MP[d]));
    }
    PetscCall(FbDiagonalDestroy(&self->blocks));
    PetscCall(FbGhostedDestroy(&self->residual));
    PetscCall(FbGhostedDestroy(&self->correction));
    PetscCall(FbPagesFree(self->work));
    PetscCall(FbPagesFree(self->owned));
    PetscCall(PetscFree(self));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* y -= AP x, or (AP)ᵀ x. */
static PetscErrorCode SubtractProduct(FbCycle self, PetscBool transposed, const PetscReal x[], PetscReal y[])
{
  PetscFunctionBeginUser;
  for (int d = 0; d < FB_MAX_AXES; d++) {
    FbTiled term[FB_MAX_AXES] = {self->MP[0], self->MP[1], self->MP[2]};

    term[d] = self->KP[d];
    PetscCall(FbTiledApply(term, transposed, PETSC_TRUE, x, self->work, y));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The transpose is z = Sᵀr + Pc, for c = Cᵀ Pᵀ (r - AᵀSᵀr). */
PetscErrorCode FbCycleApply(FbCycle self, PetscBool transposed, const PetscReal r[], PetscReal z[])
{
  PetscReal *residual = self->residual.values, *c = self->correction.values;

  PetscFunctionBeginUser;
  if (!self->coarser) {
    PetscCall(FbDiagonalApply(&self->blocks, transposed, r, self->work, z));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(FbTiledApply(self->P, PETSC_TRUE, PETSC_FALSE, r, self->work, c));
  if (transposed) {
    PetscCall(FbDiagonalApply(&self->blocks, transposed, r, self->work, residual));
    PetscCall(SubtractProduct(self, transposed, residual, c));
    PetscCall(FbGhostedSum(&self->residual, z));
  } else PetscCall(FbGhostedFill(&self->residual, r));
  PetscCall(FbGhostedSum(&self->correction, self->owned));
  PetscCall(FbCycleApply(self->coarser, transposed, self->owned, self->owned));
  PetscCall(FbGhostedFill(&self->correction, self->owned));
  if (!transposed) {
    PetscCall(SubtractProduct(self, transposed, c, residual));
    PetscCall(FbDiagonalApply(&self->blocks, transposed, residual, self->work, z));
  }
  PetscCall(FbTiledApply(self->P, PETSC_FALSE, PETSC_TRUE, c, self->work, z));
  PetscFunctionReturn(PETSC_SUCCESS);
}
