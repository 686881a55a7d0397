/* A problem as the user states it, before anything is parsed. It owns nothing. */
#ifndef FB_PROBLEM_SPEC_H
#define FB_PROBLEM_SPEC_H

#include "formula/formula.h"
#include "freebound.h"
#include "outline/polygon.h"
#include "outline/shape.h"

enum { FB_DATUM_COUNT = FB_RIGHT_FLUX + 1 };

/* At most one of a formula, a callback, a function and a table; or for a curve of two formulas in t, a shape and a
 * polygon. */
typedef struct {
  const char      *formula;
  FbCallback      *callback;
  FbFunction      *function;
  const char      *arguments;
  void            *context;
  PetscInt         count;
  const PetscReal *abscissae, *values;
  const char      *x, *y;
  FbShape         *shape;
  const FbPolygon *polygon;
  const char      *account; /* of how a file was understood */
} FbDatumSpec;

typedef struct {
  const char *name;
  PetscReal   value;
} FbParameterSpec;

typedef enum { FB_FREE_OUTSIDE, FB_FREE_INSIDE } FbFreeSide;

typedef enum { FB_END_AUTO, FB_END_PINNED, FB_END_SLIDING } FbEndKind;

typedef struct {
  FbDomain            domain;
  PetscBool           axisymmetric;
  FbEndKind           ends[2];
  const char         *angles[2], *constraints; /* formulas, or NULL */
  FbSides             sides;
  FbFreeSide          free_side;         /* of a ring with no first guess */
  const char         *length, *knots[2]; /* formulas; NULL for the default */
  FbDatumSpec         data[FB_DATUM_COUNT];
  FbDefinitionLookup *lookup;
  void               *lookup_context;
  PetscInt            parameter_count; /* names whose values may change after parsing */
  FbParameterSpec     parameters[FB_MAX_PARAMETERS];
  PetscInt            unknown_count; /* the last of them, which the constraints determine */
} FbProblemSpec;

/* The option that gives each datum, and the values of -fb_domain and -fb_sides. */
extern const char *const FbDatumOptions[FB_DATUM_COUNT];
extern const char *const FbSidesNames[3];

static inline PetscBool FbDatumIsCurve(FbDatum datum)
{
  return (PetscBool)(datum >= FB_FIXED_CURVE && datum <= FB_EXACT_CURVE);
}

/* The sides of a ring are joined, and those of half a ring lie on the axis. */
static inline FbSides FbSpecSides(const FbProblemSpec *spec)
{
  return spec->domain == FB_DOMAIN_STRIP ? spec->sides : spec->axisymmetric ? FB_SIDES_NEUMANN : FB_SIDES_PERIODIC;
}

static inline PetscBool FbSpecIsPeriodic(const FbProblemSpec *spec)
{
  return (PetscBool)(FbSpecSides(spec) == FB_SIDES_PERIODIC);
}

static inline PetscBool FbDatumIsGiven(const FbDatumSpec *datum)
{
  return (PetscBool)(datum->formula || datum->callback || datum->function || datum->count || datum->x || datum->y ||
                     datum->shape || datum->polygon);
}

/* The formulas of a problem, with its definitions and parameters; `values` gets the parameters' addresses. */
PetscErrorCode FbSpecCreateFormulas(const FbProblemSpec *spec, FbFormulas *formulas, PetscReal *values[]);

/* The value of an option that takes a constant formula. */
PetscErrorCode FbSpecConstant(const FbProblemSpec *spec, const char option[], const char text[], PetscReal *value);

/* The range of the abscissa: the strip's length, or 2π, or π for half a ring. */
PetscErrorCode FbSpecSpan(const FbProblemSpec *spec, PetscReal *span);

#endif
