/* The state of the free boundary at some points. */
#ifndef FB_SCHEME_EDGE_POINTS_H
#define FB_SCHEME_EDGE_POINTS_H

#include "scheme/edge_terms.h"
#include "scheme/layout.h"

typedef struct {
  const FbPatch    *patch;
  const FbLayout   *layout;
  const FbEdgeForm *form;
  PetscBool         collocated;
  FbRule            rules[2]; /* the points that this rank's equations sample */
} FbEdge;

/* At the points of two rules on the base. With `deep`, takes what the form's change reads too. */
PetscErrorCode FbEdgeSample(const FbEdge *edge, const FbRule rules[], PetscBool deep, FbEdgePoint points[],
                            FbFault *fault);

/* Lets the balance see so much more curvature at each of the points. */
PetscErrorCode FbEdgeBend(PetscInt count, const PetscReal bent[], FbEdgePoint points[], FbFault *fault);

/* Calls a function at each point, with a large base sampled in parts. */
typedef void FbEdgeVisitor(FbBasePoint at, const FbEdgePoint *point, void *context);

PetscErrorCode FbEdgeVisit(const FbEdge *edge, const FbRule rules[], PetscBool deep, FbEdgeVisitor *visit,
                           void *context, FbFault *fault);

#endif
