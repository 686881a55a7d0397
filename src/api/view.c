/* A short account of a solver and its last run. */
#include "api/solver.h"
#include "problem/joints.h"

/* Prints nothing for a value that does not exist. */
static PetscErrorCode Line(PetscViewer viewer, const char name[], int digits, PetscReal value)
{
  char text[128];

  PetscFunctionBeginUser;
  if (PetscIsNanReal(value)) PetscFunctionReturn(PETSC_SUCCESS);
  (void)snprintf(text, sizeof text, digits > 3 ? "  %-16s %.*g" : "  %-16s %.*e", name, digits, (double)value);
  PetscCall(PetscViewerASCIIPrintf(viewer, "%s\n", text));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The defaults are easily taken for SI units. */
static PetscErrorCode ViewWave(const FbWaveSpec *wave, PetscViewer viewer)
{
  char text[160];

  PetscFunctionBeginUser;
  (void)snprintf(text, sizeof text, "Height %.10g, length %.10g, depth %.10g, gravity %.10g", (double)wave->height,
                 (double)wave->length, (double)wave->depth, (double)wave->gravity);
  PetscCall(PetscViewerASCIIPrintf(viewer, "%s, vorticity %s\n", text, wave->vorticity));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ViewCurves(FbSolver solver, PetscViewer viewer)
{
  PetscInt corners = 0;

  PetscFunctionBeginUser;
  for (int datum = FB_FIXED_CURVE; datum <= FB_INITIAL_CURVE; datum++)
    if (solver->spec.data[datum].account)
      PetscCall(PetscViewerASCIIPrintf(viewer, "The %s is %s\n",
                                       datum == FB_FIXED_CURVE ? "fixed curve" : "first guess",
                                       solver->spec.data[datum].account));
  for (PetscInt k = 0; solver->problem && k < solver->problem->joint_count; k++)
    corners += FbJointIsCorner(&solver->problem->joints[k]);
  if (corners)
    PetscCall(PetscViewerASCIIPrintf(viewer, "The mesh is graded toward %" PetscInt_FMT " corner%s\n", corners,
                                     corners > 1 ? "s" : ""));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ViewResults(const FbRun *run, PetscBool strip, PetscViewer viewer)
{
  PetscFunctionBeginUser;
  PetscCall(Line(viewer, run->is_wave ? "trough" : strip ? "least height" : "least radius", 12, run->curve_min));
  PetscCall(Line(viewer, run->is_wave ? "crest" : strip ? "greatest height" : "greatest radius", 12, run->curve_max));
  PetscCall(Line(viewer, "area", 12, run->area));
  PetscCall(Line(viewer, "volume", 12, run->volume));
  for (PetscInt k = 0; k < run->parameter_count; k++)
    PetscCall(Line(viewer, run->parameters[k].name, 12, run->parameters[k].value));
  PetscCall(Line(viewer, "flux", 12, run->wave.flux));
  PetscCall(Line(viewer, "head", 12, run->wave.head));
  PetscCall(Line(viewer, "bed speed", 12, run->wave.bed_speed));
  PetscCall(Line(viewer, "relative error", 0, run->wave.error_estimate));
  if (!PetscIsNanReal(run->error_estimate)) {
    char text[80];

    (void)snprintf(text, sizeof text, "  %-16s %.1e, %s", "error estimate", (double)run->error_estimate,
                   run->resolved ? "resolved" : "NOT resolved");
    PetscCall(PetscViewerASCIIPrintf(viewer, "%s\n", text));
  }
  PetscCall(Line(viewer, "Dirichlet error", 3, run->dirichlet_error));
  PetscCall(Line(viewer, "surface error", 3, run->surface_error));
  PetscCall(Line(viewer, "solution error", 3, run->solution_error));
  for (PetscInt k = 0; k < run->spectrum_count; k++) {
    char name[32];

    PetscCall(PetscSNPrintf(name, sizeof name, "eigenvalue %" PetscInt_FMT, k + 1));
    PetscCall(Line(viewer, name, 9, run->spectrum[k]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscBool HasOwnSides(const FbProblemSpec *spec)
{
  for (int datum = FB_LEFT_VALUE; datum <= FB_RIGHT_FLUX; datum++)
    if (FbDatumIsGiven(&spec->data[datum])) return PETSC_TRUE;
  return PETSC_FALSE;
}

static PetscErrorCode ViewDischarge(FbDischarge discharge, PetscViewer viewer)
{
  PetscFunctionBeginUser;
  PetscCall(Line(viewer, "discharge left", 9, discharge.left));
  PetscCall(Line(viewer, "discharge right", 9, discharge.right));
  PetscCall(Line(viewer, "discharge fixed", 9, discharge.fixed));
  PetscCall(Line(viewer, "discharge free", 9, discharge.free));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbSolverView(FbSolver solver, PetscViewer viewer)
{
  const FbMethod *method = FbSolverHasResult(solver) ? &solver->newton->system->method : &solver->method;
  const FbRun    *run    = &solver->recorder.run;
  const PetscBool strip  = (PetscBool)(solver->spec.domain == FB_DOMAIN_STRIP);
  PetscBool       ascii;

  PetscFunctionBeginUser;
  if (!viewer) PetscCall(PetscViewerASCIIGetStdout(solver->comm, &viewer));
  PetscCall(PetscObjectTypeCompare((PetscObject)viewer, PETSCVIEWERASCII, &ascii));
  if (!ascii) PetscFunctionReturn(PETSC_SUCCESS);
  if (strip && !solver->wave)
    PetscCall(PetscViewerASCIIPrintf(viewer, "Strip with %s sides",
                                     HasOwnSides(&solver->spec) ? "given" : FbSidesNames[solver->spec.sides]));
  else PetscCall(PetscViewerASCIIPrintf(viewer, "%s", strip ? "Steady wave" : "Annulus"));
  if (solver->spec.axisymmetric) PetscCall(PetscViewerASCIIPrintf(viewer, ", turned about the x axis"));
  PetscCall(PetscViewerASCIIPrintf(
      viewer, ", %s scheme, %s Jacobian, degree %" PetscInt_FMT ", %" PetscInt_FMT " x %" PetscInt_FMT " elements\n",
      FbSchemeNames[method->scheme], FbJacobianNames[method->jacobian], method->degree, method->elements[0],
      method->elements[1]));
  if (solver->wave && solver->wave->spec.length > 0) PetscCall(ViewWave(&solver->wave->spec, viewer));
  PetscCall(ViewCurves(solver, viewer));
  if (!FbSolverHasResult(solver)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscViewerASCIIPrintf(viewer,
                                   "Solved for %" PetscInt_FMT " unknowns on %" PetscInt_FMT
                                   " rank%s in %.2f s, with %" PetscInt_FMT " iteration%s (%" PetscInt_FMT
                                   " linear) on this mesh\n",
                                   run->unknowns, run->ranks, run->ranks == 1 ? "" : "s", (double)run->seconds,
                                   run->iterations, run->iterations == 1 ? "" : "s", run->linear_iterations));
  PetscCall(ViewResults(run, strip, viewer));
  if (HasOwnSides(&solver->spec)) PetscCall(ViewDischarge(run->discharge, viewer));
  PetscFunctionReturn(PETSC_SUCCESS);
}
