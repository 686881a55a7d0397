#include "api/export/features.h"

#include "geometry/contact_points.h"

static const PetscReal freeboard = 0.15; /* of the depth, to which a wall with no top is drawn above the free curve */

static void Add(FbFeatures *features, const char name[], const FbPolygon *polygon)
{
  if (polygon->count)
    features->attributes[features->count++] = (FbVtsAttribute){name, 2 * polygon->count, &polygon->points->x};
}

PetscErrorCode FbFeaturesCreate(FbSolver solver, const FbPatch *patch, FbFeatures *features)
{
  static const char *const names[2] = {"left_wall", "right_wall"};
  const FbProblem         *problem  = patch->problem;
  FbCurve                  curve    = {0};
  FbPolygon                contacts;
  FbVec2                   ends[2];

  PetscFunctionBeginUser;
  *features = (FbFeatures){.axis = {problem->radial.y, problem->radial.x}};
  for (int k = 0; k < solver->zone_count; k++)
    Add(features, solver->zones[k].option + strlen("-fb_"), &solver->zones[k].polygon);
  if (!problem->has_walls && !problem->is_seepage) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FbCurveGather(&patch->surface, &curve));
  PetscCall(FbCurveContactPoints(&curve, problem, &contacts, ends));
  features->lines[2] = contacts;
  for (int end = 0; end < 2; end++) {
    const FbWall *wall = &problem->walls[end];

    if (FbProblemSeeps(problem, FB_ALONG, end) || wall->is_obstacle)
      PetscCall(FbPolygonAdd(&features->lines[2], end, ends[end]));
    if (!problem->has_walls) continue;
    PetscCall(FbWallSample(problem, end, wall->first, wall->foot,
                           wall->shape ? INFINITY : PetscMax(ends[0].y, ends[1].y) + freeboard * problem->depth,
                           &features->lines[end]));
    Add(features, names[end], &features->lines[end]);
  }
  Add(features, "exit_points", &features->lines[2]);
  if (problem->axisymmetric) features->attributes[features->count++] = (FbVtsAttribute){"axis", 2, features->axis};
  PetscCall(FbCurveDestroy(&curve));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbFeaturesDestroy(FbFeatures *features)
{
  PetscFunctionBeginUser;
  for (int k = 0; k < 3; k++) PetscCall(FbPolygonDestroy(&features->lines[k]));
  PetscFunctionReturn(PETSC_SUCCESS);
}
