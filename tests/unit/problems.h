/* Problems in which every term is present, for tests of the schemes. */
#ifndef FB_TESTS_PROBLEMS_H
#define FB_TESTS_PROBLEMS_H

#include "check.h"

#include "scheme/system.h"

enum { DIRICHLET, PERIODIC, NEUMANN, OUTSIDE, INSIDE, SHAPES };

/* They have the parameters a and b. */
static inline FbProblemSpec GeneralSpec(int shape)
{
  FbProblemSpec spec = {.domain          = shape < OUTSIDE ? FB_DOMAIN_STRIP : FB_DOMAIN_ANNULUS,
                        .sides           = {shape < OUTSIDE ? (FbSides)shape : FB_SIDES_PERIODIC},
                        .length          = "2*pi",
                        .knots           = {[FB_ALONG] = "t + 0.05*sin(2*pi*t)", [FB_ACROSS] = "t*(3 - t)"},
                        .parameter_count = 2,
                        .parameters      = {{"a", 0.3}, {"b", 1.5}}};

  spec.data[FB_SOURCE].formula        = "a*sin(u + y)*cos(x) + y^2";
  spec.data[FB_FLUX].formula          = shape == OUTSIDE ? "-b - 0.2*sin(x + y)" : "b + 0.2*sin(x + y)";
  spec.data[FB_FREE_VALUE].formula    = "0.1*y^2 + a*sin(x)*cos(y)";
  spec.data[FB_FIXED_VALUE].formula   = "0.1*y^2 + 0.2*a*sin(x)";
  spec.data[FB_FIXED_CURVE].formula   = shape < OUTSIDE ? "0.5*a*cos(x)" : "1.5 + 0.2*a*cos(2*theta)";
  spec.data[FB_INITIAL_CURVE].formula = shape < OUTSIDE    ? "1.3 + 0.2*sin(x + 1)"
                                        : shape == OUTSIDE ? "2.5 + 0.1*sin(theta)"
                                                           : "0.7 + 0.05*sin(theta)";
  return spec;
}

/* What the values of Spec3D() come to on its sides. Their derivative by a sliding edge does not vary along that
   edge, and only then is the Jacobian's exact. */
#define LAYER_SIDE_VALUE "0.1*z + 0.1*sin(x + 2*y)"
#define TUBE_END_VALUE   "0.1*r + 0.1*sin(theta)"

/* A layer, or a tube. `lateral` are its sides in y, or its ends. */
static inline FbProblemSpec Spec3D(int shape, FbSides lateral)
{
  FbProblemSpec spec = GeneralSpec(shape);

  spec.width                   = "pi";
  spec.sides[FB_LATERAL]       = lateral;
  spec.knots[FB_LATERAL]       = "t - 0.04*sin(2*pi*t)";
  spec.data[FB_SOURCE].formula = "a*sin(u + 2*y)*cos(x + 2*z) + cos(2*y - 2*z)";
  spec.data[FB_FLUX].formula   = shape == OUTSIDE ? "-b - 0.2*sin(x + 2*y - 2*z)" : "b + 0.2*sin(x + 2*y - 2*z)";
  if (shape < OUTSIDE) {
    spec.data[FB_FREE_VALUE].formula    = LAYER_SIDE_VALUE " + a*sin(x)*sin(2*y)*cos(z)";
    spec.data[FB_FIXED_VALUE].formula   = LAYER_SIDE_VALUE " + 0.2*a*sin(x)*sin(2*y)";
    spec.data[FB_FIXED_CURVE].formula   = "0.5*a*cos(x - 2*y + 1)";
    spec.data[FB_INITIAL_CURVE].formula = "1.3 + 0.2*sin(x + 1)*cos(2*y + 1)";
  } else {
    spec.data[FB_FREE_VALUE].formula  = TUBE_END_VALUE " + a*sin(2*z)*sin(x)*cos(y)";
    spec.data[FB_FIXED_VALUE].formula = TUBE_END_VALUE " + 0.2*a*sin(2*z)*sin(x)";
    spec.data[FB_FIXED_CURVE].formula = "1.5 + 0.2*a*cos(2*theta + 2*z + 1)";
    spec.data[FB_INITIAL_CURVE].formula =
        shape == OUTSIDE ? "2.5 + 0.1*sin(theta - 2*z)" : "0.7 + 0.05*sin(theta - 2*z)";
  }
  return spec;
}

/* A second map: X = B + b(η) (T - B) + (w, 0), where b = η + η (1 - η) / 3 and w = amplitude η (1 - η) sin 2πξ. */
static inline void TraceBent(const FbRuling *ruling, int order, PetscInt count, const PetscReal eta[], FbFrames *frames,
                             void *amplitude)
{
  const PetscReal k = 2 * PETSC_PI, a = *(PetscReal *)amplitude, angle = k * ruling->position;
  const FbJet     wave = {{a * sin(angle), 0}, {a * k * cos(angle), 0}, {-a * k * k * sin(angle), 0}};
  const FbJet     bend = FbJetPlus(wave, 1. / 3, ruling->span); /* the factor of η (1 - η) */

  for (PetscInt q = 0; q < count; q++) {
    const PetscReal arch[3] = {eta[q] * (1 - eta[q]), 1 - 2 * eta[q], -2};
    const FbJet     X       = FbJetPlus(FbJetPlus(ruling->fixed, eta[q], ruling->span), arch[0], bend);
    const FbJet     X_eta   = FbJetPlus(ruling->span, arch[1], bend);
    const FbVec2    all[]   = {X.value, X.first, X_eta.value, X.second, X_eta.first, FbScaled(arch[2], bend.value)};

    for (int m = 0; m <= FB_U_ETAETA; m++) { /* so that a reader of more than it has asked for is found out */
      frames->x[m][q] = order == 2 || m <= FB_U_ETA ? all[m].x : NAN;
      frames->y[m][q] = order == 2 || m <= FB_U_ETA ? all[m].y : NAN;
    }
    frames->share[0][q] = eta[q] + arch[0] / 3;
    frames->share[1][q] = 1 + arch[1] / 3;
    frames->share[2][q] = arch[2] / 3;
  }
}

static inline const FbMap *BentMap(void)
{
  static PetscReal   amplitude = 0.15;
  static const FbMap map       = {.trace = TraceBent, .context = &amplitude};

  return &map;
}

/* An even axis whose middle breakpoint stands `multiplicity` times. `elements` are those that are not empty, and none
 * give the constant axis. */
static inline PetscErrorCode KinkedAxis(PetscInt degree, PetscInt elements, PetscInt multiplicity, PetscBool periodic,
                                        FbAxis *axis)
{
  const PetscInt total = elements + multiplicity - 1, middle = elements / 2;
  PetscReal     *breaks;

  PetscFunctionBeginUser;
  if (!elements) {
    PetscCall(FbAxisCreateConstant(axis));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(PetscMalloc1(total + 1, &breaks));
  for (PetscInt e = 0; e <= total; e++)
    breaks[e] = (PetscReal)(e <= middle ? e : PetscMax(middle, e - multiplicity + 1)) / (PetscReal)elements;
  PetscCall(FbAxisCreate(degree, total, periodic, breaks, axis));
  PetscCall(PetscFree(breaks));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A scalar's term: the mean of the square of the height, by its coefficients. */
static inline PetscErrorCode MeanSquareHeight(const FbPatch *patch, const FbMotion *motion, void *context,
                                              PetscReal *share, PetscReal gradient[])
{
  const FbSpace *space = &patch->surface.space;

  (void)context;
  for (PetscInt k = 0; k < FbSpaceOwnedCount(space); k++) {
    const FbBaseIndex at     = FbBaseIndexOf(space->own, k);
    const PetscReal   height = *FbGhostedAt(&patch->surface.coordinates[FB_HEIGHT], at.i, at.j, 0);

    *share += FbSpaceWeight(space, k) * height * height;
    if (gradient)
      gradient[k] += 2 * FbSpaceWeight(space, k) * height * FbMotionDirection(motion, FB_HEIGHT, at.i, at.j);
  }
  return PETSC_SUCCESS;
}

/* Entries in [-size, size]. */
static inline PetscErrorCode RandomVector(uint64_t *seed, PetscReal size, Vec vector)
{
  PetscInt   first, end;
  PetscReal *entries;

  PetscFunctionBeginUser;
  PetscCall(VecGetOwnershipRange(vector, &first, &end));
  PetscCall(VecGetArrayWrite(vector, &entries));
  for (PetscInt k = first; k < end; k++)
    entries[k - first] = size * (2 * Random(&(uint64_t){*seed * 1000003 + (uint64_t)k}) - 1);
  PetscCall(VecRestoreArrayWrite(vector, &entries));
  ++*seed;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* |actual - expected| / |expected|; it overwrites `actual`. */
static inline PetscErrorCode RelativeDifference(Vec actual, Vec expected, PetscReal *difference)
{
  PetscReal size;

  PetscFunctionBeginUser;
  PetscCall(VecNorm(expected, NORM_2, &size));
  PetscCall(VecAXPY(actual, -1, expected));
  PetscCall(VecNorm(actual, NORM_2, difference));
  *difference /= size;
  PetscFunctionReturn(PETSC_SUCCESS);
}

#endif
