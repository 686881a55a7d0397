/* The B-splines on [0, 1], open or periodic. */
#ifndef FB_SPLINE_AXIS_H
#define FB_SPLINE_AXIS_H

#include "base/box.h"
#include "base/index.h"

enum { FB_MIN_DEGREE = 2, FB_MAX_DEGREE = 8 };

/* Element e carries the functions e, ..., e + degree; on a periodic axis both are counted modulo `elements`.

   A breakpoint may stand up to `degree` times, but not at an open end. Each repetition is an empty element, and takes
   one derivative from the splines' smoothness there. */
typedef struct {
  PetscInt   degree, elements, size;
  PetscBool  periodic;
  PetscReal *breaks;      /* elements + 1, from 0 to 1 */
  PetscInt   least_share; /* the fewest elements for which a space takes another rank; at zero it takes all */
} FbAxis;

/* A point, as an unwrapped element and a fraction of its width. */
typedef struct {
  PetscInt  element;
  PetscReal fraction;
} FbSite;

/* The functions of an element at a point, and their first two derivatives. */
typedef PetscReal FbBasis[3][FB_MAX_DEGREE + 1];

/* The breakpoints are copied; NULL gives uniform ones. */
PetscErrorCode FbAxisCreate(PetscInt degree, PetscInt elements, PetscBool periodic, const PetscReal breaks[],
                            FbAxis *axis);
PetscErrorCode FbAxisDestroy(FbAxis *axis);

/* The lateral axis of a plane domain has degree 0 and no ends. Any rule on it has one point, in the middle. */
static inline PetscErrorCode FbAxisCreateConstant(FbAxis *axis)
{
  return FbAxisCreate(0, 1, PETSC_TRUE, NULL, axis);
}

/* Of a domain: the number of its axes on which functions vary. */
static inline int FbAxesDimension(const FbAxis axes[FB_MAX_AXES])
{
  return (axes[FB_ALONG].degree > 0) + (axes[FB_LATERAL].degree > 0) + (axes[FB_ACROSS].degree > 0);
}

/* Zero beyond an open end. */
PetscReal FbAxisWidth(const FbAxis *axis, PetscInt element);

/* Inverses of each other. A periodic axis repeats beyond [0, 1], and an open one extends its end elements. */
FbSite    FbAxisLocate(const FbAxis *axis, PetscReal position);
PetscReal FbAxisPosition(const FbAxis *axis, FbSite site);

/* The Greville abscissa of a function: the mean of its inner knots. */
FbSite FbAxisGreville(const FbAxis *axis, PetscInt function);

/* On an empty element, the values and slopes are those just after it. */
void FbAxisBasis(const FbAxis *axis, FbSite site, FbBasis basis);

/* Rounds the basis derivatives so that their sum is exactly zero. Otherwise a constant would have a second derivative
   of about ε/h², with one sign in every element, which would dominate the error on fine meshes. */
void FbMakeSumZero(PetscInt count, PetscReal derivatives[]);

/* A spline and two derivatives: from the degree + 1 coefficients of an element, or from all. */
void FbBasisCombine(PetscInt degree, const FbBasis *basis, const PetscReal coefficients[], PetscReal jet[3]);
void FbAxisEvaluate(const FbAxis *axis, FbSite site, const PetscReal coefficients[], PetscReal jet[3]);

/* Whether there is a function with that unwrapped index. */
static inline PetscBool FbAxisHas(const FbAxis *axis, PetscInt function)
{
  return (PetscBool)(axis->periodic || (function >= 0 && function < axis->size));
}

#endif
