/* A cubic is fitted by least squares to each sliding window of seven points, as a function over its chord. When the
   stride between the points doubles, the residual of a smooth curve grows 16-fold, and that of noise stays the same. */
#include "outline/noise.h"

#include "outline/pixels.h"

#include <math.h>

enum {
  HALF        = 3,
  WINDOW      = 2 * HALF + 1,
  TERMS       = 4,
  BLOCK       = 32,  /* neighbouring windows, which are judged together */
  MOST_LAG    = 200, /* a pattern with a longer period leaves most windows smooth */
  MOST_SHARED = 4, /* the longest stride at which noise is sought, unless it hides the curve or a tolerance covers it */
  FEWEST_STAIRS  = 64, /* points of a staircase, which may list only the ends of its runs; scatter needs many */
  FEWEST_STRIDES = 32  /* along the whole curve */
};

/* The level of the noise is that of the roughest fifth of the curve, so a part may be clean. */
static const PetscReal rough_quantile = 0.8;

/* A residual below this share of its block's median counts as zero. Of noisy triples, 6% are that straight. */
static const PetscReal vanishing = 0.1, most_drawn = 0.45;

/* Of σ. A window with more holds a corner: normal noise gives that once in 500 windows. */
static const PetscReal widest_residual = 2.2;

/* Residuals at two strides that agree within the first factor are noise; within the second, they have levelled off. */
static const PetscReal plateau = 2, whole = 1.25;

/* Growth by less than this factor, against 16 for a smooth curve, means noise or rounding. */
static const PetscReal rough_growth = 6;

/* In σ: the shortest chord of a window whose direction the noise does not hide. */
static const PetscReal clear_chord = 15;

/* Noise above the first share of the size is the shape itself. Below the second, or below the share of a step that
   turns it by a tenth of a degree, noise does a spline through the points no harm. */
static const PetscReal largest = 0.01, smallest = 1e-6, harmless_turn = 1e-3;

/* An aerofoil's points were mostly designed, and only sharp turns are its corners: its noise must turn steps by 4°. */
static const PetscReal harmless_on_aerofoil = 0.03;

/* Rounding to a unit gives a σ of 0.29 units. */
static const PetscReal of_rounding = 0.29, most_of_rounding = 0.5;

/* The correlation of residuals that makes a pattern. That of noise stays below 0.4 at all lags, even with 200
   points. */
static const PetscReal repeating = 0.55;

/* The residuals of all windows, at one stride. */
typedef struct {
  PetscBool  of_graph;             /* the cubics are functions of x */
  PetscInt   stride, first, count; /* window w has its centre at the point first + w */
  PetscReal *rms, *centre;         /* of each: the residual per degree of freedom, and that at its centre */
  PetscReal *chords, *levels;      /* of each window, and of each block */
  PetscReal  deviation, chord;     /* in all */
} Residuals;

static PetscReal Dot(const PetscReal a[], const PetscReal b[])
{
  PetscReal sum = 0;

  for (int k = 0; k < WINDOW; k++) sum += a[k] * b[k];
  return sum;
}

static void Orthogonalise(PetscReal from[], const PetscReal part[])
{
  const PetscReal square = Dot(part, part), share = square > PETSC_SMALL ? Dot(from, part) / square : 0;

  for (int k = 0; k < WINDOW; k++) from[k] -= share * part[k];
}

/* Least squares, by the polynomials that are orthogonal on the window's abscissae. */
static void FitWindow(const FbPoints *points, Residuals *all, PetscInt w)
{
  const PetscInt  i = all->first + w, reach = HALF * all->stride;
  const FbVec2    across = FbPlus(FbPointAt(points, i + reach), -1, FbPointAt(points, i - reach));
  const FbVec2    chord  = {across.x, all->of_graph ? 0 : across.y};
  const PetscReal length = FbNorm(chord);
  PetscReal       u[WINDOW], v[WINDOW], terms[TERMS][WINDOW];

  all->chords[w] = length;
  all->rms[w] = all->centre[w] = 0;
  if (length == 0) return;
  for (int k = 0; k < WINDOW; k++) {
    const FbVec2 offset = FbPlus(FbPointAt(points, i + (k - HALF) * all->stride), -1, points->at[i]);

    u[k] = FbDot(chord, offset) / (length * length);
    v[k] = FbCross(chord, offset) / length;
  }
  for (int d = 0; d < TERMS; d++) {
    for (int k = 0; k < WINDOW; k++) terms[d][k] = d ? u[k] * terms[d - 1][k] : 1;
    for (int lower = 0; lower < d; lower++) Orthogonalise(terms[d], terms[lower]);
    Orthogonalise(v, terms[d]);
  }
  all->rms[w]    = sqrt(Dot(v, v) / (WINDOW - TERMS));
  all->centre[w] = v[HALF];
}

/* Whether the polyline is straight or has a right angle at a point, to within a distance. */
static int IsDrawn(const FbPoints *points, PetscInt i, PetscReal distance)
{
  const FbVec2 in  = FbPlus(points->at[i], -1, FbPointAt(points, i - 1)),
               out = FbPlus(FbPointAt(points, i + 1), -1, points->at[i]);

  return PetscMin(fabs(FbCross(in, out)), fabs(FbDot(in, out))) <= distance * PetscMin(FbNorm(in), FbNorm(out));
}

/* The median residual of a block; or 0 if it has exact parts, and so corners and no noise. */
static PetscErrorCode MeasureBlock(const FbPoints *points, const Residuals *all, PetscInt first, PetscReal *level)
{
  PetscReal sorted[BLOCK];
  int       drawn = 0;

  PetscFunctionBeginUser;
  PetscCall(PetscArraycpy(sorted, all->rms + first, BLOCK));
  PetscCall(PetscSortReal(BLOCK, sorted));
  *level = sorted[BLOCK / 2];
  for (PetscInt w = first; w < first + BLOCK; w++) drawn += IsDrawn(points, all->first + w, vanishing * *level);
  if (sorted[0] < vanishing * *level || drawn > most_drawn * BLOCK) *level = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The root mean square of the residuals that are of about this size. */
static PetscReal TrimmedMean(const Residuals *all, PetscReal level)
{
  PetscReal sum = 0, count = 0;

  for (PetscInt w = 0; w < all->count; w++)
    if (all->rms[w] > vanishing * level && all->rms[w] < widest_residual * level) sum += PetscSqr(all->rms[w]), count++;
  return count > 0 ? sqrt(sum / count) : 0;
}

static PetscErrorCode Measure(const FbPoints *points, PetscInt stride, Residuals *all)
{
  PetscFunctionBeginUser;
  all->stride = stride;
  all->first  = points->closed ? 0 : HALF * stride;
  all->count  = points->count - 2 * all->first;
  for (PetscInt w = 0; w < all->count; w++) FitWindow(points, all, w);

  const PetscInt blocks = all->count / BLOCK;
  for (PetscInt b = 0; b < blocks; b++) PetscCall(MeasureBlock(points, all, b * BLOCK, &all->levels[b]));
  PetscCall(PetscSortReal(blocks, all->levels));
  PetscCall(PetscSortReal(all->count, all->chords));
  all->deviation = TrimmedMean(all, all->levels[(PetscInt)(rough_quantile * (PetscReal)blocks)]);
  all->chord     = all->chords[all->count / 2];
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Whether the residuals repeat, as those of teeth do, between windows that share no point. They are clipped at their
   mean size, so that a few corners do not decide. */
static int HasPattern(const Residuals *all)
{
  PetscReal mean = 0;

  for (PetscInt w = 0; w < all->count; w++) mean += fabs(all->centre[w]) / (PetscReal)all->count;
  for (PetscInt lag = WINDOW * all->stride; lag <= PetscMin(WINDOW * all->stride + MOST_LAG, all->count / 4); lag++) {
    PetscReal product = 0, square = 0;

    for (PetscInt w = lag; w < all->count; w++) {
      const PetscReal a = PetscClipInterval(all->centre[w], -mean, mean),
                      b = PetscClipInterval(all->centre[w - lag], -mean, mean);

      product += a * b;
      square += (a * a + b * b) / 2;
    }
    if (product > repeating * square) return 1;
  }
  return 0;
}

/* How many neighbours share an error. Independent errors have second differences √6 times their size, and errors that
   are shared by m points have about m times less. */
static PetscInt CorrelationLength(const Residuals *all)
{
  const PetscReal *r    = all->centre;
  PetscReal        size = 0, differences = 0;

  for (PetscInt w = 1; w < all->count - 1; w++) {
    size += fabs(r[w]);
    differences += fabs(r[w - 1] - 2 * r[w] + r[w + 1]);
  }
  return (PetscInt)round(
      PetscClipInterval(sqrt(6) * size / PetscMax(differences, PETSC_SMALL * size), 1, 2 * all->stride));
}

/* Whether the residuals may yet level off at a longer stride, as they do if neighbours share their error: along a line
   that was traced by hand, or in a filtered scan. */
static int MayLevelOff(const Residuals *near, const Residuals *wider, PetscReal rounding, PetscReal tolerance)
{
  return widest_residual * wider->deviation <= tolerance ||
         (wider->stride <= MOST_SHARED && near->deviation > rounding &&
          wider->deviation < rough_growth * near->deviation);
}

/* The noise that two strides show, whose residuals have levelled off; or none. `first` is the deviation at stride 1. */
static FbNoise ClassifyNoise(const FbPoints *points, const Residuals *near, const Residuals *wider, PetscReal first)
{
  const PetscReal size = FbPointsSize(points), step = near->chord / (PetscReal)((WINDOW - 1) * near->stride);
  const PetscReal least = PetscMax(smallest * size, (points->aerofoil ? harmless_on_aerofoil : harmless_turn) * step);

  /* Residuals that fall as the stride grows are those of teeth, which it steps over. */
  if (near->deviation <= least || near->deviation >= largest * size ||
      plateau * wider->deviation <= PetscMax(first, near->deviation) || HasPattern(near))
    return (FbNoise){0};

  const PetscInt shared = CorrelationLength(near);
  if (shared == 1) return (FbNoise){.deviation = near->deviation, .stride = 1};
  return (FbNoise){.deviation = PetscMax(near->deviation, wider->deviation), .stride = PetscMax(shared, near->stride)};
}

/* The stride doubles until the noise no longer hides the curve's direction, and the residuals no longer grow. */
static PetscErrorCode FindScatter(FbPoints *points, Residuals *near, Residuals *wider, PetscReal tolerance)
{
  const PetscReal first = near->deviation;

  PetscFunctionBeginUser;
  if (first <= most_of_rounding * points->rounding || HasPattern(near)) PetscFunctionReturn(PETSC_SUCCESS);
  while (near->deviation > 0 && near->stride * FEWEST_STRIDES <= points->count) {
    Residuals *const spent = near;

    PetscCall(Measure(points, 2 * near->stride, wider));
    const int is_clear = near->of_graph || near->chord >= clear_chord * near->deviation;

    if (is_clear && wider->deviation <= plateau * near->deviation) {
      const FbNoise noise = ClassifyNoise(points, near, wider, first);

      if (noise.deviation == 0) break;
      points->noise           = noise;
      points->noise.tolerance = tolerance;
      if (wider->deviation <= whole * near->deviation || wider->stride > MOST_SHARED) break;
    } else if (points->noise.deviation > 0 || (is_clear && !MayLevelOff(near, wider, points->rounding, tolerance)))
      break;
    near  = wider;
    wider = spent;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscBool IsGraph(const FbPoints *points)
{
  for (PetscInt i = 0; i < FbPointsSteps(points); i++)
    if (FbPointAt(points, i + 1).x <= points->at[i].x) return PETSC_FALSE;
  return PETSC_TRUE;
}

PetscErrorCode FbPointsFindNoise(FbPoints *points, PetscReal tolerance)
{
  const PetscInt n       = points->count;
  Residuals      both[2] = {{.of_graph = IsGraph(points)}, {.of_graph = IsGraph(points)}};
  PetscBool      ragged;

  PetscFunctionBeginUser;
  points->noise = (FbNoise){0};
  if (n < FEWEST_STAIRS) PetscFunctionReturn(PETSC_SUCCESS);
  for (Residuals *r = both; r < both + 2; r++)
    PetscCall(PetscMalloc4(n, &r->rms, n, &r->centre, n, &r->chords, n / BLOCK, &r->levels));
  PetscCall(Measure(points, 1, &both[0]));

  const PetscReal pitch = FbPixelPitch(points, &ragged);
  if (pitch == 0) {
    if (n >= FB_MANY_POINTS) PetscCall(FindScatter(points, &both[0], &both[1], tolerance));
  } else if (ragged && HasPattern(&both[0])) points->rounding = 0; /* teeth of one digit */
  else {
    /* Windows of neighbouring pixels are too short to show a ragged edge. */
    PetscCall(Measure(points, ragged ? 4 : 1, &both[0]));
    points->noise =
        (FbNoise){PetscMax(TrimmedMean(&both[0], pitch), of_rounding * pitch), ragged ? 2 : 1, pitch, tolerance};
  }
  for (Residuals *r = both; r < both + 2; r++) PetscCall(PetscFree4(r->rms, r->centre, r->chords, r->levels));
  PetscFunctionReturn(PETSC_SUCCESS);
}
