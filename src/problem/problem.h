/* A free boundary problem, ready to evaluate. Every rank holds all of it. */
#ifndef FB_PROBLEM_PROBLEM_H
#define FB_PROBLEM_PROBLEM_H

#include "base/box.h"
#include "problem/field.h"
#include "problem/spec.h"
#include "spline/rule.h"

typedef enum {
  FB_FACE_PERIODIC, /* the domain goes on at the other end of the axis */
  FB_FACE_VALUE,    /* u is given. A side with a value also pins the free boundary's edge */
  FB_FACE_NO_FLUX,  /* for sides alone */
  FB_FACE_FREE      /* the two conditions of the free boundary, for the last face across alone */
} FbFaceKind;

typedef struct {
  FbFaceKind kind;
  FbDatum    value; /* that gives u, if one does */
} FbFace;

typedef struct {
  FbDomain  domain;
  FbSides   sides;                  /* as the user has put it; the solver reads the faces */
  FbFace    faces[FB_MAX_AXES][2];  /* at both ends of each axis: the sides, and then the fixed and the free boundary */
  PetscReal span;                   /* of the abscissa: the length, or 2π */
  FbField   fields[FB_DATUM_COUNT]; /* only the exact ones may be NULL */
  PetscBool has_source, has_reaction; /* f and ∂f/∂u are not known to be zero */

  /* From the first guess. The solver works in these units, so that the user's do not matter. */
  PetscReal side;  /* 1 if the free curve lies above or outside the fixed one, else -1 */
  PetscReal depth; /* the mean distance between the curves */
  PetscReal value_scale;
  FbVec2    curve_scale, field_scale; /* for differences of callbacks */

  FbFormulas formulas;
  FbExpr     span_expr, knots[2];
  PetscReal *parameters[FB_MAX_PARAMETERS]; /* as in the spec; call FbProblemRefresh() after changing one */
  PetscBool  parameter_used[FB_MAX_PARAMETERS];
} FbProblem;

extern const char *const FbKnotOptions[2];

PetscErrorCode FbProblemDestroy(FbProblem **problem);
PetscErrorCode FbProblemRefresh(FbProblem *problem);

/* The elements + 1 breakpoints of an axis. */
PetscErrorCode FbProblemBreaks(const FbProblem *problem, int axis, PetscInt elements, PetscReal breaks[]);

/* The values alone of a datum that does not depend on u; y is NULL for a curve. */
PetscErrorCode FbProblemValues(const FbProblem *problem, FbDatum datum, PetscInt count, const PetscReal x[],
                               const PetscReal y[], PetscReal values[], FbFault *fault);

/* The abscissae and heights of a curve at the points of a rule. */
PetscErrorCode FbProblemTrace(const FbProblem *problem, FbDatum curve, const FbRule *rule, PetscReal abscissae[],
                              PetscReal heights[], FbFault *fault);

static inline PetscBool FbProblemHasValue(const FbProblem *problem, int axis, int end)
{
  return (PetscBool)(problem->faces[axis][end].kind == FB_FACE_VALUE);
}

static inline PetscBool FbProblemIsPeriodic(const FbProblem *problem, int axis)
{
  return (PetscBool)(problem->faces[axis][0].kind == FB_FACE_PERIODIC);
}

/* The point with a given abscissa and height, or angle and radius. */
static inline FbVec2 FbProblemPoint(const FbProblem *problem, PetscReal abscissa, PetscReal height)
{
  if (problem->domain == FB_DOMAIN_STRIP) return (FbVec2){abscissa, height};
  return (FbVec2){height * PetscCosReal(abscissa), height * PetscSinReal(abscissa)};
}

/* The sign of X_ξ × X_η, with ξ along the curves and η from the fixed to the free one. */
static inline PetscReal FbProblemOrientation(const FbProblem *problem)
{
  return problem->domain == FB_DOMAIN_STRIP ? problem->side : -problem->side;
}

#endif
