#include "cli/task_plan.h"

#include "analysis/pencil.h"
#include "api/options.h"
#include "api/size.h"
#include "cli/heap.h"
#include "cli/startup.h"
#include "base/output.h"
#include "cli/task_resume.h"

#include <strings.h>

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

/* Other programs go by a file's name, and would take it for what it is not. */
static void WarnOfSuffix(FbTask *task, FbFileKind kind)
{
  static const char *const known[] = {".csv", ".json", ".vts", ".vtk", ".vtu", ".vtp", ".stl", ".png", ".pdf",
                                      ".svg", ".xlsx", ".h5",  ".mat", ".npy", ".npz", ".dxf", ".xml", ".yaml"};
  const char              *suffix  = strrchr(task->paths[kind], '.');

  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(known) && suffix; k++)
    if (!strcasecmp(suffix, known[k]) && strcasecmp(suffix, files[kind].suffix) != 0)
      FbProgressWarn(&task->progress, "%s: the file will hold %s, though its name ends in %s; end it in %s",
                     files[kind].option, files[kind].format, known[k], files[kind].suffix);
}

static PetscErrorCode PlanFile(FbTask *task, FbFileKind kind)
{
  FbSolver solver = task->solver;

  PetscFunctionBeginUser;
  PetscCall(FbOptionText(solver, files[kind].option, &task->paths[kind]));
  if (!task->paths[kind]) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FbOutputCheck(solver->comm, files[kind].option, task->paths[kind]));
  if (files[kind].shared) PetscCall(FbOutputCheckShared(solver->comm, files[kind].option, task->paths[kind]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscInt FbTaskRunCount(const FbTask *task)
{
  return task->counts[FB_STUDY_SCHEMES] * task->counts[FB_STUDY_DEGREES] * task->counts[FB_STUDY_MESHES];
}

/* The mesh changes fastest. */
FbMethod FbTaskMethod(const FbTask *task, PetscInt run)
{
  FbMethod     method = task->method;
  const double ratio  = (double)method.elements[1] / (double)method.elements[0];

  method.scheme =
      (FbScheme)task->lists[FB_STUDY_SCHEMES][run / task->counts[FB_STUDY_MESHES] / task->counts[FB_STUDY_DEGREES]];
  method.degree = task->lists[FB_STUDY_DEGREES][run / task->counts[FB_STUDY_MESHES] % task->counts[FB_STUDY_DEGREES]];
  method.elements[0] = task->lists[FB_STUDY_MESHES][run % task->counts[FB_STUDY_MESHES]];
  method.elements[1] = (PetscInt)PetscClipInterval(round(ratio * (double)method.elements[0]), 1, 1e9);
  return method;
}

static PetscErrorCode ReadStudy(FbTask *task)
{
  static const char *const options[3] = {"-fb_study_schemes", "-fb_study_degrees", "-fb_study_elements"};
  const PetscInt           single[3]  = {task->method.scheme, task->method.degree, task->method.elements[0]};
  char                    *schemes[FB_MAX_STUDY];

  PetscFunctionBeginUser;
  for (int k = 0; k < 3; k++) {
    PetscBool set;

    task->counts[k] = FB_MAX_STUDY;
    if (k == FB_STUDY_SCHEMES)
      PetscCall(PetscOptionsGetStringArray(NULL, NULL, options[k], schemes, &task->counts[k], &set));
    else PetscCall(PetscOptionsGetIntArray(NULL, NULL, options[k], task->lists[k], &task->counts[k], &set));
    for (PetscInt m = 0; m < task->counts[k] && set && k == FB_STUDY_SCHEMES; m++) {
      PetscCall(PetscEListFind(3, FbSchemeNames, schemes[m], &task->lists[k][m], NULL));
      PetscCall(PetscFree(schemes[m]));
    }
    if (set) task->is_study = PETSC_TRUE;
    else task->counts[k] = 1, task->lists[k][0] = single[k];
  }
  PetscCall(PetscOptionsGetBool(NULL, NULL, "-fb_study_resume", &task->resumes, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A check may be made on another machine than the job, so it tells the memory and does not judge it. */
static PetscErrorCode CheckRun(FbTask *task, const FbMethod *method)
{
  FbSolver       solver = task->solver;
  FbSize         size;
  PetscReal     *breaks;
  PetscErrorCode error = PETSC_SUCCESS;

  PetscFunctionBeginUser;
  PetscCall(FbSizeEstimate(solver, method, task->eigenvalues, &size));
  if (!task->checks) {
    PetscCall(FbSizeCheckMemory(solver, method, size));
    FbHeapExpect(size.bytes_per_rank);
  }
  if (!solver->problem) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCheck(task->eigenvalues <= FbPencilRank(solver->problem, method), solver->comm, PETSC_ERR_USER_INPUT,
             "-fb_spectrum: %" PetscInt_FMT " elements along the curve have only %" PetscInt_FMT " eigenvalues",
             method->elements[0], FbPencilRank(solver->problem, method));
  PetscCall(PetscMalloc1(PetscMax(method->elements[0], method->elements[1]) + 1, &breaks));
  for (int d = 0; d < 2 && !error; d++) error = FbProblemBreaks(solver->problem, d, method->elements[d], breaks);
  PetscCall(PetscFree(breaks));
  PetscCall(error);
  if (task->checks) FbPrintSize(&task->progress, method, size);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbTaskPlan(FbTask *task)
{
  FbSolver solver = task->solver;

  PetscFunctionBeginUser;
  PetscCall(FbSolverSetFromOptions(solver));
  PetscCall(FbSolverSetTasksFromOptions(solver));
  task->method = solver->method;
  PetscCall(ReadStudy(task));
  PetscCall(PetscOptionsGetBool(NULL, NULL, "-fb_check", &task->checks, NULL));
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-fb_spectrum", &task->eigenvalues, NULL));
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-fb_view_samples", &task->samples, NULL));
  PetscCall(FbSolverSetUpProblem(solver));
  PetscCall(FbOptionsRefuseUnusedDefinitions());
  for (int kind = 0; kind < FB_FILE_COUNT; kind++) PetscCall(PlanFile(task, (FbFileKind)kind));
  PetscCall(FbOptionsInForce(&task->report.option_count, &task->report.options));
  if (task->resumes) PetscCall(FbTaskReadEarlier(task));
  for (PetscInt run = 0; run < FbTaskRunCount(task); run++) {
    const FbMethod method = FbTaskMethod(task, run);

    PetscCall(CheckRun(task, &method));
  }
  for (int kind = 0; kind < FB_FILE_COUNT; kind++)
    if (task->paths[kind]) WarnOfSuffix(task, (FbFileKind)kind);
  PetscCall(PetscMalloc1(FbTaskRunCount(task) + task->earlier.run_count + 1, &task->report.runs));
  PetscFunctionReturn(PETSC_SUCCESS);
}
