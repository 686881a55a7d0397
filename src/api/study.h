/* What lies behind an FbStudy: a list of runs, and the files that they leave. */
#ifndef FB_API_STUDY_H
#define FB_API_STUDY_H

#include "api/export.h"
#include "api/files.h"
#include "io/report.h"

enum { FB_STUDY_SCHEMES, FB_STUDY_DEGREES, FB_STUDY_MESHES, FB_STUDY_LISTS };
enum { FB_MAX_STUDY = 64 }; /* entries of a list */

struct FbStudyData {
  FbSolver    solver;
  PetscInt    counts[FB_STUDY_LISTS], lists[FB_STUDY_LISTS][FB_MAX_STUDY];
  const char *paths[FB_FILE_COUNT];
  PetscInt    samples;
  PetscBool   resumes;

  PetscBool      is_set_up;
  PetscInt64     revision; /* of the solver whose runs were checked */
  PetscBool      fits;     /* in memory, as those runs were found to */
  FbMethod       method;   /* the solver's, before the runs change it */
  FbReport       report;   /* the finished runs, with room for the earlier ones and one more */
  FbReport       earlier;  /* the report that is being resumed */
  FbCurveTable   iterates;
  PetscLogDouble setup_seconds; /* which count toward the first run */
  PetscBool      converged;
  char           reason[2 * FB_REASON_LENGTH];
};

/* Without lists, a study is one solve, and compares nothing. */
PetscBool FbStudyHasLists(FbStudy study);
PetscInt  FbStudyPlannedRuns(FbStudy study);
FbMethod  FbStudyMethod(FbStudy study, PetscInt run);

PetscErrorCode FbStudyForgetRuns(FbStudy study);

#endif
