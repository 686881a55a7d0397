/* What the solution loses when one axis is halved shows where that axis is too coarse. These losses only share out the
   estimate: wherever they mislead, it stays large, and the next round refines what is then the worst. */
#include "analysis/adapt.h"

#include "space/transfer.h"

enum { MOST_PARTS = 4 }; /* of a stretch in one round, beyond which a coarse mesh's losses say little */

static const PetscReal aim = 0.25; /* of the tolerance, since one more round costs more than a finer mesh */

/* Galerkin's free curve feels a loss inside the domain by its energy, here in units of the depth and the value scale. A
   loss that swings from one coefficient to the next has about this many times its square, on a square element. */
static const PetscReal stiffness = 3;

/* The array less its interpolant on a coarser space. */
static PetscErrorCode FindLoss(const FbSpace *space, const FbSpace *coarser, const FbWindow *window, PetscReal loss[])
{
  PetscReal *owned, *kept;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc2(FbSpaceOwnedCount(space), &owned, FbSpaceOwnedCount(coarser), &kept));
  FbWindowGetOwned(window, owned);
  PetscCall(FbTransferField(space, owned, coarser, kept));
  PetscCall(FbTransferField(coarser, kept, space, loss));
  for (PetscInt k = 0; k < FbSpaceOwnedCount(space); k++) loss[k] = PetscAbsReal(loss[k] - owned[k]);
  PetscCall(PetscFree2(owned, kept));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The energy of the loss along axis d in one row, at each of its coefficients. It grows as an element narrows. */
static void WeighRow(const FbPatch *patch, int d, const FbRuling *ruling, PetscReal width, const PetscReal loss[],
                     PetscReal energies[])
{
  const FbRule *across = &patch->space.greville[1];
  FbLineArray   eta;
  FbFrames      frames;

  for (PetscInt first = 0; first < across->count; first += FB_TILE_POINTS) {
    const PetscInt count = PetscMin(across->count - first, FB_TILE_POINTS);

    for (PetscInt k = 0; k < count; k++) eta[k] = across->points[first + k].position;
    const FbLineMap map = FbMapLine(patch->map, ruling, 1, count, eta, &frames);

    for (PetscInt k = 0, j = first; k < count; k++, j++) {
      const FbMetric  metric = FbMetricAt(map, k);
      const PetscReal ratio  = across->points[j].weight / width;
      const PetscReal aspect = (d ? metric.xixi / ratio : metric.etaeta * ratio) / PetscAbsReal(metric.J);

      energies[j] = stiffness * (1 + aspect) * PetscSqr(loss[j] / patch->problem->value_scale);
    }
  }
}

/* What the losses inside the domain do to the free curve, at each of this rank's indices along axis d. Collocation
   feels them in full, and so does any scheme those of the given values, and those just beneath the free curve, where
   narrow elements along it pick them up. */
static PetscErrorCode AddInside(const FbSystem *system, int d, const PetscReal loss[], PetscReal effects[])
{
  const FbPatch *patch = &system->patch;
  const FbRule  *along = &patch->space.greville[0];
  const FbBox    own   = patch->space.own;
  FbRuling      *rulings;
  PetscReal     *energies;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc2(along->count, &rulings, own.count[1], &energies));
  PetscCall(FbPatchRulings(patch, along, rulings, NULL));
  for (PetscInt i = 0; i < own.count[0]; i++, loss += own.count[1]) {
    WeighRow(patch, d, &rulings[i], along->points[i].weight, loss, energies);
    for (PetscInt j = 0; j < own.count[1]; j++) {
      const PetscReal direct = patch->problem->depth * loss[j] / patch->problem->value_scale;
      const PetscBool acts   = (PetscBool)(d ? own.start[1] + j >= patch->space.axis[1].size - 2 * system->method.degree
                                             : own.start[1] + j == 0);
      PetscReal      *effect = &effects[d ? j : i];

      if (FbSystemIsCollocated(system)) *effect = PetscMax(*effect, direct);
      else *effect += patch->problem->depth * energies[j] + (acts ? direct : 0);
    }
  }
  PetscCall(PetscFree2(rulings, energies));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The effect of halving axis d, at each of this rank's indices along it. */
static PetscErrorCode FindLosses(const FbSystem *system, int d, PetscReal effects[])
{
  const FbPatch  *patch = &system->patch;
  const FbMethod  half  = FbMethodHalved(system->method, d, 1);
  const PetscReal depth = patch->problem->depth;
  FbAxis          axis[2];
  FbSpace         coarser;
  PetscReal      *loss;

  PetscFunctionBeginUser;
  for (int k = 0; k < 2; k++) PetscCall(FbMethodCreateAxis(&half, patch->problem, k, &axis[k]));
  PetscCall(FbSpaceCreate(patch->space.comm, 2, axis, &coarser));
  PetscCall(PetscMalloc1(system->layout.u_count, &loss));
  PetscCall(FindLoss(&patch->space, &coarser, &patch->u, loss));
  PetscCall(AddInside(system, d, loss, effects));
  const FbSpace surface = FbSpaceFace(&coarser, 1, 1);

  for (int c = 0; c < 2 && d == 0; c++) {
    const PetscReal length = c == FB_ABSCISSA && FbSurfaceIsPolar(&patch->surface, patch->problem) ? depth : 1;

    PetscCall(FindLoss(&patch->surface.space, &surface, &patch->surface.coordinates[c], loss));
    for (PetscInt k = 0; k < system->layout.s_count; k++) effects[k] += length * loss[k];
  }
  PetscCall(PetscFree(loss));
  PetscCall(FbSpaceDestroy(&coarser));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The largest in each stretch. The ranks that share an index each have a part of its effect. */
static PetscErrorCode FindNeeds(const FbSystem *system, int d, const FbKnots *knots, PetscReal needs[])
{
  const FbRule *greville = &system->patch.space.greville[d];
  PetscReal    *losses;

  PetscFunctionBeginUser;
  PetscCall(PetscCalloc1(greville->count, &losses));
  PetscCall(FindLosses(system, d, losses));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, losses, (PetscMPIInt)greville->count, MPIU_REAL,
                             FbSystemIsCollocated(system) ? MPI_MAX : MPI_SUM, system->patch.space.line_comm[1 - d]));
  for (PetscInt k = 0; k < greville->count; k++) {
    const PetscInt at = FbKnotsLocate(knots, greville->points[k].position);

    needs[at] = PetscMax(needs[at], losses[k]);
  }
  PetscCall(PetscFree(losses));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, needs, (PetscMPIInt)knots->count, MPIU_REAL, MPI_MAX, system->layout.comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscInt PartsFor(PetscReal excess, PetscInt order)
{
  return (PetscInt)PetscClipInterval(PetscCeilReal(PetscPowReal(excess, 1 / (PetscReal)order)), 1, MOST_PARTS);
}

static PetscReal Largest(PetscInt count, const PetscReal values[])
{
  PetscReal largest = PETSC_MACHINE_EPSILON * PETSC_MACHINE_EPSILON;

  for (PetscInt k = 0; k < count; k++) largest = PetscMax(largest, values[k]);
  return largest;
}

/* An estimate that is in doubt calls for at least a halving, where the need is greatest. Collocation keeps its knots,
   since it is superconvergent only where they are even. */
PetscErrorCode FbAdapt(FbStore *store, const FbSystem *system, const FbEstimate *estimate, PetscReal tolerance,
                       FbMethod *next)
{
  const FbMethod    *method = &system->method;
  const FbBlindSpot *spot   = &estimate->spot;
  const PetscInt     order  = FbMethodOrder(method);
  const PetscBool    blind  = (PetscBool)(spot->effect > 0),
                  anywhere  = (PetscBool)(blind && PetscIsNanReal(spot->position));
  const PetscReal excess =
      PetscMax(FbEstimateWorst(estimate) / (aim * tolerance), estimate->resolved ? 0 : ldexp(1, (int)order));
  PetscReal *needs[2], greatest[2];
  FbKnots   *knots[2];

  PetscFunctionBeginUser;
  *next = *method;
  for (int d = 0; d < 2; d++) {
    PetscCall(FbStoreAddKnots(store, &knots[d]));
    if (method->knots[d]) PetscCall(FbKnotsSplit(method->knots[d], method->halvings[d], FB_LEAST_IN_STRETCH, knots[d]));
    else
      PetscCall(
          FbPlanStretches(system->patch.problem, d, (method->elements[d] - 1) / FB_LEAST_IN_STRETCH + 1, knots[d]));
    PetscCall(PetscCalloc1(knots[d]->count, &needs[d]));
    PetscCall(FindNeeds(system, d, knots[d], needs[d]));
    greatest[d] = Largest(knots[d]->count, needs[d]);
  }
  const PetscReal scale = excess / Largest(2, greatest);

  for (int d = 0; d < 2; d++) {
    if (anywhere || FbSystemIsCollocated(system))
      *next = FbMethodHalved(*next, d,
                             blind ? -1
                                   : (PartsFor(scale * greatest[d], order) > 2   ? -2
                                      : PartsFor(scale * greatest[d], order) > 1 ? -1
                                                                                 : 0));
    else {
      for (PetscInt k = 0; k < knots[d]->count && !blind; k++)
        knots[d]->stretches[k].elements *= PartsFor(scale * needs[d][k], order);
      if (blind && d == 0)
        knots[d]->stretches[FbKnotsLocate(knots[d], spot->position)].elements *= MOST_PARTS * MOST_PARTS;
      next->knots[d]    = knots[d];
      next->halvings[d] = 0;
      next->elements[d] = FbKnotsElements(knots[d], 0);
    }
    PetscCall(PetscFree(needs[d]));
  }
  PetscCall(FbInfo("The error is %g times the aim, and the axes lose %g and %g: going on with %" PetscInt_FMT
                   " x %" PetscInt_FMT " elements\n",
                   (double)excess, (double)greatest[0], (double)greatest[1], next->elements[0], next->elements[1]));
  PetscFunctionReturn(PETSC_SUCCESS);
}
