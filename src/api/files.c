#include "api/files.h"

#include "api/checkpoint.h"
#include "api/export.h"
#include "base/output.h"

#include <strings.h>

enum { MOST_SAMPLES = 1000 }; /* to an element: far beyond what a plot can show */

static const struct {
  const char *option, *suffix, *format;
  PetscBool   shared; /* every rank writes its part */
} files[FB_FILE_COUNT] = {[FB_FILE_REPORT]   = {"-fb_report", ".json", "JSON", PETSC_FALSE},
                          [FB_FILE_TABLE]    = {"-fb_study_table", ".csv", "CSV", PETSC_FALSE},
                          [FB_FILE_STATE]    = {"-fb_save", ".state", "a binary state", PETSC_TRUE},
                          [FB_FILE_CURVE]    = {"-fb_view_curve", ".csv", "CSV", PETSC_FALSE},
                          [FB_FILE_ITERATES] = {"-fb_view_iterates", ".csv", "CSV", PETSC_FALSE},
                          [FB_FILE_MODES]    = {"-fb_view_modes", ".csv", "CSV", PETSC_FALSE},
                          [FB_FILE_POINTS]   = {"-fb_view_points", ".csv", "CSV", PETSC_TRUE},
                          [FB_FILE_SOLUTION] = {"-fb_view_solution", ".vts", "a VTK structured grid", PETSC_TRUE}};

const char *FbFileOption(FbFileKind kind)
{
  return files[kind].option;
}

PetscErrorCode FbFileRequireKind(FbSolver solver, FbFileKind kind)
{
  PetscFunctionBeginUser;
  PetscCheck((int)kind >= 0 && (int)kind < FB_FILE_COUNT, solver->comm, PETSC_ERR_USER_INPUT, "%d is no FbFileKind",
             (int)kind);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscBool FbFileIsOfSolution(FbFileKind kind)
{
  return (PetscBool)(kind != FB_FILE_REPORT && kind != FB_FILE_TABLE && kind != FB_FILE_ITERATES);
}

PetscErrorCode FbFileRequireSamples(FbSolver solver, PetscInt samples)
{
  PetscFunctionBeginUser;
  PetscCheck(samples >= 0 && samples <= MOST_SAMPLES, solver->comm, PETSC_ERR_USER_INPUT,
             "-fb_view_samples: it must be from 1 to %d", MOST_SAMPLES);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbFileRequireWritable(FbSolver solver, FbFileKind kind, const char path[])
{
  PetscFunctionBeginUser;
  PetscCheck(path, solver->comm, PETSC_ERR_USER_INPUT, "%s: the path is missing", files[kind].option);
  PetscCheck(kind != FB_FILE_MODES || solver->eigenvalues, solver->comm, PETSC_ERR_USER_INPUT,
             "-fb_view_modes: it needs -fb_spectrum");
  PetscCall(FbOutputCheck(solver->comm, files[kind].option, path));
  if (files[kind].shared) PetscCall(FbOutputCheckShared(solver->comm, files[kind].option, path));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbFileWarnOfSuffix(FbSolver solver, FbFileKind kind, const char path[])
{
  static const char *const known[] = {".csv", ".json", ".vts", ".vtk", ".vtu", ".vtp", ".stl", ".png", ".pdf",
                                      ".svg", ".xlsx", ".h5",  ".mat", ".npy", ".npz", ".dxf", ".xml", ".yaml"};
  const char              *suffix  = strrchr(path, '.');

  PetscFunctionBeginUser;
  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(known) && suffix; k++)
    if (!strcasecmp(suffix, known[k]) && strcasecmp(suffix, files[kind].suffix) != 0)
      PetscCall(FbSolverTell(solver, FB_NEWS_WARNING,
                             "%s: the file will hold %s, though its name ends in %s; end it in %s", files[kind].option,
                             files[kind].format, known[k], files[kind].suffix));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbFileWrite(FbSolver solver, FbFileKind kind, const char path[], PetscInt samples)
{
  const FbSpectrum *modes = kind == FB_FILE_MODES ? &solver->spectrum : NULL;

  PetscFunctionBeginUser;
  if (kind == FB_FILE_STATE) PetscCall(FbCheckpointSave(solver, solver->newton->system, path));
  else if (kind == FB_FILE_POINTS) PetscCall(FbExportPoints(solver, path));
  else if (kind == FB_FILE_SOLUTION) PetscCall(FbExportField(solver, path, samples));
  else PetscCall(FbExportCurve(solver, files[kind].option, path, samples, modes));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbSolverWrite(FbSolver solver, FbFileKind kind, const char path[], PetscInt samples)
{
  PetscFunctionBeginUser;
  PetscCall(FbFileRequireKind(solver, kind));
  PetscCheck(FbFileIsOfSolution(kind), solver->comm, PETSC_ERR_USER_INPUT,
             "%s: only a study writes this; see FbStudySetFile()", files[kind].option);
  PetscCall(FbFileRequireSamples(solver, samples));
  PetscCall(FbFileRequireWritable(solver, kind, path));
  PetscCheck(solver->has_solution && solver->recorder.run.converged &&
                 (kind != FB_FILE_MODES || solver->spectrum.count),
             solver->comm, PETSC_ERR_ORDER,
             "There is nothing to write: call FbSolverSolve() after the last change, and see FbSolverGetConverged()");
  PetscCall(FbFileWarnOfSuffix(solver, kind, path));
  PetscCall(FbFileWrite(solver, kind, path, samples));
  PetscFunctionReturn(PETSC_SUCCESS);
}
