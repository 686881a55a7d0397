/* A short account of a solver and its last run. */
#include "api/solver.h"

/* Prints nothing for a value that does not exist. */
static PetscErrorCode Line(PetscViewer viewer, const char name[], int digits, PetscReal value)
{
  char text[80];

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

static PetscErrorCode ViewResults(const FbRun *run, PetscBool strip, PetscViewer viewer)
{
  PetscFunctionBeginUser;
  PetscCall(Line(viewer, run->is_wave ? "trough" : strip ? "least height" : "least radius", 12, run->curve_min));
  PetscCall(Line(viewer, run->is_wave ? "crest" : strip ? "greatest height" : "greatest radius", 12, run->curve_max));
  PetscCall(Line(viewer, "area", 12, run->area));
  PetscCall(Line(viewer, "flux", 12, run->wave.flux));
  PetscCall(Line(viewer, "head", 12, run->wave.head));
  PetscCall(Line(viewer, "bed speed", 12, run->wave.bed_speed));
  PetscCall(Line(viewer, "error estimate", 0, run->wave.error_estimate));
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

PetscErrorCode FbSolverView(FbSolver solver, PetscViewer viewer)
{
  const FbMethod *method = &solver->method;
  const FbRun    *run    = &solver->recorder.run;
  const PetscBool strip  = (PetscBool)(solver->spec.domain == FB_DOMAIN_STRIP);
  PetscBool       ascii;

  PetscFunctionBeginUser;
  if (!viewer) PetscCall(PetscViewerASCIIGetStdout(solver->comm, &viewer));
  PetscCall(PetscObjectTypeCompare((PetscObject)viewer, PETSCVIEWERASCII, &ascii));
  if (!ascii) PetscFunctionReturn(PETSC_SUCCESS);
  if (strip && !solver->wave)
    PetscCall(PetscViewerASCIIPrintf(viewer, "Strip with %s sides", FbSidesNames[solver->spec.sides]));
  else PetscCall(PetscViewerASCIIPrintf(viewer, "%s", strip ? "Steady wave" : "Annulus"));
  PetscCall(PetscViewerASCIIPrintf(
      viewer, ", %s scheme, %s Jacobian, degree %" PetscInt_FMT ", %" PetscInt_FMT " x %" PetscInt_FMT " elements\n",
      FbSchemeNames[method->scheme], FbJacobianNames[method->jacobian], method->degree, method->elements[0],
      method->elements[1]));
  if (solver->wave && solver->wave->spec.length > 0) PetscCall(ViewWave(&solver->wave->spec, viewer));
  if (!solver->has_solution || !run->converged) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscViewerASCIIPrintf(viewer,
                                   "Solved for %" PetscInt_FMT " unknowns on %" PetscInt_FMT
                                   " rank%s in %.2f s, with %" PetscInt_FMT " iteration%s (%" PetscInt_FMT
                                   " linear) on this mesh\n",
                                   run->unknowns, run->ranks, run->ranks == 1 ? "" : "s", (double)run->seconds,
                                   run->iterations, run->iterations == 1 ? "" : "s", run->linear_iterations));
  PetscCall(ViewResults(run, strip, viewer));
  PetscFunctionReturn(PETSC_SUCCESS);
}
