/* The flow depends on X = x - ct alone, so the local acceleration is -c ∂v/∂X. Vectors here are as a patch has them: y
   is up, and z is lateral. */
#include "wave/kinematics.h"

#include "analysis/probe.h"
#include "base/traps.h"
#include "space/elements.h"
#include "spline/powers.h"
#include "wave/measure.h"
#include "wave/profile.h"

static const PetscReal margin = 1e-9; /* a point this share of the depth outside the water is on its boundary */
enum { BATCH = 4096 }; /* points, for which a parametrisation is searched and the vorticity integrated at one time */

typedef struct {
  const FbWaveProblem *wave;
  const FbWave        *numbers;
  FbPatch              patch;               /* whose ghosted arrays are views of the present point's element */
  FbElements           u, coordinates[2];   /* for the points of a batch */
  FbPowers            *powers[FB_MAX_AXES]; /* of each element */
  FbWaveProfile        profile;
  PetscReal            datum, bed;
  FbWavePoints         points;
  FbWaveMotion         motion;
} Flow;

/* The image of a point in the part that was solved for, and the signs of the mirrors between them. */
typedef struct {
  FbVec3    point;
  PetscReal side, lateral_side;
  PetscBool is_still; /* beyond a solitary wave, or below a deep one */
} Image;

/* u, and the velocity in the wave's frame with its derivative by x. */
typedef struct {
  PetscReal u;
  FbVec3    velocity, rate;
} Stream;

/* Into [-half, half], for the period 2 half. */
static PetscReal Fold(PetscReal x, PetscReal half)
{
  return PetscAbsReal(x) <= half ? x : x - 2 * half * rint(x / (2 * half));
}

static Image ImageOf(const Flow *flow, PetscInt k)
{
  const FbProblem   *problem = flow->patch.problem;
  const FbWavePoints points  = flow->points;
  const PetscReal    moved   = points.x[k] - (points.t ? flow->numbers->celerity * points.t[k] : 0);
  const PetscReal    x       = FbWaveIsSolitary(&flow->wave->spec) ? moved : Fold(moved, problem->span);
  const PetscReal    y       = flow->datum + (points.height ? points.height[k] : 0);
  const PetscReal    z       = points.lateral ? Fold(points.lateral[k], problem->stack.width) : 0;
  const PetscBool    beyond  = (PetscBool)(FbWaveIsSolitary(&flow->wave->spec) && PetscAbsReal(x) > problem->span);

  if (isnan(x + z)) return (Image){{NAN, NAN, NAN}, 1, 1, PETSC_FALSE};
  return (Image){{PetscMin(PetscAbsReal(x), problem->span), y, PetscMin(PetscAbsReal(z), problem->stack.width)},
                 x < 0 ? -1 : 1,
                 z < 0 ? -1 : 1,
                 (PetscBool)(beyond || (FbWaveIsDeep(&flow->wave->spec) && y < flow->bed))};
}

static PetscErrorCode Expand(const FbAxis *axis, FbPowers *powers[])
{
  PetscFunctionBeginUser;
  PetscCall(PetscMalloc1(axis->elements, powers));
  for (PetscInt e = 0; e < axis->elements; e++)
    if (FbAxisWidth(axis, e) > 0) FbAxisExpand(axis, e, (*powers)[e]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void SetPoint(const Flow *flow, int d, PetscReal position, FbRulePoint on[FB_MAX_AXES])
{
  const FbAxis *axis = &flow->patch.space.axis[d];
  const FbSite  site = FbAxisLocate(axis, position);

  on[d].element  = site.element;
  on[d].position = position;
  FbPowersBasis(axis, site, (const FbPowers *)&flow->powers[d][site.element], on[d].basis);
}

/* u and its derivatives to the second order, numbered as those of a line. */
static void Differentiate(const FbPatch *patch, const FbRulePoint on[FB_MAX_AXES], PetscReal u[FB_MAX_DERIVATIVES])
{
  const FbAxis *axis = patch->space.axis;

  for (int d = 0; d < FB_MAX_DERIVATIVES; d++) u[d] = 0;
  for (PetscInt b = 0; b <= axis[FB_LATERAL].degree; b++) {
    PetscReal section[FB_U_ETAETA + 1] = {0};

    for (PetscInt a = 0; a <= axis[FB_ALONG].degree; a++) {
      const PetscReal *row =
          FbGhostedAt(&patch->u, on[FB_ALONG].element + a, on[FB_LATERAL].element + b, on[FB_ACROSS].element);
      PetscReal across[3] = {row[0], 0, 0};

      for (PetscInt c = 1; c <= axis[FB_ACROSS].degree; c++) /* differences keep a constant exact */
        for (int d = 0; d < 3; d++) across[d] += on[FB_ACROSS].basis[d][c] * (row[c] - row[0]);
      section[FB_U] += on[FB_ALONG].basis[0][a] * across[0];
      section[FB_U_XI] += on[FB_ALONG].basis[1][a] * across[0];
      section[FB_U_ETA] += on[FB_ALONG].basis[0][a] * across[1];
      section[FB_U_XIXI] += on[FB_ALONG].basis[2][a] * across[0];
      section[FB_U_XIETA] += on[FB_ALONG].basis[1][a] * across[1];
      section[FB_U_ETAETA] += on[FB_ALONG].basis[0][a] * across[2];
    }
    for (int d = 0; d <= FB_U_ETAETA; d++) u[d] += on[FB_LATERAL].basis[0][b] * section[d];
    u[FB_U_ZETA] += on[FB_LATERAL].basis[1][b] * section[FB_U];
    u[FB_U_XIZETA] += on[FB_LATERAL].basis[1][b] * section[FB_U_XI];
    u[FB_U_ZETAETA] += on[FB_LATERAL].basis[1][b] * section[FB_U_ETA];
  }
}

/* A step in x is the step (p, q) in ξ and η, which changes the map's tangents and the derivatives of u. */
static Stream StreamAt(const FbPatch *patch, const FbRuling *ruling, const FbRulePoint on[FB_MAX_AXES])
{
  const PetscReal narrowness = 1 / patch->problem->stack.width;
  PetscReal       u[FB_MAX_DERIVATIVES];
  FbFrames        storage;
  const FbLineMap map   = FbMapLine(patch->map, ruling, 2, 1, &on[FB_ACROSS].position, &storage);
  const FbFrame   frame = FbFrameAt(map, 0);
  const FbTilt    tilt  = FbTiltAt(map, 0);
  const FbTriad   X     = FbTriadAt(map, 0);
  const PetscReal p = frame.eta.y / FbTriadJ(X), q = -frame.xi.y / FbTriadJ(X);
  const FbTriad   change = {.tangent = {FbLifted(FbPlus(FbScaled(p, frame.xixi), q, frame.xieta), 0),
                                        FbLifted(FbPlus(FbScaled(p, tilt.xiz), q, tilt.etaz), 0),
                                        FbLifted(FbPlus(FbScaled(p, frame.xieta), q, frame.etaeta), 0)}};

  Differentiate(patch, on, u);
  const FbVec3 gradient = FbTriadGradient(X, (PetscReal[]){u[FB_U_XI], narrowness * u[FB_U_ZETA], u[FB_U_ETA]});
  const FbVec3 rate     = FbTriadGradientChange(X, gradient, change,
                                                (PetscReal[]){p * u[FB_U_XIXI] + q * u[FB_U_XIETA],
                                                              narrowness * (p * u[FB_U_XIZETA] + q * u[FB_U_ZETAETA]),
                                                              p * u[FB_U_XIETA] + q * u[FB_U_ETAETA]});

  if (patch->problem->stack.is_3d) return (Stream){u[FB_U], gradient, rate};
  return (Stream){u[FB_U], {gradient.y, -gradient.x, 0}, {rate.y, -rate.x, 0}};
}

/* Without a parametrisation the rulings stand upright on a level bed, so there is nothing to search for. Returns false
   if the surface over the kth point of the batch is yet to be fetched. */
static PetscBool UprightRuling(Flow *flow, PetscInt k, FbVec3 point, FbRulePoint on[FB_MAX_AXES], FbRuling *ruling)
{
  FbPatch    *patch = &flow->patch;
  const FbJet bed   = {.value = {point.x, flow->bed}, .first = {patch->problem->span, 0}};
  PetscReal   coordinates[2][FB_JET_SIZE];
  PetscBool   has = PETSC_TRUE;

  SetPoint(flow, FB_ALONG, point.x / patch->problem->span, on);
  if (patch->problem->stack.is_3d) SetPoint(flow, FB_LATERAL, point.z / patch->problem->stack.width, on);
  for (int c = 0; c < 2; c++)
    if (!FbElementsView(&flow->coordinates[c], k, (PetscInt[]){on[FB_ALONG].element, on[FB_LATERAL].element, 0},
                        &patch->surface.coordinates[c]))
      has = PETSC_FALSE;
  if (!has) return PETSC_FALSE;
  const FbSheetJet sheet =
      FbSurfaceJet(&patch->surface, patch->problem, (FbBasePoint){{&on[FB_ALONG], &on[FB_LATERAL]}}, coordinates);

  *ruling = (FbRuling){
      .fixed = bed, .span = FbJetPlus(sheet.along, -1, bed), .free = sheet.along, .free_lean = sheet.lateral};
  return PETSC_TRUE;
}

static PetscBool WantsStream(FbWaveMotion motion)
{
  return (PetscBool)(motion.velocity || motion.acceleration || motion.pressure);
}

/* At the kth point of the batch, unless it `waits` for coefficients. On a parametrisation, `at` has its parameters. */
static PetscErrorCode Look(Flow *flow, PetscInt k, Image image, FbVec2 at, PetscReal *surface, Stream *stream,
                           PetscBool *waits)
{
  const FbPatch *patch           = &flow->patch;
  FbRulePoint    on[FB_MAX_AXES] = {[FB_LATERAL].basis = {{1}}};
  FbRuling       ruling;

  PetscFunctionBeginUser;
  *waits   = PETSC_FALSE;
  *surface = NAN;
  *stream  = (Stream){NAN, {NAN, NAN, NAN}, {NAN, NAN, NAN}};
  if (isnan(image.point.x)) PetscFunctionReturn(PETSC_SUCCESS);
  if (patch->surface.placed) {
    const PetscReal position = flow->motion.elevation ? FbWaveProfilePosition(&flow->profile, image.point.x) : NAN;

    if (!isnan(position)) *surface = FbCurveJet(flow->profile.curve, patch->problem, position).value.y;
    if (isnan(at.x) || !WantsStream(flow->motion)) PetscFunctionReturn(PETSC_SUCCESS);
    SetPoint(flow, FB_ALONG, PetscClipInterval(at.x, 0, 1), on);
    PetscCall(FbCurveRulings(patch, flow->profile.curve, 1, &on[FB_ALONG].position, &ruling));
  } else {
    *waits = (PetscBool)!UprightRuling(flow, k, image.point, on, &ruling);
    if (*waits) PetscFunctionReturn(PETSC_SUCCESS);
    *surface = ruling.free.value.y;
    at.y     = (image.point.y - flow->bed) / ruling.span.value.y;
    if (FbWaveIsDeep(&flow->wave->spec) && at.y < 0) at.y = 0;
    if (!(PetscAbsReal(at.y - 0.5) <= 0.5 + margin) || !WantsStream(flow->motion)) PetscFunctionReturn(PETSC_SUCCESS);
  }
  SetPoint(flow, FB_ACROSS, PetscClipInterval(at.y, 0, 1), on);
  *waits = (PetscBool)!FbElementsView(&flow->u, k, (PetscInt[]){on[0].element, on[1].element, on[2].element},
                                      &flow->patch.u);
  if (*waits) PetscFunctionReturn(PETSC_SUCCESS);
  *stream = StreamAt(patch, &ruling, on);
  if (!image.is_still) PetscFunctionReturn(PETSC_SUCCESS);
  *stream = (Stream){
      stream->u, {flow->wave->flow.is_rotational ? stream->velocity.x : flow->numbers->bed_speed, 0, 0}, {0, 0, 0}};
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void Store(const Flow *flow, PetscInt k, FbVec3 vector, PetscReal components[])
{
  if (!components) return;
  const int  dimension = flow->patch.problem->stack.is_3d ? 3 : 2;
  PetscReal *own       = components + (size_t)dimension * (size_t)k;

  own[0]             = vector.x;
  own[1]             = vector.z;
  own[dimension - 1] = vector.y;
}

/* In the solution the stream's x component is even in x, and the others are odd. */
static void Report(const Flow *flow, PetscInt k, Image image, Stream stream)
{
  const PetscReal c = flow->numbers->celerity, s = image.side, l = image.lateral_side;
  const FbVec3    v = stream.velocity, rate = stream.rate;

  Store(flow, k, (FbVec3){c - v.x, -s * v.y, -s * l * v.z}, flow->motion.velocity);
  Store(flow, k, FbScaled3(c, (FbVec3){s * rate.x, rate.y, l * rate.z}), flow->motion.acceleration);
}

/* Collective. A rank calls it when its points wait, and when it is done until no rank's do. */
static PetscErrorCode Fetch(Flow *flow, PetscBool waits, PetscBool *some_wait)
{
  int any = waits;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &any, 1, MPI_INT, MPI_LOR, flow->patch.space.comm));
  *some_wait = (PetscBool)any;
  if (!any) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FbElementsFetch(&flow->u));
  for (int c = 0; c < 2; c++) PetscCall(FbElementsFetch(&flow->coordinates[c]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode EvaluateBatch(Flow *flow, PetscInt first, PetscInt count)
{
  const FbWaveMotion motion = flow->motion;
  Image             *images;
  FbVec2            *at;
  PetscReal         *u, *speeds_squared, *y;
  PetscBool         *waits, again = PETSC_TRUE;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc6(count, &waits, count, &images, count, &at, count, &u, count, &speeds_squared, count, &y));
  for (PetscInt k = 0; k < count; k++) {
    waits[k]  = PETSC_TRUE;
    images[k] = ImageOf(flow, first + k);
    y[k]      = images[k].point.y;
    at[k]     = (FbVec2){images[k].point.x, FbWaveIsDeep(&flow->wave->spec) && y[k] < flow->bed ? flow->bed : y[k]};
  }
  if (flow->patch.surface.placed && WantsStream(motion))
    PetscCall(FbProbeParameters(&flow->patch, flow->profile.curve, count, at, at));
  while (again) { /* a point may wait for the surface, and then for u */
    again = PETSC_FALSE;
    for (PetscInt k = 0; k < count; k++) {
      PetscReal surface;
      Stream    stream;

      if (!waits[k]) continue;
      PetscCall(Look(flow, k, images[k], at[k], &surface, &stream, &waits[k]));
      if (waits[k]) {
        again = PETSC_TRUE;
        continue;
      }
      if (motion.elevation) motion.elevation[first + k] = surface - flow->datum;
      Report(flow, first + k, images[k], stream);
      u[k]              = isnan(stream.u) ? 0 : stream.u;
      speeds_squared[k] = FbDot3(stream.velocity, stream.velocity);
    }
    if (again) PetscCall(Fetch(flow, again, &again));
  }
  if (motion.pressure)
    PetscCall(
        FbWavePressure(&flow->wave->spec, flow->patch.problem, count, u, speeds_squared, y, motion.pressure + first));
  PetscCall(PetscFree6(waits, images, at, u, speeds_squared, y));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbWaveEvaluate(const FbWaveProblem *wave, const FbWave *numbers, const FbPatch *patch,
                              const FbCurve *curve, FbWavePoints points, FbWaveMotion motion)
{
  Flow flow = {
      .wave    = wave,
      .numbers = numbers,
      .patch   = {.problem = patch->problem, .map = patch->map, .space = patch->space, .surface = patch->surface},
      .datum   = wave->spec.datum == FB_DATUM_MEAN ? wave->level : 0,
      .bed     = wave->level - wave->flow.depth,
      .points  = points,
      .motion  = motion};
  PetscErrorCode error = PETSC_SUCCESS;
  FbTraps        traps;

  PetscFunctionBeginUser;
  PetscCall(FbElementsCreate(&patch->space, &patch->u, PetscMin(BATCH, points.count), &flow.u));
  for (int c = 0; c < 2; c++)
    PetscCall(FbElementsCreate(&patch->surface.space, &patch->surface.coordinates[c], PetscMin(BATCH, points.count),
                               &flow.coordinates[c]));
  for (int d = 0; d < FB_MAX_AXES; d++) PetscCall(Expand(&patch->space.axis[d], &flow.powers[d]));
  if (patch->surface.placed) flow.profile = FbWaveProfileOf(curve, patch->problem);
  FbTrapsHold(&traps);
  for (PetscInt first = 0, count; first < points.count && !error; first += count) {
    count = PetscMin(BATCH, points.count - first);
    error = EvaluateBatch(&flow, first, count);
  }
  FbTrapsRestore(&traps);
  for (PetscBool some_wait = PETSC_TRUE; some_wait;) PetscCall(Fetch(&flow, PETSC_FALSE, &some_wait));
  for (int d = 0; d < FB_MAX_AXES; d++) PetscCall(PetscFree(flow.powers[d]));
  PetscCall(FbElementsDestroy(&flow.u));
  for (int c = 0; c < 2; c++) PetscCall(FbElementsDestroy(&flow.coordinates[c]));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}
