/* The job that the options ask for: a list of runs, and the files that they leave. */
#ifndef FB_CLI_TASK_H
#define FB_CLI_TASK_H

#include "api/export.h"
#include "cli/print.h"
#include "io/report.h"

enum { FB_STUDY_SCHEMES, FB_STUDY_DEGREES, FB_STUDY_MESHES, FB_MAX_STUDY = 64 };

typedef enum {
  FB_FILE_REPORT,
  FB_FILE_TABLE,
  FB_FILE_STATE,
  FB_FILE_CURVE,
  FB_FILE_ITERATES,
  FB_FILE_MODES,
  FB_FILE_POINTS,
  FB_FILE_SOLUTION,
  FB_FILE_COUNT
} FbFileKind;

typedef struct {
  FbSolver  solver;
  FbMethod  method;                            /* before the study changes it */
  PetscInt  counts[3], lists[3][FB_MAX_STUDY]; /* of schemes, degrees and meshes */
  PetscBool is_study, resumes, checks, has_exact_curve;
  PetscInt  eigenvalues, samples;

  const char  *paths[FB_FILE_COUNT];
  FbReport     report;  /* the finished runs, with room for one more */
  FbReport     earlier; /* the report that is being resumed */
  FbCurveTable iterates;
  FbProgress   progress;
} FbTask;

PetscErrorCode FbTaskRun(MPI_Comm comm, PetscBool *solved);

/* Reads the options, and refuses all that can be refused before the first solve. */
PetscErrorCode FbTaskPlan(FbTask *task);
PetscInt       FbTaskRunCount(const FbTask *task);
FbMethod       FbTaskMethod(const FbTask *task, PetscInt run);

/* Reads the report that is to be resumed, and refuses one of another problem. */
PetscErrorCode FbTaskReadEarlier(FbTask *task);

/* The earlier run with that method, if it converged, or NULL. */
FbRun *FbTaskFindEarlier(const FbTask *task, const FbMethod *method);

/* Writes the report and the table, with the run in progress if there is one. */
PetscErrorCode FbTaskWriteReport(FbTask *task, const FbRun *unfinished);

/* Writes the files of the solver's last run. One that failed leaves its iterates alone. */
PetscErrorCode FbTaskWriteResults(FbTask *task, const FbSpectrum *spectrum);
FbListener     FbTaskListener(FbTask *task);

#endif
