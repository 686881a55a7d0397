#include "geometry/net.h"

#include "spline/powers.h"

enum { TERMS = FB_MAX_DEGREE + 1 };

/* The end of the axis belongs to its last element. */
static FbSite Locate(const FbNet *net, PetscReal position, FbBasis basis)
{
  const FbAxis *axis = &net->axis[0];
  const FbSite  site = position < 1 ? FbAxisLocate(axis, PetscMax(position, 0)) : (FbSite){axis->elements - 1, 1};

  FbAxisBasis(axis, site, basis);
  return site;
}

/* The splines of the columns' feet and tops. */
static void Ends(const FbNet *net, FbSite site, FbBasis basis, FbJet *foot, FbJet *top)
{
  *foot = *top = (FbJet){0};
  for (PetscInt k = 0; k <= net->axis[0].degree; k++) {
    const FbNetColumn *column     = &net->columns[site.element + k];
    const PetscReal    weights[3] = {basis[0][k], basis[1][k], basis[2][k]};

    *foot = FbJetPlus(*foot, 1, FbJetTimes((FbJet){.value = column->foot}, weights));
    *top  = FbJetPlus(*top, 1, FbJetTimes((FbJet){.value = column->top}, weights));
  }
}

static FbFooting Place(PetscReal position, void *context)
{
  const FbNet *net     = context;
  FbFooting    footing = {0};
  PetscReal    t[TERMS];
  FbJet        foot, top;
  FbBasis      basis;
  const FbSite site = Locate(net, position, basis);

  for (PetscInt k = 0; k <= net->axis[0].degree; k++) {
    t[k]              = net->columns[site.element + k].t;
    footing.direction = FbPlus(footing.direction, basis[0][k], net->columns[site.element + k].direction);
  }
  FbBasisCombine(net->axis[0].degree, (const FbBasis *)&basis, t, footing.t);
  footing.t[0] = PetscClipInterval(footing.t[0], net->pieces[site.element][0], net->pieces[site.element][1]);
  if (footing.t[0] < 0 || footing.t[0] > 1) footing.t[0] -= PetscFloorReal(footing.t[0]);
  Ends(net, site, basis, &foot, &top);
  footing.start = FbPlus(net->map.origin, 1, top.value);
  return footing;
}

/* The part of the map that does not move, on one line and one element across, as polynomials in the fraction of that
   element. They are those of x, y, x_ξ and y_ξ, and then of x_ξξ and y_ξξ. */
typedef struct {
  PetscReal start, end;
  PetscReal terms[TERMS][6];
} Segment;

FB_INLINE void Combine(const FbNet *net, FbSite site, FbBasis basis, FbJet misfit, PetscInt element, int order,
                       Segment *segment)
{
  const PetscInt p = net->axis[1].degree, size = (p + 1) * FB_NET_PARTS;
  PetscReal      sums[3][TERMS * FB_NET_PARTS] = {{0}};

  for (PetscInt k = 0; k <= p; k++) {
    const PetscReal *powers = net->powers + ((site.element + k) * net->axis[1].elements + element) * size;

    for (int d = 0; d <= order; d++)
      for (PetscInt at = 0; at < size; at++) sums[d][at] += basis[d][k] * powers[at];
  }
  for (PetscInt n = 0; n <= p; n++) {
    const PetscInt at    = n * FB_NET_PARTS;
    const FbJet    faded = FbJetTimes(
           misfit, (PetscReal[]){sums[0][at + FB_NET_FADE], sums[1][at + FB_NET_FADE], sums[2][at + FB_NET_FADE]});
    const FbVec2 all[] = {faded.value, faded.first, faded.second};

    for (PetscInt d = 0; d < 3; d++) {
      segment->terms[n][2 * d]     = sums[d][at + FB_NET_X] + all[d].x;
      segment->terms[n][2 * d + 1] = sums[d][at + FB_NET_Y] + all[d].y;
    }
  }
  segment->start = net->axis[1].breaks[element];
  segment->end   = net->axis[1].breaks[element + 1];
}

/* Horner's scheme, with the derivatives by η. */
FB_INLINE void Evaluate(const Segment *segment, PetscInt degree, int order, PetscReal eta, FbFrame *frame)
{
  const PetscReal rate = 1 / (segment->end - segment->start), fraction = (eta - segment->start) * rate;
  PetscReal       value[6] = {0}, slope[4] = {0}, bend[2] = {0};

  for (PetscInt n = degree; n >= 0; n--) {
    for (int c = 0; c < 2 && order > 1; c++) bend[c] = bend[c] * fraction + 2 * slope[c];
    for (int c = 0; c < 4; c++) slope[c] = slope[c] * fraction + value[c];
    for (int c = 0; c < (order > 1 ? 6 : 4); c++) value[c] = value[c] * fraction + segment->terms[n][c];
  }
  *frame = (FbFrame){{value[0], value[1]},
                     {value[2], value[3]},
                     {rate * slope[0], rate * slope[1]},
                     {value[4], value[5]},
                     {rate * slope[2], rate * slope[3]},
                     {rate * rate * bend[0], rate * rate * bend[1]}};
}

FB_INLINE void Store(FbFrames *frames, int derivative, PetscInt k, FbVec2 value)
{
  frames->x[derivative][k] = value.x;
  frames->y[derivative][k] = value.y;
}

FB_INLINE void TraceLine(const FbNet *net, const FbRuling *ruling, int order, PetscInt count, const PetscReal eta[],
                         FbFrames *frames)
{
  enum { KEPT = 4 }; /* the points of a tile go back and forth over as many elements as a vector has lanes */
  const FbJet  origin = {.value = net->map.origin};
  Segment      segments[KEPT];
  FbJet        foot, top;
  FbBasis      basis;
  FbFrame      frame;
  const FbSite site = Locate(net, ruling->position, basis);

  Ends(net, site, basis, &foot, &top);
  const FbJet misfit = FbJetPlus(FbJetPlus(ruling->fixed, -1, origin), -1, foot),
              move   = FbJetPlus(FbJetPlus(ruling->free, -1, origin), -1, top);

  for (int s = 0; s < KEPT; s++) segments[s].start = -1;
  for (PetscInt k = 0, e = 0; k < count; k++) {
    const PetscReal *breaks = net->axis[1].breaks, b = eta[k] * eta[k];

    while (e < net->axis[1].elements - 1 && eta[k] >= breaks[e + 1]) e++;
    while (e > 0 && eta[k] < breaks[e]) e--;
    Segment *segment = &segments[e % KEPT];

    if (segment->start != breaks[e]) Combine(net, site, basis, misfit, e, order, segment);
    Evaluate(segment, net->axis[1].degree, order, eta[k], &frame);
    Store(frames, FB_U, k, FbPlus(FbPlus(frame.point, b, move.value), 1, origin.value));
    Store(frames, FB_U_XI, k, FbPlus(frame.xi, b, move.first));
    Store(frames, FB_U_ETA, k, FbPlus(frame.eta, 2 * eta[k], move.value));
    frames->share[0][k] = b;
    frames->share[1][k] = 2 * eta[k];
    if (order < 2) continue;
    Store(frames, FB_U_XIXI, k, FbPlus(frame.xixi, b, move.second));
    Store(frames, FB_U_XIETA, k, FbPlus(frame.xieta, 2 * eta[k], move.first));
    Store(frames, FB_U_ETAETA, k, FbPlus(frame.etaeta, 2, move.value));
    frames->share[2][k] = 2;
  }
}

FB_KERNEL static void Trace(const FbRuling *ruling, int order, PetscInt count, const PetscReal eta[], FbFrames *frames,
                            void *net)
{
  if (order < 2) TraceLine(net, ruling, 1, count, eta, frames);
  else TraceLine(net, ruling, 2, count, eta, frames);
}

PetscErrorCode FbNetSetPoints(FbNet *net, const PetscReal points[])
{
  const FbAxis  *across = &net->axis[1];
  const PetscInt p = across->degree, columns = net->axis[0].elements + p, size = (p + 1) * FB_NET_PARTS;
  PetscReal      functions[TERMS][TERMS];

  PetscFunctionBeginUser;
  PetscCall(PetscCalloc1(columns * across->elements * size, &net->powers));
  for (PetscInt e = 0; e < across->elements; e++) {
    FbAxisExpand(across, e, functions);
    for (PetscInt i = 0; i < columns; i++) {
      const PetscReal *first  = points + (i * across->size + e) * FB_NET_PARTS;
      PetscReal       *powers = net->powers + (i * across->elements + e) * size;

      /* Differences from the first point keep a thin layer clear of rounding. */
      for (int part = 0; part < FB_NET_PARTS; part++) powers[part] = first[part];
      for (PetscInt k = 1; k <= p; k++)
        for (PetscInt at = 0; at < size; at++)
          powers[at] += functions[k][at / FB_NET_PARTS] *
                        (first[k * FB_NET_PARTS + at % FB_NET_PARTS] - first[at % FB_NET_PARTS]);
    }
  }
  net->map.trace   = Trace;
  net->map.place   = Place;
  net->map.context = net;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbNetDestroy(FbNet **net)
{
  PetscFunctionBeginUser;
  if (!*net) PetscFunctionReturn(PETSC_SUCCESS);
  for (int d = 0; d < 2; d++) {
    PetscCall(FbKnotsDestroy(&(*net)->knots[d]));
    PetscCall(FbAxisDestroy(&(*net)->axis[d]));
  }
  PetscCall(PetscFree2((*net)->columns, (*net)->pieces));
  PetscCall(PetscFree((*net)->powers));
  PetscCall(PetscFree(*net));
  PetscFunctionReturn(PETSC_SUCCESS);
}
