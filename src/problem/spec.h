/* A problem as the user states it, before anything is parsed. It owns nothing. */
#ifndef FB_PROBLEM_SPEC_H
#define FB_PROBLEM_SPEC_H

#include "formula/formula.h"
#include "freebound.h"
#include "outline/polygon.h"
#include "outline/shape.h"

enum { FB_DATUM_COUNT = FB_EXACT_CURVE + 1 };

/* At most one of a formula, a callback and a table; or for a curve of two formulas in t, a shape and a polygon. */
typedef struct {
  const char      *formula;
  FbCallback      *callback;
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

typedef struct {
  FbDomain            domain;
  FbSides             sides;
  FbFreeSide          free_side;         /* of a ring with no first guess */
  const char         *length, *knots[2]; /* formulas; NULL for the default */
  FbDatumSpec         data[FB_DATUM_COUNT];
  FbDefinitionLookup *lookup;
  void               *lookup_context;
  PetscInt            parameter_count; /* names whose values may change after parsing */
  FbParameterSpec     parameters[FB_MAX_PARAMETERS];
} FbProblemSpec;

/* The option that gives each datum, and the values of -fb_domain and -fb_sides. */
extern const char *const FbDatumOptions[FB_DATUM_COUNT];
extern const char *const FbSidesNames[3];

static inline PetscBool FbDatumIsCurve(FbDatum datum)
{
  return (PetscBool)(datum >= FB_FIXED_CURVE);
}

static inline PetscBool FbSpecIsPeriodic(const FbProblemSpec *spec)
{
  return (PetscBool)(spec->domain == FB_DOMAIN_ANNULUS || spec->sides == FB_SIDES_PERIODIC);
}

static inline PetscBool FbDatumIsGiven(const FbDatumSpec *datum)
{
  return (PetscBool)(datum->formula || datum->callback || datum->count || datum->x || datum->y || datum->shape ||
                     datum->polygon);
}

/* The formulas of a problem, with its definitions and parameters; `values` gets the parameters' addresses. */
PetscErrorCode FbSpecCreateFormulas(const FbProblemSpec *spec, FbFormulas *formulas, PetscReal *values[]);

/* The value of an option that takes a constant formula. */
PetscErrorCode FbSpecConstant(const FbProblemSpec *spec, const char option[], const char text[], PetscReal *value);

/* The range of the abscissa: the strip's length, or 2π. */
PetscErrorCode FbSpecSpan(const FbProblemSpec *spec, PetscReal *span);

#endif
