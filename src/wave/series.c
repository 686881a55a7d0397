/* With the elevation e and the bed's speed s, the two series are

     k e = Σ E_j cos jkx,    u = s (y - bed) - √(G / k³) Σ B_j cos jkx sinh jk(y - bed) / cosh jkd.

   Both are least squares on the surface, where u is constant. An error in a harmonic function is largest on the
   boundary, so the second fits at least as well below. */
#include "wave/series.h"

#include "wave/profile.h"

enum { POINTS = 4 * FB_MOST_TERMS + 1 }; /* from crest to trough, so that a sharp crest aliases little */
enum { PATIENCE = 16 };                  /* terms without a gain, after which a fit ends */

static const PetscReal gain      = 0.9;   /* a smaller one is noise */
static const PetscReal slack     = 1.5;   /* terms that gain less in all are not worth a wave maker's while */
static const PetscReal dependent = 1e-11; /* a term that adds this little to the others would fit with rounding */
static const PetscReal unequal   = 1e-4;  /* crests differ by more than this share of the height, and meshes by less */

typedef struct {
  PetscReal k, depth, top;                               /* the last is the crest's elevation */
  PetscReal elevation[POINTS], cosine[2 * (POINTS - 1)]; /* the second over a whole period */
  FbVec2    velocity[POINTS];                            /* less the uniform stream */
} Surface;

typedef PetscReal Term(const Surface *surface, PetscInt j, PetscInt point);

/* cos jkx and sin jkx at a point. */
static PetscReal Cosine(const Surface *surface, PetscInt j, PetscInt point)
{
  return surface->cosine[j * point % (2 * (POINTS - 1))];
}

static PetscReal Sine(const Surface *surface, PetscInt j, PetscInt point)
{
  return surface->cosine[(j * point + 3 * (POINTS - 1) / 2) % (2 * (POINTS - 1))];
}

/* sinh or cosh jk(y - bed), for the sign -1 or 1, over cosh jkd; and over exp(jk top), lest it overflow. */
static PetscReal Growth(const Surface *surface, PetscInt j, PetscInt point, PetscReal sign)
{
  const PetscReal jk = (PetscReal)j * surface->k, e = surface->elevation[point];

  return PetscExpReal(jk * (e - surface->top)) * (1 + sign * PetscExpReal(-2 * jk * (surface->depth + e))) /
         (1 + PetscExpReal(-2 * jk * surface->depth));
}

static PetscReal StreamTerm(const Surface *surface, PetscInt j, PetscInt point)
{
  return j ? Cosine(surface, j, point) * Growth(surface, j, point, -1) : 1;
}

/* By the trapezoidal rule, in which the cosines are orthogonal. */
static PetscReal Product(const PetscReal a[], const PetscReal b[])
{
  PetscReal sum = 0;

#pragma omp simd reduction(+ : sum)
  for (int i = 0; i < POINTS; i++) sum += a[i] * b[i];
  return sum - (a[0] * b[0] + a[POINTS - 1] * b[POINTS - 1]) / 2;
}

/* Takes the part along a unit vector out of another, and returns it. */
static PetscReal Remove(const PetscReal unit[], PetscReal from[])
{
  const PetscReal part = Product(unit, from);

  for (int i = 0; i < POINTS; i++) from[i] -= part * unit[i];
  return part;
}

/* A QR factorisation by Gram and Schmidt, done twice, which grows by a term at a time. Term 0 is the constant. */
typedef struct {
  PetscReal Q[FB_MOST_TERMS + 1][POINTS], R[FB_MOST_TERMS + 1][FB_MOST_TERMS + 1]; /* by columns */
  PetscReal parts[FB_MOST_TERMS + 1], misfits[FB_MOST_TERMS + 1];
} Factors;

static PetscBool AddTerm(const Surface *surface, Term *term, PetscInt j, Factors *factors, PetscReal residual[])
{
  PetscReal *column = factors->Q[j], *R = factors->R[j];

  for (int i = 0; i < POINTS; i++) column[i] = term(surface, j, i);
  const PetscReal size = PetscSqrtReal(Product(column, column));

  for (int pass = 0; pass < 2; pass++)
    for (PetscInt m = 0; m < j; m++) R[m] = (pass ? R[m] : 0) + Remove(factors->Q[m], column);
  R[j] = PetscSqrtReal(Product(column, column));
  if (R[j] <= dependent * size) return PETSC_FALSE;
  for (int i = 0; i < POINTS; i++) column[i] /= R[j];
  factors->parts[j]   = Remove(column, residual);
  factors->misfits[j] = 0;
  for (int i = 0; i < POINTS; i++) factors->misfits[j] = PetscMax(factors->misfits[j], PetscAbsReal(residual[i]));
  return PETSC_TRUE;
}

/* The least-squares fit by the first `count` terms. */
static void Solve(const Factors *factors, PetscInt count, FbSeries *series)
{
  *series = (FbSeries){.count = count};
  for (PetscInt j = count; j > 0; j--) {
    PetscReal part = factors->parts[j];

    for (PetscInt m = count; m > j; m--) part -= series->terms[m - 1] * factors->R[m][j];
    series->terms[j - 1] = part / factors->R[j][j];
  }
}

/* Fits the elevation, with the fewest terms that come within the error or near the best fit. */
static void Fit(const Surface *surface, Term *term, PetscReal error, Factors *factors, FbSeries *series)
{
  PetscReal residual[POINTS];
  PetscInt  best = 1, count = 0;

  memcpy(residual, surface->elevation, sizeof residual);
  for (PetscInt j = 0; j <= PetscMin(FB_MOST_TERMS, best + PATIENCE) && AddTerm(surface, term, j, factors, residual);
       j++) {
    if (j == 1 || (j && factors->misfits[j] < gain * factors->misfits[best])) count = best = j;
    if (j && factors->misfits[best] <= error) break;
  }
  Solve(factors, count, series);
}

/* Bernoulli's law gives the velocity on the surface more accurately than ∇u does. */
static void Sample(const FbWaveProblem *wave, const FbWaveProfile *profile, const FbWave *numbers, Surface *surface)
{
  surface->k     = 2 * PETSC_PI / numbers->length;
  surface->depth = wave->flow.depth;
  surface->top   = numbers->crest - wave->level;
  for (int i = 0; i < 2 * (POINTS - 1); i++) surface->cosine[i] = PetscCosReal(PETSC_PI * i / (POINTS - 1));
  for (int i = 0; i < POINTS; i++) {
    const PetscReal x         = PetscMin(numbers->length / 2 * i / (POINTS - 1), profile->problem->span);
    const FbJet     jet       = FbCurveJet(profile->curve, profile->problem, FbWaveProfilePosition(profile, x));
    const PetscReal curvature = FbCurvature(jet, FbCurveNormal(jet, FbProblemOrientation(profile->problem)));
    const PetscReal energy    = numbers->head - wave->spec.gravity * jet.value.y - wave->spec.tension * curvature;

    surface->elevation[i] = jet.value.y - wave->level;
    surface->velocity[i] =
        FbPlus((FbVec2){-numbers->bed_speed, 0}, PetscSqrtReal(2 * PetscMax(energy, 0)) / FbNorm(jet.first), jet.first);
  }
}

/* Over the height. */
static PetscReal SurfaceMisfit(const Surface *surface, const FbSeries *series, PetscReal height)
{
  PetscReal misfit = 0;

  for (int i = 0; i < POINTS; i++) {
    PetscReal rest = surface->elevation[i];

    for (PetscInt j = 1; j <= series->count; j++) rest -= series->terms[j - 1] * Cosine(surface, j, i);
    misfit = PetscMax(misfit, PetscAbsReal(rest));
  }
  return misfit / height;
}

/* Over the wave's greatest velocity. The series is that of the elevation in the stream's terms. */
static PetscReal VelocityMisfit(const Surface *surface, const FbSeries *series, PetscReal speed)
{
  PetscReal misfit = 0, greatest = 0;

  for (int i = 0; i < POINTS; i++) {
    FbVec2 rest = surface->velocity[i];

    for (PetscInt j = 1; j <= series->count; j++)
      rest = FbPlus(
          rest, speed * (PetscReal)j * surface->k * series->terms[j - 1],
          (FbVec2){Cosine(surface, j, i) * Growth(surface, j, i, 1), Sine(surface, j, i) * Growth(surface, j, i, -1)});
    misfit   = PetscMax(misfit, FbNorm(rest));
    greatest = PetscMax(greatest, FbNorm(surface->velocity[i]));
  }
  return misfit / greatest;
}

/* A long tail of the stream's terms may fit only the mesh's error in the elevation, and a wave maker's cosh jkd
   overflows on it. Bisection finds the last term that counts for the velocity. */
static void Shorten(const Surface *surface, const Factors *factors, PetscReal speed, FbSeries *series)
{
  const PetscReal allowed = slack * VelocityMisfit(surface, series, speed);

  for (PetscInt too_few = 0; series->count - too_few > 1;) {
    FbSeries shorter;

    Solve(factors, (too_few + series->count) / 2, &shorter);
    if (VelocityMisfit(surface, &shorter, speed) <= allowed) *series = shorter;
    else too_few = shorter.count;
  }
}

static PetscBool HasEqualCrests(const FbWaveProfile *profile, const FbWave *numbers, PetscInt crests)
{
  for (PetscInt half = 2; half <= crests; half++) {
    const PetscReal position =
        FbWaveProfilePosition(profile, profile->problem->span * ((PetscReal)half / (PetscReal)crests));
    const PetscReal y = FbCurveJet(profile->curve, profile->problem, position).value.y;

    if (PetscAbsReal(y - (half % 2 ? numbers->trough : numbers->crest)) > unequal * numbers->height) return PETSC_FALSE;
  }
  return PETSC_TRUE;
}

PetscErrorCode FbWaveFitSeries(const FbWaveProblem *wave, const FbProblem *problem, const FbCurve *curve,
                               PetscReal error, FbWave *result)
{
  FbSeries *E = &result->surface_modes, *B = &result->stream_modes;
  Surface  *surface;
  Factors  *factors;

  PetscFunctionBeginUser;
  if (FbWaveIsSolitary(&wave->spec) || wave->spec.width > 0) PetscFunctionReturn(PETSC_SUCCESS);
  const FbWaveProfile profile = FbWaveProfileOf(curve, problem);

  if (FbWaveOverhangs(&profile) || !HasEqualCrests(&profile, result, wave->spec.crests))
    PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscMalloc2(1, &surface, 1, &factors));
  Sample(wave, &profile, result, surface);
  const PetscReal k = surface->k;

  Fit(surface, Cosine, error, factors, E);
  result->modes_error = SurfaceMisfit(surface, E, result->height);
  for (PetscInt j = 0; j < E->count; j++) E->terms[j] *= k;
  if (!wave->flow.is_rotational && wave->spec.gravity > 0) {
    Fit(surface, StreamTerm, error, factors, B);
    Shorten(surface, factors, result->bed_speed, B);
    result->modes_error = PetscMax(result->modes_error, VelocityMisfit(surface, B, result->bed_speed));
    for (PetscInt j = 1; j <= B->count; j++)
      B->terms[j - 1] *= result->bed_speed * PetscSqrtReal(k * k * k / wave->spec.gravity) *
                         PetscExpReal(-(PetscReal)j * k * surface->top);
  }
  PetscCall(PetscFree2(surface, factors));
  PetscFunctionReturn(PETSC_SUCCESS);
}
