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

#endif
