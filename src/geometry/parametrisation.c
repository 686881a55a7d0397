#include "geometry/parametrisation.h"

#include "base/lanes.h"
#include "spline/powers.h"

enum { TERMS = FB_MAX_DEGREE + 1 };

/* The end of the axis belongs to its last element. */
static FbSite Locate(const FbParametrisation *parametrisation, PetscReal position, FbBasis basis)
{
  const FbAxis *axis = &parametrisation->axis[0];
  const FbSite  site = position < 1 ? FbAxisLocate(axis, PetscMax(position, 0)) : (FbSite){axis->elements - 1, 1};

  FbAxisBasis(axis, site, basis);
  return site;
}

/* The splines of the columns' feet and tops. */
static void Ends(const FbParametrisation *parametrisation, FbSite site, FbBasis basis, FbJet *foot, FbJet *top)
{
  *foot = *top = (FbJet){0};
  for (PetscInt k = 0; k <= parametrisation->axis[0].degree; k++) {
    const FbParametrisationColumn *column     = &parametrisation->columns[site.element + k];
    const PetscReal                weights[3] = {basis[0][k], basis[1][k], basis[2][k]};

    *foot = FbJetPlus(*foot, 1, FbJetTimes((FbJet){.value = column->foot}, weights));
    *top  = FbJetPlus(*top, 1, FbJetTimes((FbJet){.value = column->top}, weights));
  }
}

static FbFooting Place(PetscReal position, void *context)
{
  const FbParametrisation *parametrisation = context;
  FbFooting                footing         = {0};
  PetscReal                t[TERMS];
  FbJet                    foot, top;
  FbBasis                  basis;
  const FbSite             site = Locate(parametrisation, position, basis);

  for (PetscInt k = 0; k <= parametrisation->axis[0].degree; k++) {
    t[k]              = parametrisation->columns[site.element + k].t;
    footing.direction = FbPlus(footing.direction, basis[0][k], parametrisation->columns[site.element + k].direction);
  }
  FbBasisCombine(parametrisation->axis[0].degree, (const FbBasis *)&basis, t, footing.t);
  footing.t[0] = PetscClipInterval(footing.t[0], parametrisation->pieces[site.element][0],
                                   parametrisation->pieces[site.element][1]);
  if (footing.t[0] < 0 || footing.t[0] > 1) footing.t[0] -= PetscFloorReal(footing.t[0]);
  Ends(parametrisation, site, basis, &foot, &top);
  footing.start = FbPlus(parametrisation->map.origin, 1, top.value);
  return footing;
}

/* The part of the map that does not move, on one line and one element across, as polynomials in the fraction of that
   element. They are those of x, y, x_ξ and y_ξ, and then of x_ξξ and y_ξξ. */
typedef struct {
  PetscInt  element;
  PetscReal terms[TERMS][6];
} Segment;

/* What the points of one line share. */
typedef struct {
  const FbParametrisation *parametrisation;
  FbSite                   site;
  FbBasis                  basis;
  FbJet                    misfit, move;
} Line;

FB_INLINE void Combine(PetscInt count, int order, const Line *line, PetscInt element, Segment *segment)
{
  const FbParametrisation *parametrisation = line->parametrisation;
  const PetscInt           size            = count * FB_PARAMETRISATION_PARTS;
  PetscReal                sums[3][TERMS * FB_PARAMETRISATION_PARTS];
  const PetscInt           leap   = parametrisation->axis[1].elements * size;
  const PetscReal         *powers = parametrisation->powers + line->site.element * leap + element * size;

  for (int d = 0; d < 3; d++) {
    FB_SIMD
    for (PetscInt at = 0; at < size; at++) {
      PetscReal sum = 0;

      for (PetscInt k = 0; k < count && d <= order; k++) sum += line->basis[d][k] * powers[k * leap + at];
      sums[d][at] = sum;
    }
  }
  for (PetscInt n = 0; n < count; n++) {
    const PetscInt at    = n * FB_PARAMETRISATION_PARTS;
    const FbJet    faded = FbJetTimes(line->misfit, (PetscReal[]){sums[0][at + FB_PARAMETRISATION_FADE],
                                                                  sums[1][at + FB_PARAMETRISATION_FADE],
                                                                  sums[2][at + FB_PARAMETRISATION_FADE]});
    const FbVec2   all[] = {faded.value, faded.first, faded.second};

    for (PetscInt d = 0; d <= order; d++) {
      segment->terms[n][2 * d]     = sums[d][at + FB_PARAMETRISATION_X] + all[d].x;
      segment->terms[n][2 * d + 1] = sums[d][at + FB_PARAMETRISATION_Y] + all[d].y;
    }
  }
  segment->element = element;
}

/* A segment for each lane of a vector. The points of a tile change theirs seldom. */
typedef struct {

  PetscReal from[FB_LANES], until[FB_LANES]; /* the η that it serves, beyond the axis too */
  PetscReal start[FB_LANES], rate[FB_LANES], terms[TERMS][6][FB_LANES];
  Segment   last;
} Lanes;

FB_INLINE void FillLane(PetscInt count, int order, const Line *line, PetscReal eta, int lane, Lanes *lanes)
{
  const PetscReal *breaks = line->parametrisation->axis[1].breaks;
  const PetscInt   last   = line->parametrisation->axis[1].elements - 1;
  PetscInt         e      = PetscMax(lanes->last.element, 0);

  while (e < last && eta >= breaks[e + 1]) e++;
  while (e > 0 && eta < breaks[e]) e--;
  if (e != lanes->last.element) Combine(count, order, line, e, &lanes->last);
  lanes->from[lane]  = e ? breaks[e] : -1;
  lanes->until[lane] = e < last ? breaks[e + 1] : 2;
  lanes->start[lane] = breaks[e];
  lanes->rate[lane]  = 1 / (breaks[e + 1] - breaks[e]);
  for (PetscInt n = 0; n < count; n++)
    for (int c = 0; c < 2 * (order + 1); c++) lanes->terms[n][c][lane] = lanes->last.terms[n][c];
}

/* Horner's scheme, with the derivatives by η, for one coordinate at the points from k on. */
FB_INLINE void Evaluate(PetscInt count, int order, const Lanes *lanes, const PetscReal points[], int c,
                        const PetscReal move[3], PetscReal origin, PetscInt k, FbLineArray X[])
{
  const FbLanes eta = FB_LOAD(points), rate = FB_LOAD(lanes->rate), fraction = (eta - FB_LOAD(lanes->start)) * rate;
  FbLanes       value[3] = {0}, slope[2] = {0}, bend = {0};

  for (int d = 0; d <= order; d++) value[d] = FB_LOAD(lanes->terms[count - 1][2 * d + c]);
  for (PetscInt n = count - 2; n >= 0; n--) {
    bend = bend * fraction + 2 * slope[0];
    for (int d = 0; d < order; d++) slope[d] = slope[d] * fraction + value[d];
    for (int d = 0; d <= order; d++) value[d] = value[d] * fraction + FB_LOAD(lanes->terms[n][2 * d + c]);
  }
  FB_STORE(X[FB_U] + k)     = value[0] + eta * eta * move[0] + origin;
  FB_STORE(X[FB_U_XI] + k)  = value[1] + eta * eta * move[1];
  FB_STORE(X[FB_U_ETA] + k) = rate * slope[0] + 2 * eta * move[0];
  if (order < 2) return;
  FB_STORE(X[FB_U_XIXI] + k)   = value[2] + eta * eta * move[2];
  FB_STORE(X[FB_U_XIETA] + k)  = rate * slope[1] + 2 * eta * move[1];
  FB_STORE(X[FB_U_ETAETA] + k) = rate * rate * bend + 2 * move[0];
}

/* `count` is that of the functions on an element. The last point fills the spare lanes. */
FB_INLINE void TracePoints(PetscInt count, int order, const Line *line, PetscInt points, const PetscReal eta[],
                           FbFrames *frames)
{
  const FbJet     move   = line->move;
  const FbVec2    origin = line->parametrisation->map.origin;
  const PetscReal x[3]   = {move.value.x, move.first.x, move.second.x},
                  y[3]   = {move.value.y, move.first.y, move.second.y};
  PetscReal padded[FB_LANES];
  Lanes     lanes;

  lanes.last = (Segment){.element = -1};
  for (int lane = 0; lane < FB_LANES; lane++)
    padded[lane] = eta[PetscMin((points - 1) / FB_LANES * FB_LANES + lane, points - 1)];
  for (PetscInt k = 0; k < points; k += FB_LANES) {
    const PetscReal *here = k + FB_LANES <= points ? eta + k : padded;

    if (!k || FbAnyOutside(here, lanes.from, lanes.until))
      for (int lane = 0; lane < FB_LANES; lane++)
        if (!k || here[lane] < lanes.from[lane] || here[lane] >= lanes.until[lane])
          FillLane(count, order, line, here[lane], lane, &lanes);
    Evaluate(count, order, &lanes, here, 0, x, origin.x, k, frames->x);
    Evaluate(count, order, &lanes, here, 1, y, origin.y, k, frames->y);
    FB_STORE(frames->share[0] + k) = FB_LOAD(here) * FB_LOAD(here);
    FB_STORE(frames->share[1] + k) = 2 * FB_LOAD(here);
    if (order > 1) FB_STORE(frames->share[2] + k) = (FbLanes){0} + 2;
  }
}

FB_KERNEL static void Trace(const FbRuling *ruling, int order, PetscInt count, const PetscReal eta[], FbFrames *frames,
                            void *context)
{
  const FbParametrisation *parametrisation = context;
  const FbJet              origin          = {.value = parametrisation->map.origin};
  FbJet                    foot, top;
  Line                     line;

  if (!count) return;
  line.parametrisation = parametrisation;
  line.site            = Locate(parametrisation, ruling->position, line.basis);
  Ends(parametrisation, line.site, line.basis, &foot, &top);
  line.misfit = FbJetPlus(FbJetPlus(ruling->fixed, -1, origin), -1, foot);
  line.move   = FbJetPlus(FbJetPlus(ruling->free, -1, origin), -1, top);
  if (order < 2) FB_UNROLLED(TracePoints, parametrisation->axis[1].degree + 1, 1, &line, count, eta, frames);
  else TracePoints(parametrisation->axis[1].degree + 1, 2, &line, count, eta, frames);
}

void FbParametrisationSetMap(FbParametrisation *parametrisation)
{
  parametrisation->map.trace   = Trace;
  parametrisation->map.place   = Place;
  parametrisation->map.context = parametrisation;
}

PetscErrorCode FbParametrisationSetPoints(FbParametrisation *parametrisation, const PetscReal points[])
{
  const FbAxis  *across = &parametrisation->axis[1];
  const PetscInt p = across->degree, columns = parametrisation->axis[0].elements + p,
                 size = (p + 1) * FB_PARAMETRISATION_PARTS;
  PetscReal functions[TERMS][TERMS];

  PetscFunctionBeginUser;
  PetscCall(PetscCalloc1(columns * across->elements * size, &parametrisation->powers));
  for (PetscInt e = 0; e < across->elements; e++) {
    FbAxisExpand(across, e, functions);
    for (PetscInt i = 0; i < columns; i++) {
      const PetscReal *first  = points + (i * across->size + e) * FB_PARAMETRISATION_PARTS;
      PetscReal       *powers = parametrisation->powers + (i * across->elements + e) * size;

      /* Differences from the first point keep a thin layer clear of rounding. */
      for (int part = 0; part < FB_PARAMETRISATION_PARTS; part++) powers[part] = first[part];
      for (PetscInt k = 1; k <= p; k++)
        for (PetscInt at = 0; at < size; at++)
          powers[at] += functions[k][at / FB_PARAMETRISATION_PARTS] *
                        (first[k * FB_PARAMETRISATION_PARTS + at % FB_PARAMETRISATION_PARTS] -
                         first[at % FB_PARAMETRISATION_PARTS]);
    }
  }
  FbParametrisationSetMap(parametrisation);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbParametrisationDestroy(FbParametrisation **parametrisation)
{
  PetscFunctionBeginUser;
  if (!*parametrisation) PetscFunctionReturn(PETSC_SUCCESS);
  for (int d = 0; d < 2; d++) {
    PetscCall(FbKnotsDestroy(&(*parametrisation)->knots[d]));
    PetscCall(FbAxisDestroy(&(*parametrisation)->axis[d]));
  }
  PetscCall(PetscFree2((*parametrisation)->columns, (*parametrisation)->pieces));
  PetscCall(PetscFree((*parametrisation)->powers));
  PetscCall(PetscFree(*parametrisation));
  PetscFunctionReturn(PETSC_SUCCESS);
}
