#include "analysis/error/distance.h"

#include "analysis/boundary_points.h"
#include "analysis/section.h"

static PetscErrorCode CreateRules(const FbPatch *patch, FbRule rules[2])
{
  return FbPatchCreateShareRules(patch, patch->space.axis[FB_ALONG].degree + 3, rules);
}

static PetscErrorCode Reduce(const FbPatch *patch, FbRule rules[2], PetscReal *norm)
{
  PetscFunctionBeginUser;
  for (int d = FB_ALONG; d <= FB_LATERAL; d++) PetscCall(FbRuleDestroy(&rules[d]));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, norm, 1, MPIU_REAL, MPI_SUM, patch->space.comm));
  *norm = PetscSqrtReal(*norm * patch->problem->stack.width);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbDisplacement(const FbPatch *patch, const FbSurface *earlier, PetscReal *norm)
{
  const FbProblem *problem = patch->problem;
  FbRule           rules[2];
  FbSlopes        *now[2], *before[2];

  PetscFunctionBeginUser;
  *norm = 0;
  PetscCall(CreateRules(patch, rules));
  const PetscInt room = FbBasePartRoom(rules);

  PetscCall(PetscMalloc4(room, &now[0], room, &now[1], room, &before[0], room, &before[1]));
  for (PetscInt number = 0; number < FbBasePartCount(rules); number++) {
    const FbBasePart part = FbBasePartAt(rules, number);

    for (int c = 0; c < 2; c++) {
      PetscCall(FbSlopesFind(patch, &patch->surface.coordinates[c], 0, part.rules, now[c]));
      PetscCall(FbSlopesFind(patch, &earlier->coordinates[c], 0, part.rules, before[c]));
    }
    for (PetscInt k = 0; k < FbBaseCount(part.rules); k++) {
      const PetscReal radius   = FbSurfaceIsPolar(earlier, problem) ? now[FB_HEIGHT][k].value : 1;
      const FbVec2    movement = {radius * (now[FB_ABSCISSA][k].value - before[FB_ABSCISSA][k].value),
                                  now[FB_HEIGHT][k].value - before[FB_HEIGHT][k].value};

      *norm += FbBaseWeight(FbBaseAt(part.rules, k)) * problem->span * FbDot(movement, movement);
    }
  }
  PetscCall(PetscFree4(now[0], now[1], before[0], before[1]));
  PetscCall(Reduce(patch, rules, norm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The section of a saved surface at ζ. In 3D it is gathered into `storage`, which is collective. */
static PetscErrorCode GetSection(const FbImprint *imprint, PetscReal zeta, FbCurve *storage, const FbCurve **section)
{
  PetscFunctionBeginUser;
  *section = FbCurveExists(&imprint->curve) ? &imprint->curve : storage;
  if (*section == storage) PetscCall(FbSectionMove(&imprint->surface, zeta, storage));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The squared distance at a point, times dx/dξ. In 3D the points keep their abscissae, so equal ξ are compared. */
static PetscReal SquaredGap(const FbPatch *patch, FbBasePoint point, const FbCurve *other)
{
  const FbProblem *problem  = patch->problem;
  const PetscReal  position = point.on[FB_ALONG]->position, span = problem->span;
  PetscReal        at[2][FB_JET_SIZE];
  const FbVec2     here = FbSurfaceJet(&patch->surface, problem, point, at).along.value;

  if (patch->surface.placed || other->surface.placed || problem->has_walls)
    return span * PetscSqr(FbCurveGap(other, problem, here, position));
  if (problem->stack.is_3d)
    return span * PetscSqr(FbNorm(FbPlus(here, -1, FbCurveJet(other, problem, position).value)));
  return PetscAbsReal(at[FB_ABSCISSA][1]) *
         PetscSqr(at[FB_HEIGHT][0] - FbCurveHeightAt(other, span, at[FB_ABSCISSA][0], position));
}

PetscErrorCode FbDistance(const FbPatch *patch, const FbImprint *other, PetscReal *norm)
{
  FbRule         rules[2], *along = &rules[FB_ALONG], *lateral = &rules[FB_LATERAL];
  FbCurve        storage = {0};
  const FbCurve *section;
  PetscInt       rounds;
  PetscReal      zeta = 0.5;

  PetscFunctionBeginUser;
  *norm = 0;
  PetscCall(CreateRules(patch, rules));
  PetscCallMPI(MPI_Allreduce(&lateral->count, &rounds, 1, MPIU_INT, MPI_MAX, patch->space.comm));
  for (PetscInt j = 0; j < rounds; j++) {
    if (j < lateral->count) zeta = lateral->points[j].position;
    PetscCall(GetSection(other, zeta, &storage, &section));
    for (PetscInt i = 0; i < along->count && j < lateral->count; i++) {
      const FbBasePoint point = {{&along->points[i], &lateral->points[j]}};

      *norm += FbBaseWeight(point) * SquaredGap(patch, point, section);
    }
  }
  PetscCall(FbCurveDestroy(&storage));
  PetscCall(Reduce(patch, rules, norm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* One of several equal shares of the samples on an axis. */
typedef struct {
  const FbAxis *axis;
  PetscInt      per_element, first, end, most; /* the last is the length of the longest share */
} Samples;

/* Two samples to each of the finer mesh's elements catch most of its error's peaks, which are at the breakpoints and
   half way between. */
static Samples ShareSamples(const FbAxis *axis, PetscInt least, PetscInt shares, PetscInt share)
{
  const PetscInt per_element = PetscMax(least / axis->elements, 2);
  const PetscInt count       = axis->degree ? per_element * axis->elements + 1 : 1;

  return (Samples){axis, per_element, FbShareStart(count, shares, share), FbShareStart(count, shares, share + 1),
                   (count - 1) / shares + 1};
}

static PetscReal PositionOf(const Samples *samples, PetscInt k)
{
  const PetscInt each = samples->per_element;

  return FbAxisPosition(samples->axis, (FbSite){k / each, (PetscReal)(k % each) / (PetscReal)each});
}

static void WidenGap(const FbProblem *problem, const Samples *along, const FbCurve *finer, const FbCurve *other,
                     FbGap *largest)
{
  for (PetscInt k = along->first; k < along->end; k++) {
    const PetscReal position = PositionOf(along, k);
    const FbVec2    point    = FbCurveJet(finer, problem, position).value;
    const PetscReal size     = FbCurveGap(other, problem, point, position);

    if (size > largest->size)
      *largest =
          (FbGap){size, FbStackPlace(&problem->stack, point, problem->stack.width * finer->section.position), position};
  }
}

/* Measures within sections, which bounds the distance in space from above. */
PetscErrorCode FbLargestGap(MPI_Comm comm, const FbProblem *problem, const FbImprint *finer, const FbImprint *other,
                            FbGap *largest)
{
  enum { LEAST_ON_CURVE = 256, LEAST_ON_SURFACE = 64 }; /* samples to an axis */
  const PetscBool is_3d = problem->stack.is_3d;
  const FbAxis   *axis  = is_3d ? finer->space.axis : finer->curve.surface.space.axis;
  const PetscInt  least = is_3d ? LEAST_ON_SURFACE : LEAST_ON_CURVE;
  FbCurve         storage[2];
  const FbCurve  *sections[2];
  PetscMPIInt     rank, ranks;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  PetscCallMPI(MPI_Comm_size(comm, &ranks));
  const PetscInt stacks = is_3d ? ranks : 1; /* a rank takes whole sections, since each costs an exchange */
  const Samples  along  = ShareSamples(&axis[FB_ALONG], least, ranks / stacks, rank / stacks),
                lateral = ShareSamples(&axis[FB_LATERAL], least, stacks, rank % stacks);

  PetscCall(PetscArrayzero(storage, 2));
  *largest = (FbGap){0, FbStackPlace(&problem->stack, (FbVec2){0, 0}, 0), 0};
  for (PetscInt j = lateral.first; j < lateral.first + lateral.most; j++) {
    const PetscReal zeta = PositionOf(&lateral, PetscMax(PetscMin(j, lateral.end - 1), 0));

    PetscCall(GetSection(finer, zeta, &storage[0], &sections[0]));
    PetscCall(GetSection(other, zeta, &storage[1], &sections[1]));
    if (j < lateral.end) WidenGap(problem, &along, sections[0], sections[1], largest);
  }
  for (int k = 0; k < 2; k++) PetscCall(FbCurveDestroy(&storage[k]));
  PetscCall(FbBroadcastLargest(comm, largest->size, largest, sizeof *largest));
  PetscFunctionReturn(PETSC_SUCCESS);
}
