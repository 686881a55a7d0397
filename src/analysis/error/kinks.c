/* Kinks are sampled for, since the analysis of formulas misses those of a callback, of sqrt(x^2) and those that a
   parameter has moved, and the lateral axis never has repeated knots. A kink on a simple breakpoint shows within no
   element, yet lowers the order, and makes collocation converge to a wrong limit. */
#include "analysis/error/kinks.h"

#include "problem/curves.h"

/* A turn is a kink if it exceeds `least_turn` radians, and `spike` times the turns two samples away. */
static const PetscReal least_turn = 1e-3, spike = 20;

/* The turns of rounded heights cancel between chords of this many steps, and that of a kink persists. */
enum { CHORD = 16 };

static PetscReal TurnOfChords(const FbAxis *axis, const PetscReal turns[], int at)
{
  PetscReal sum = 0;

  for (int k = at + 1 - CHORD; k < at + CHORD; k++)
    if (axis->periodic || (k > 0 && k < FB_KINK_STEPS))
      sum += turns[FbWrap(k, FB_KINK_STEPS)] * (1 - (PetscReal)abs(k - at) / CHORD);
  return sum;
}

/* The mean turn of the chords on both sides estimates the curvature, and their difference the noise. A kink between two
   samples gives one of them at least half of its turn. */
static PetscBool PersistsOverChords(const FbAxis *axis, const PetscReal turns[], int at)
{
  const PetscReal before = TurnOfChords(axis, turns, at - 2 * CHORD), after = TurnOfChords(axis, turns, at + 2 * CHORD);
  const PetscReal ratio = (TurnOfChords(axis, turns, at) - (before + after) / 2) / turns[at];

  return (PetscBool)(ratio > 0.5 && ratio < 2.5 && PetscAbsReal(after - before) < PetscAbsReal(turns[at]));
}

static PetscBool HasKink(const FbAxis *axis, PetscReal from, PetscReal to)
{
  for (PetscInt e = FbAxisLocate(axis, from).element; e <= FbAxisLocate(axis, to).element; e++)
    if (FbAxisWidth(axis, e) == 0) return PETSC_TRUE;
  return PETSC_FALSE;
}

PetscErrorCode FbKeepKinks(const FbAxis *axis, PetscReal turns[FB_KINK_STEPS])
{
  enum { STEPS = FB_KINK_STEPS };
  const int  margin = axis->periodic ? 0 : 4;
  PetscReal *all;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc1(STEPS, &all));
  PetscCall(PetscArraycpy(all, turns, STEPS));
  for (int k = 0; k < STEPS; k++) {
    const PetscReal size = PetscAbsReal(all[k]);
    const PetscBool is_corner =
        (PetscBool)(k >= margin && k <= STEPS - margin && size > least_turn &&
                    size > spike * PetscAbsReal(all[FbWrap(k - 2, STEPS)]) &&
                    size > spike * PetscAbsReal(all[(k + 2) % STEPS]) && PersistsOverChords(axis, all, k) &&
                    !HasKink(axis, (k - 2.) / STEPS, (k + 2.) / STEPS));

    turns[k] = is_corner ? size : 0;
  }
  PetscCall(PetscFree(all));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static FbVec3 Chord(const FbJet points[], const PetscReal z[], int k)
{
  return FbLifted(FbPlus(points[k + 1].value, -1, points[k].value), z[k + 1] - z[k]);
}

/* Searches the line along axis d at the position `other` on the other axis of the base. */
static PetscErrorCode SearchLine(const FbPatch *patch, int d, PetscReal other, FbVec3 *where)
{

  FbFault    ignored = {0};
  PetscReal *t, *z, *turns;
  FbJet     *points;

  PetscFunctionBeginUser;
  PetscCall(
      PetscMalloc4(FB_KINK_STEPS + 1, &points, FB_KINK_STEPS + 1, &t, FB_KINK_STEPS + 1, &z, FB_KINK_STEPS, &turns));
  for (int k = 0; k <= FB_KINK_STEPS; k++) {
    t[k] = d == FB_ALONG ? (PetscReal)k / FB_KINK_STEPS : other;
    z[k] = patch->problem->stack.width * (d == FB_ALONG ? other : (PetscReal)k / FB_KINK_STEPS);
  }
  PetscCall(FbProblemTraceSheet(patch->problem, FB_FIXED_CURVE, 0, FB_KINK_STEPS + 1, t, z, points, NULL, &ignored));
  for (int k = 0; k < FB_KINK_STEPS && !ignored.kind; k++) {
    const FbVec3 in = Chord(points, z, k ? k - 1 : FB_KINK_STEPS - 1), out = Chord(points, z, k),
                 normal = FbCross3(in, out);
    const FbVec2 up     = patch->problem->domain == FB_DOMAIN_STRIP ? (FbVec2){0, 1} : points[k].value;

    turns[k] = copysign(PetscSqrtReal(FbDot3(normal, normal) / (FbDot3(in, in) * FbDot3(out, out))),
                        FbDot3(FbCross3(normal, in), FbLifted(up, 0)));
  }
  if (!ignored.kind) PetscCall(FbKeepKinks(&patch->space.axis[d], turns));
  for (int k = 0; k < FB_KINK_STEPS && !ignored.kind; k++)
    if (turns[k] > 0) *where = FbStackPlace(&patch->problem->stack, points[k].value, z[k]);
  PetscCall(PetscFree4(points, t, z, turns));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbFindKink(const FbPatch *patch, FbVec3 *where)
{
  const PetscBool varies_in_z = FbProblemReads(patch->problem, FB_FIXED_CURVE, FB_VAR_BIT(FB_VAR_Z));
  const int       each        = varies_in_z ? FB_KINK_LINES : 1;
  PetscMPIInt     rank, ranks;

  PetscFunctionBeginUser;
  *where = (FbVec3){NAN, NAN, NAN};
  PetscCallMPI(MPI_Comm_rank(patch->space.comm, &rank));
  PetscCallMPI(MPI_Comm_size(patch->space.comm, &ranks));
  for (int line = rank; line < (varies_in_z ? 2 : 1) * each && PetscIsNanReal(where->x); line += ranks)
    PetscCall(SearchLine(patch, line / each, (line % each + 0.5) / each, where));
  PetscFunctionReturn(PETSC_SUCCESS);
}
