/* What the tests of curve files share: a text to build, a curve read from it, and measures of its shape. */
#ifndef FB_TESTS_CURVES_H
#define FB_TESTS_CURVES_H

#include "files.h"
#include "io/curve_file.h"

#include <stdarg.h>

#define RING             ((FbCurveRequest){.ring = PETSC_TRUE, .periodic = PETSC_TRUE, .span = 2 * PETSC_PI})
#define STRIP(length)    ((FbCurveRequest){.span = (length)})
#define PERIODIC(length) ((FbCurveRequest){.periodic = PETSC_TRUE, .span = (length)})

static FbCurveFile curve;

static inline PetscErrorCode Forget(void)
{
  PetscFunctionBeginUser;
  PetscCall(PetscFree(curve.abscissae));
  PetscCall(PetscFree(curve.values));
  PetscCall(FbShapeDestroy(&curve.shape));
  PetscCall(FbSoundingsDestroy(&curve.soundings));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static inline FbVec2 At(PetscReal t)
{
  return FbShapeEvaluate(curve.shape, t).value;
}

/* The name says nothing of the format. Any shape must have its ends in their places. */
static inline PetscErrorCode Read(const char text[], FbCurveRequest request)
{
  PetscFunctionBeginUser;
  PetscCall(Forget());
  ON_RANK_0(Store("t.csv", text, strlen(text)));
  PetscCall(FbCurveFileRead(WORLD, "-test", "t.csv", request, &curve));
  if (!curve.shape) PetscFunctionReturn(PETSC_SUCCESS);
  CHECK(request.ring ? At(0).x == At(1).x : At(0).x == 0 && At(1).x == request.span);
  CHECK(!request.periodic || At(0).y == At(1).y);
  PetscFunctionReturn(PETSC_SUCCESS);
}

#define REFUSED(text, request, phrase) CHECK_RAISES(Read(text, request), PETSC_ERR_FILE_UNEXPECTED, phrase)

#define CHECK_ACCOUNT(expected)                                                                                        \
  PetscCheck(!strcmp(curve.description, expected), PETSC_COMM_SELF, PETSC_ERR_PLIB, "\"%s\", not \"%s\"",              \
             curve.description, expected)

typedef struct {
  size_t length;
  char   bytes[1 << 20];
} Text;

static inline void Append(Text *text, const char format[], ...) PETSC_ATTRIBUTE_FORMAT(2, 3);
static inline void Append(Text *text, const char format[], ...)
{
  va_list arguments;

  va_start(arguments, format);
  text->length += (size_t)vsnprintf(text->bytes + text->length, sizeof text->bytes - text->length, format, arguments);
  va_end(arguments);
}

static inline PetscInt Arcs(void)
{
  const PetscReal *breakpoints;

  return FbShapeBreakpoints(curve.shape, &breakpoints) + 1;
}

/* Where arc k starts; 1 after the last. */
static inline PetscReal Break(PetscInt k)
{
  const PetscReal *breakpoints;
  const PetscInt   count = FbShapeBreakpoints(curve.shape, &breakpoints);

  return k == 0 ? 0 : k > count ? 1 : breakpoints[k - 1];
}

/* -∫ y dx, by Gauss's three points on many panels: the area within a ring, and minus that under a bed. */
static inline PetscReal Area(void)
{
  enum { PANELS = 64 };
  PetscReal area = 0;

  for (PetscInt k = 0; k < Arcs(); k++)
    for (int panel = 0; panel < PANELS; panel++)
      for (int node = -1; node <= 1; node++) {
        const PetscReal width = (Break(k + 1) - Break(k)) / PANELS;
        const FbJet     jet   = FbShapeEvaluate(curve.shape, Break(k) + width * (panel + 0.5 + node * sqrt(0.15)));

        area -= width * (node ? 5 : 8) / 18 * jet.value.y * jet.first.x;
      }
  return area;
}

/* The breakpoints, and the start of a closed shape, where the direction jumps; or where either derivative does. */
static inline PetscInt Jumps(int closed, int any_derivative)
{
  PetscInt count = 0;

  for (PetscInt k = !closed; k < Arcs(); k++) {
    const FbJet a         = FbShapeEvaluate(curve.shape, nextafter(k ? Break(k) : 1, 0)),
                b         = FbShapeEvaluate(curve.shape, Break(k));
    const PetscReal scale = FbNorm(b.first);

    if (any_derivative)
      count += FbSeparation(a.first, b.first) > 1e-8 * scale ||
               FbSeparation(a.second, b.second) > 1e-6 * (scale + FbNorm(b.second));
    else count += fabs(atan2(FbCross(a.first, b.first), FbDot(a.first, b.first))) > 1e-6;
  }
  return count;
}

static inline PetscInt Corners(int closed)
{
  return Jumps(closed, 0);
}

static inline PetscInt SingularPoints(int closed)
{
  return Jumps(closed, 1);
}

/* How far the shape strays from an ellipse with these half-axes, as a share of them. */
static inline PetscReal OffEllipse(FbVec2 centre, PetscReal a, PetscReal b)
{
  PetscReal worst = 0;

  for (int k = 0; k <= 1000; k++) {
    const FbVec2 at = FbPlus(At(k / 1000.0), -1, centre);

    worst = PetscMax(worst, fabs(hypot(at.x / a, at.y / b) - 1));
  }
  return worst;
}

static inline PetscReal NearestBreak(FbVec2 point)
{
  PetscReal least = INFINITY;

  for (PetscInt k = 0; k <= Arcs(); k++) least = PetscMin(least, FbSeparation(At(Break(k)), point));
  return least;
}

#endif
