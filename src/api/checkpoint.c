#include "api/checkpoint.h"

PetscErrorCode FbCheckpointSave(FbSolver solver, const FbSystem *system, const char path[])
{
  const FbPatch   *patch   = &system->patch;
  const FbProblem *problem = patch->problem;
  const FbAxis    *axis    = patch->space.axis;
  FbStateParameter parameters[FB_MAX_PARAMETERS];
  FbStateHeader    header = {.domain        = problem->domain,
                             .sides         = problem->sides,
                             .degree        = axis[0].degree,
                             .elements      = {axis[0].elements, axis[1].elements},
                             .length        = problem->span,
                             .breakpoints   = {axis[0].breaks, axis[1].breaks},
                             .tangent_count = solver->continuation.tangent_count,
                             .parameters    = parameters,
                             .tangent       = solver->continuation.tangent,
                             .placed        = patch->surface.placed,
                             .origin        = patch->surface.origin};
  FbCurve          curve  = {0};
  PetscReal       *owned;
  PetscErrorCode   error;

  PetscFunctionBeginUser;
  PetscCall(FbCurveGather(&patch->surface, &curve));
  header.shift  = FbCurveCoefficients(&curve, FB_ABSCISSA);
  header.height = FbCurveCoefficients(&curve, FB_HEIGHT);
  for (PetscInt k = 0; k < problem->parameter_count; k++) {
    header.parameter_count++;
    parameters[k] = (FbStateParameter){.value = *problem->parameters[k]};
    PetscCall(PetscStrncpy(parameters[k].name, problem->first_values[k].name, sizeof parameters[k].name));
  }
  PetscCall(PetscMalloc1(system->layout.u_count, &owned));
  FbWindowGetOwned(&patch->u, owned);
  error = FbStateWrite(solver->comm, "-fb_save", path, &header, patch->space.own, owned);
  PetscCall(PetscFree(owned));
  PetscCall(FbCurveDestroy(&curve));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static const char *Kind(FbDomain domain, FbSides sides)
{
  return domain == FB_DOMAIN_ANNULUS  ? (sides == FB_SIDES_NEUMANN ? "half an annulus" : "an annulus")
         : sides == FB_SIDES_PERIODIC ? "a periodic strip"
                                      : "a strip with ends";
}

PetscErrorCode FbCheckpointOpen(FbSolver solver, const FbProblemSpec *spec)
{
  const FbStateHeader *saved = &solver->saved;

  PetscFunctionBeginUser;
  PetscCall(FbStateReadHeader(solver->comm, "-fb_load", solver->load_path, &solver->saved));
  const char *has = Kind(saved->domain, saved->sides), *needs = Kind(spec->domain, FbSpecSides(spec));

  PetscCheck(!strcmp(has, needs), solver->comm, PETSC_ERR_USER_INPUT,
             "-fb_load: %s holds a solution on %s, and this problem is on %s", solver->load_path, has, needs);
  for (int k = FB_WAVE_FLUX; k <= FB_WAVE_HEAD && solver->wave; k++)
    PetscCheck(FbCheckpointParameter(saved, FbWaveParameterNames[k]) && !saved->placed, solver->comm,
               PETSC_ERR_USER_INPUT, "-fb_load: %s holds no wave", solver->load_path);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateAxis(const FbStateHeader *saved, int d, FbAxis *axis)
{
  const PetscBool periodic = (PetscBool)(d == 0 && FbStateIsPeriodic(saved));

  PetscFunctionBeginUser;
  PetscCall(FbAxisCreate(saved->degree, saved->elements[d], periodic, saved->breakpoints[d], axis));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Points that are next to each other in very narrow elements would make a spline through them swing, and a graph leaves
   out an overhang. */
PetscErrorCode FbCheckpointTabulate(const FbStateHeader *saved, PetscReal span, FbPolygon *table)
{
  enum { PER_ELEMENT = 4 };
  static const PetscReal least_step = 1e-6;
  const PetscBool        plane      = (PetscBool)(saved->placed && saved->domain == FB_DOMAIN_ANNULUS);
  FbAxis                 axis;

  PetscFunctionBeginUser;
  PetscCall(CreateAxis(saved, 0, &axis));
  for (PetscInt k = 0; k <= PER_ELEMENT * axis.elements; k++) {
    const PetscInt  element = PetscMin(k / PER_ELEMENT, axis.elements - 1), last = table->count - 1;
    const FbSite    site     = {element, (PetscReal)(k - PER_ELEMENT * element) / PER_ELEMENT};
    const PetscReal position = FbAxisPosition(&axis, site);
    PetscReal       shift[3], height[3];

    FbAxisEvaluate(&axis, site, saved->shift, shift);
    FbAxisEvaluate(&axis, site, saved->height, height);
    const FbVec2 point =
        FbPlus(saved->origin, 1, (FbVec2){plane ? shift[0] : span * (position + shift[0] / saved->length), height[0]});

    if (k && position < 1 && (position < table->t[last] + least_step || position > 1 - least_step)) continue;
    if (!k || saved->placed || point.x > table->points[last].x) PetscCall(FbPolygonAdd(table, position, point));
  }
  if (axis.periodic && !saved->placed && table->t[table->count - 1] == 1) table->count--;
  PetscCall(FbAxisDestroy(&axis));
  PetscFunctionReturn(PETSC_SUCCESS);
}

const PetscReal *FbCheckpointParameter(const FbStateHeader *saved, const char name[])
{
  for (PetscInt k = 0; k < saved->parameter_count; k++)
    if (!strcmp(saved->parameters[k].name, name)) return &saved->parameters[k].value;
  return NULL;
}

PetscErrorCode FbCheckpointLoad(FbSolver solver)
{
  const FbStateHeader *saved = &solver->saved;
  FbAxis               axis[2];
  PetscReal           *owned;
  PetscErrorCode       error;

  PetscFunctionBeginUser;
  for (int d = 0; d < 2; d++) PetscCall(CreateAxis(saved, d, &axis[d]));
  PetscCall(PetscNew(&solver->guess));
  FbPatch *guess = solver->guess;

  PetscCall(FbPatchCreate(solver->comm, solver->problem, NULL, axis, guess));
  guess->surface.placed = saved->placed;
  guess->surface.origin = saved->origin;
  FbWindow *shift       = &guess->surface.coordinates[FB_ABSCISSA];

  PetscCall(FbWindowFill(&guess->surface.coordinates[FB_HEIGHT], saved->height + guess->space.own.start[0]));
  PetscCall(FbWindowFill(shift, saved->shift + guess->space.own.start[0]));
  for (PetscInt k = 0; k < FbWindowSize(shift); k++) shift->values[k] *= solver->problem->span / saved->length;
  PetscCall(PetscMalloc1(FbSpaceOwnedCount(&guess->space), &owned));
  error = FbStateReadValues(solver->comm, "-fb_load", solver->load_path, saved, guess->space.own, owned);
  if (!error) error = FbWindowFill(&guess->u, owned);
  PetscCall(PetscFree(owned));
  PetscCall(error);
  if (*solver->parameter && FbCheckpointParameter(saved, solver->parameter) &&
      saved->tangent_count == axis[0].size + 2) {
    PetscCall(PetscFree(solver->continuation.tangent));
    solver->continuation.tangent_count = saved->tangent_count;
    PetscCall(PetscMalloc1(saved->tangent_count, &solver->continuation.tangent));
    PetscCall(PetscArraycpy(solver->continuation.tangent, saved->tangent, saved->tangent_count));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
