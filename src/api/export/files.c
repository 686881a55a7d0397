#include "api/export/files.h"

#include "api/checkpoint.h"
#include "api/export/export.h"
#include "api/export/series.h"
#include "api/options/declarations.h"
#include "base/events.h"
#include "base/output.h"
#include "base/same_file.h"

#include <strings.h>

typedef struct {
  const char *suffix, *format;
  PetscBool   shared; /* every rank writes its part */
} Format;

static const Format surfaces[] = {[FB_SURFACE_CSV] = {".csv", "CSV", PETSC_TRUE},
                                  [FB_SURFACE_VTS] = {".vts", "a VTK structured grid", PETSC_TRUE},
                                  [FB_SURFACE_STL] = {".stl", "STL", PETSC_TRUE}};

static const Format files[FB_FILE_COUNT] = {[FB_FILE_REPORT]   = {".json", "JSON", PETSC_FALSE},
                                            [FB_FILE_TABLE]    = {".csv", "CSV", PETSC_FALSE},
                                            [FB_FILE_STATE]    = {".state", "a binary state", PETSC_TRUE},
                                            [FB_FILE_CURVE]    = {".csv", "CSV", PETSC_FALSE},
                                            [FB_FILE_ITERATES] = {".csv", "CSV", PETSC_FALSE},
                                            [FB_FILE_MODES]    = {".csv", "CSV", PETSC_FALSE},
                                            [FB_FILE_POINTS]   = {".csv", "CSV", PETSC_TRUE},
                                            [FB_FILE_SOLUTION] = {".vts", "a VTK structured grid", PETSC_TRUE},
                                            [FB_FILE_OUTLINE]  = {".csv", "CSV", PETSC_FALSE},
                                            [FB_FILE_PROBES]   = {".csv", "CSV", PETSC_TRUE},
                                            [FB_FILE_SERIES]   = {".pvd", "a ParaView collection", PETSC_TRUE}};

static const char *Option(FbFileKind kind)
{
  return FbDeclarationOf(FB_SLOT_FILE, kind)->name;
}

static PetscBool IsSurface(FbSolver solver, FbFileKind kind)
{
  return (PetscBool)(solver->spec.width && (kind == FB_FILE_CURVE || kind == FB_FILE_MODES));
}

/* The suffix chooses the format. STL cannot hold modes. */
static FbSurfaceFormat SurfaceFormat(FbFileKind kind, const char path[])
{
  const char *suffix = strrchr(path, '.');

  if (suffix && !strcasecmp(suffix, surfaces[FB_SURFACE_VTS].suffix)) return FB_SURFACE_VTS;
  if (suffix && !strcasecmp(suffix, surfaces[FB_SURFACE_STL].suffix) && kind == FB_FILE_CURVE) return FB_SURFACE_STL;
  return FB_SURFACE_CSV;
}

static Format FormatOf(FbSolver solver, FbFileKind kind, const char path[])
{
  return IsSurface(solver, kind) ? surfaces[SurfaceFormat(kind, path)] : files[kind];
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
  return (PetscBool)(kind != FB_FILE_REPORT && kind != FB_FILE_TABLE && kind != FB_FILE_ITERATES &&
                     kind != FB_FILE_OUTLINE && kind != FB_FILE_SERIES);
}

/* VTK's parallel files and collections are indices of other files, and its readers open nothing else by such a name. */
static PetscErrorCode RefuseIndexName(FbSolver solver, FbFileKind kind, const char path[])
{
  static const char *const indices[] = {".pvts", ".pvtu", ".pvtp", ".pvtr", ".pvti", ".pvd", ".vtm"};
  const char              *suffix    = strrchr(path, '.');

  PetscFunctionBeginUser;
  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(indices) && suffix; k++)
    PetscCheck(strcasecmp(suffix, indices[k]) != 0, solver->comm, PETSC_ERR_USER_INPUT,
               "%s: a %s file is an index of pieces, but all ranks write one file; end its name in %s", Option(kind),
               indices[k], IsSurface(solver, kind) ? surfaces[FB_SURFACE_VTS].suffix : files[kind].suffix);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbFileRequireWritable(FbSolver solver, FbFileKind kind, const char path[])
{
  PetscFunctionBeginUser;
  PetscCheck(path, solver->comm, PETSC_ERR_USER_INPUT, "%s: the path is missing", Option(kind));
  if (kind == FB_FILE_SERIES) PetscFunctionReturn(FbSeriesCheck(solver, path));
  PetscCheck(kind != FB_FILE_MODES || solver->eigenvalues, solver->comm, PETSC_ERR_USER_INPUT,
             "-fb_view_modes: it needs -fb_spectrum");
  PetscCheck(kind != FB_FILE_PROBES || solver->probe_path, solver->comm, PETSC_ERR_USER_INPUT,
             "-fb_view_probes: it needs -fb_probe");
  PetscCheck(!solver->spec.width || (kind != FB_FILE_ITERATES && kind != FB_FILE_OUTLINE), solver->comm,
             PETSC_ERR_USER_INPUT,
             "%s: it draws curves in the plane, and -fb_width makes the problem 3D; -fb_view_curve writes the surface",
             Option(kind));
  PetscCall(RefuseIndexName(solver, kind, path));
  PetscCall(FbOutputCheck(solver->comm, Option(kind), path));
  if (FormatOf(solver, kind, path).shared) PetscCall(FbOutputCheckShared(solver->comm, Option(kind), path));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbFileRequireOther(MPI_Comm comm, FbFileKind kind, const char path[], const char rival[],
                                  const char other[])
{
  PetscFunctionBeginUser;
  PetscCall(FbRequireOtherFile(comm, Option(kind), path, rival, other));
  if (kind == FB_FILE_SERIES) PetscCall(FbSeriesRequireOtherFile(comm, path, rival, other));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbFileWarnOfSuffix(FbSolver solver, FbFileKind kind, const char path[])
{
  static const char *const known[] = {
      ".csv",  ".json", ".vts",  ".vtk",  ".vtu",  ".vtp", ".stl",  ".png", ".pdf", ".svg",    ".xlsx",
      ".h5",   ".mat",  ".npy",  ".npz",  ".dxf",  ".xml", ".yaml", ".vti", ".vtr", ".vtkhdf", ".xdmf",
      ".xmf",  ".hdf5", ".nc",   ".cgns", ".exo",  ".msh", ".plt",  ".obj", ".ply", ".step",   ".stp",
      ".iges", ".igs",  ".dwg",  ".jpg",  ".jpeg", ".eps", ".html", ".tsv", ".xls", ".ods",    ".parquet",
      ".pkl",  ".yml",  ".toml", ".gz",   ".bz2",  ".xz",  ".zst",  ".zip"};
  const char  *suffix = strrchr(path, '.');
  const Format format = FormatOf(solver, kind, path);

  PetscFunctionBeginUser;
  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(known) && suffix; k++)
    if (!strcasecmp(suffix, known[k]) && strcasecmp(suffix, format.suffix) != 0)
      PetscCall(FbSolverTell(solver, FB_NEWS_WARNING,
                             "%s: the file will hold %s, though its name ends in %s; end it in %s", Option(kind),
                             format.format, known[k], format.suffix));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Write(FbSolver solver, FbFileKind kind, const char path[], PetscInt samples)
{
  const FbSpectrum *modes = kind == FB_FILE_MODES ? &solver->spectrum : NULL;

  PetscFunctionBeginUser;
  if (kind == FB_FILE_STATE) PetscCall(FbCheckpointSave(solver, solver->newton->system, path));
  else if (kind == FB_FILE_OUTLINE) PetscCall(FbExportOutline(solver, path));
  else if (kind == FB_FILE_PROBES) PetscCall(FbExportProbes(solver, path));
  else if (kind == FB_FILE_POINTS) PetscCall(FbExportPoints(solver, path));
  else if (kind == FB_FILE_SOLUTION)
    PetscCall(FbExportField(solver, &solver->newton->system->patch, (FbFile){solver->comm, Option(kind), path}, samples,
                            0, NULL));
  else if (IsSurface(solver, kind))
    PetscCall(FbExportSurface(solver, Option(kind), path, SurfaceFormat(kind, path), samples, modes));
  else PetscCall(FbExportCurve(solver, Option(kind), path, samples, modes));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbFileWrite(FbSolver solver, FbFileKind kind, const char path[], PetscInt samples)
{
  PetscFunctionBeginUser;
  FB_CALL_IN_STAGE(FB_STAGE_OUTPUT, Write(solver, kind, path, samples));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbSolverWrite(FbSolver solver, FbFileKind kind, const char path[], PetscInt samples)
{
  PetscFunctionBeginUser;
  PetscCall(FbFileRequireKind(solver, kind));
  PetscCheck(FbFileIsOfSolution(kind) || kind == FB_FILE_OUTLINE, solver->comm, PETSC_ERR_USER_INPUT,
             "%s: only a study writes this; see FbStudySetFile()", Option(kind));
  PetscCall(FbRequireNumber(solver->comm, "-fb_view_samples", (PetscReal)samples));
  PetscCall(FbFileRequireWritable(solver, kind, path));
  PetscCheck(kind == FB_FILE_OUTLINE ||
                 (FbSolverHasResult(solver) && (kind != FB_FILE_MODES || solver->spectrum.count)),
             solver->comm, PETSC_ERR_ORDER,
             "There is nothing to write: call FbSolverSolve() after the last change, and see FbSolverGetConverged()");
  PetscCall(FbFileWarnOfSuffix(solver, kind, path));
  PetscCall(FbFileWrite(solver, kind, path, samples));
  PetscFunctionReturn(PETSC_SUCCESS);
}
