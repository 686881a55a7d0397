/* The points at which a plane free curve meets or leaves an obstacle. */
#ifndef FB_GEOMETRY_CONTACT_POINTS_H
#define FB_GEOMETRY_CONTACT_POINTS_H

#include "geometry/curve.h"

/* Lists them in order along the curve, each with its ξ. */
PetscErrorCode FbCurveFindContacts(const FbCurve *curve, const FbProblem *problem, FbPolygon *points);

/* The same for the report, with the ends of one that is open. Where a seepage face is a contact, the
   end is its exit point, which the list leaves out. */
PetscErrorCode FbCurveContactPoints(const FbCurve *curve, const FbProblem *problem, FbPolygon *points, FbVec2 ends[2]);

#endif
