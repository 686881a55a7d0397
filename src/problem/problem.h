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

/* A curve that is no graph. It is a shape, a polygon, or x(t) with the datum's own field for y(t). */
typedef struct {
  const FbShape *shape;
  FbPolygon      polygon;
  FbField        x;
  PetscBool      backward; /* the user's t runs the other way */
} FbOutline;

typedef enum { FB_JOINT_CURVE, FB_JOINT_FIXED_DATA, FB_JOINT_FREE_DATA } FbJointKind;

/* A place along the domain at which the solution is not smooth. */
typedef struct {
  FbJointKind kind;
  PetscReal   t;
  FbVec2      where;
  PetscReal   turn;     /* of the fixed curve, to the left */
  PetscReal   exponent; /* of the distance, in the roughest term of u */
} FbJoint;

typedef struct {
  FbDomain  domain;
  FbSides   sides;                  /* as the user has put it; the solver reads the faces */
  FbFace    faces[FB_MAX_AXES][2];  /* at both ends of each axis: the sides, and then the fixed and the free boundary */
  PetscReal span;                   /* of the abscissa: the length, or 2π */
  FbField   fields[FB_DATUM_COUNT]; /* NULL for an exact one that is not given, and for a shape or a polygon */
  FbOutline outlines[2];            /* the fixed curve and the first guess */
  PetscInt  joint_count;
  FbJoint  *joints;                   /* ascending */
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
  PetscBool  has_knots[2];        /* the user has given them */
  PetscBool  stretches, reshapes; /* a parameter changes the length, or the fixed curve */
} FbProblem;

extern const char *const FbKnotOptions[2];

PetscErrorCode FbProblemDestroy(FbProblem **problem);
PetscErrorCode FbProblemRefresh(FbProblem *problem);

/* The elements + 1 breakpoints of an axis. */
PetscErrorCode FbProblemBreaks(const FbProblem *problem, int axis, PetscInt elements, PetscReal breaks[]);

/* The values alone of a datum that does not depend on u; y is NULL for a curve. */
PetscErrorCode FbProblemValues(const FbProblem *problem, FbDatum datum, PetscInt count, const PetscReal x[],
                               const PetscReal y[], PetscReal values[], FbFault *fault);

/* Whether a curve is given as y(x) or r(θ). */
static inline PetscBool FbProblemIsGraph(const FbProblem *problem, FbDatum curve)
{
  return (PetscBool)(problem->fields[curve] && !problem->outlines[curve - FB_FIXED_CURVE].x);
}

static inline PetscBool FbProblemHasValue(const FbProblem *problem, int axis, int end)
{
  return (PetscBool)(problem->faces[axis][end].kind == FB_FACE_VALUE);
}

static inline PetscBool FbProblemIsPeriodic(const FbProblem *problem, int axis)
{
  return (PetscBool)(problem->faces[axis][0].kind == FB_FACE_PERIODIC);
}

/* The plane curve with the given abscissa and height, or angle and radius, each with two derivatives. */
static inline FbJet FbPlaneCurve(FbDomain domain, const PetscReal a[3], const PetscReal h[3])
{
  if (domain == FB_DOMAIN_STRIP) return (FbJet){{a[0], h[0]}, {a[1], h[1]}, {a[2], h[2]}};

  const FbVec2 out = {PetscCosReal(a[0]), PetscSinReal(a[0])}, round = FbTurned(out);

  return (FbJet){FbScaled(h[0], out), FbPlus(FbScaled(h[1], out), h[0] * a[1], round),
                 FbPlus(FbScaled(h[2] - h[0] * a[1] * a[1], out), 2 * h[1] * a[1] + h[0] * a[2], round)};
}

/* The sign of X_ξ × X_η, with ξ along the curves and η from the fixed to the free one. */
static inline PetscReal FbProblemOrientation(const FbProblem *problem)
{
  return problem->domain == FB_DOMAIN_STRIP ? problem->side : -problem->side;
}

#endif
