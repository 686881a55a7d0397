/* A spline solution: the free boundary, the map to the domain that it bounds, and u on that domain. */
#ifndef FB_GEOMETRY_PATCH_H
#define FB_GEOMETRY_PATCH_H

#include "geometry/curve.h"
#include "geometry/map.h"
#include "problem/problem.h"

typedef struct {
  FbProblem   *problem;
  const FbMap *map;
  FbSpace      space;
  FbSurface    surface;
  FbWindow     u; /* as a sweep needs it */
  FbWindow     q; /* the flux on the surface, if it is an unknown, in units of the value scale over the depth */
} FbPatch;

/* Takes over the axes. */
PetscErrorCode FbPatchCreate(MPI_Comm comm, FbProblem *problem, const FbMap *map, const FbAxis axis[2], FbPatch *patch);
PetscErrorCode FbPatchDestroy(FbPatch *patch);

/* The rulings through the points of a rule, over which this rank has u. Records a fault where the mesh folds at either
   end of one; a ruled map cannot fold in between. The fault may be NULL. */
PetscErrorCode FbPatchRulings(const FbPatch *patch, const FbRule *rule, FbRuling rulings[], FbFault *fault);

/* The rulings at any positions, from the patch's whole curve. */
PetscErrorCode FbCurveRulings(const FbPatch *patch, const FbCurve *curve, PetscInt count, const PetscReal positions[],
                              FbRuling rulings[]);

/* The points of the fixed curve at any positions, with their derivatives by ξ up to `order`, 0 or 2. */
PetscErrorCode FbPatchFeet(const FbPatch *patch, int order, PetscInt count, const PetscReal positions[], FbJet feet[],
                           FbFault *fault);

/* The side at end 0 or 1, up to the first guess. Only its points mean anything, not their derivatives by ξ. */
PetscErrorCode FbSideRuling(const FbProblem *problem, int end, FbRuling *ruling, FbFault *fault);

/* A line with its geometry, and room for its points. */
typedef struct {
  _Alignas(32) FbLineArray x, y;
  FbFrames        storage;
  const FbLine   *line;
  const FbRuling *ruling;
  FbLineMap       map;
} FbMappedLine;

/* `rulings` are those of the line's grid, and `order` is that of the derivatives of the map that are needed. */
void FbPatchMapLine(const FbPatch *patch, const FbRuling rulings[], const FbLine *line, int order,
                    FbMappedLine *mapped);

/* Records a fault if the mesh folds on the line. */
void FbPatchCheckLine(const FbPatch *patch, const FbMappedLine *mapped, FbFault *fault);

/* Fills x and y, and returns them with u for a field to be evaluated at. */
FbLocations FbPatchLocate(const FbPatch *patch, FbMappedLine *mapped);

/* A Gauss rule finer than the solver's, on this rank's share of the free curve. */
PetscErrorCode FbPatchCreateCurveRule(const FbPatch *patch, FbRule *rule);

/* The elements of that share: the ranks across the domain split those that start at their coefficients. */
FbRange FbPatchCurveShare(const FbPatch *patch);

/* The basis at end 0 or 1 of an open axis; and that across the domain, on the free curve. */
FbRulePoint FbPatchEnd(const FbPatch *patch, int axis, int end);

static inline FbRulePoint FbPatchTop(const FbPatch *patch)
{
  return FbPatchEnd(patch, 1, 1);
}

/* u, u_ξ and u_η where the window has the coefficients. */
void FbPatchEvaluate(const FbPatch *patch, const FbRulePoint *along, const FbRulePoint *across, PetscReal u[3]);

#endif
