/* The state of the free curve at some points, and what the equations there share. */
#ifndef FB_SCHEME_EDGE_POINTS_H
#define FB_SCHEME_EDGE_POINTS_H

#include "scheme/edge_terms.h"
#include "scheme/layout.h"
#include "scheme/motion.h"

enum {
  FB_EDGE_TOP,   /* the last coefficient of u across the domain */
  FB_EDGE_BELOW, /* the one before it */
  FB_EDGE_MOVE,  /* s */
  FB_EDGE_Q,
  FB_EDGE_SHAPE, /* s, by the paper's approximation */
  FB_EDGE_TRACE, /* no derivative: the right-hand side of the eigenproblem */
  FB_EDGE_COLUMNS
};

typedef struct {
  const FbPatch    *patch;
  const FbLayout   *layout;
  const FbEdgeForm *form;
  FbRule            rule; /* the points that this rank's equations sample */

} FbEdge;

typedef struct {
  const FbEdge *edge;
  FbEdgePoint  *points;
  FbBand        blocks[FB_EDGE_ROWS][FB_EDGE_COLUMNS];
} FbEdgeJacobian;

/* `bent` is added to the curvature that a balance sees. With `deep`, takes what the form's change reads too. */
PetscErrorCode FbEdgeSample(const FbEdge *edge, const FbRule *rule, PetscReal bent, PetscBool deep,
                            FbEdgePoint points[], FbFault *fault);

/* The change in a point's state for a unit of one kind of unknown, up to q, of its bth function. */
FbEdgeShift FbEdgeShiftOf(const FbEdge *edge, const FbMotion *motion, const FbRulePoint *point, const FbRuling *ruling,
                          int column, PetscInt b);

/* What frees an equation of units. */
PetscReal FbEdgeUnit(const FbEdge *edge, int equation);

/* The place of an equation of this rank's kth function in its part of a vector. */
static inline PetscInt FbEdgeRow(const FbLayout *layout, int equation, PetscInt k)
{
  return equation == FB_EDGE_FLUX ? FbLayoutTop(layout, k)
                                  : layout->u_count + (equation - FB_EDGE_CURVE) * layout->s_count + k;
}

static inline int FbEdgeRows(const FbLayout *layout)
{
  return layout->has_q ? FB_EDGE_ROWS : FB_EDGE_VALUE;
}

#endif
