/* The runs that a study plans, and those that it has made. */
#ifndef FB_API_STUDY_STUDY_H
#define FB_API_STUDY_STUDY_H

#include "api/export/export.h"
#include "api/export/files.h"
#include "api/mesh.h"

/* Without lists, a study is one solve, and compares nothing. */
PetscBool FbStudyHasLists(FbStudy study);
PetscInt  FbStudyPlannedRuns(FbStudy study);
FbMethod  FbStudyGivenMethod(FbStudy study, PetscInt run);

static inline FbMethod FbStudyMethod(FbStudy study, PetscInt run)
{
  return FbSolverRefineGiven(study->solver, FbStudyGivenMethod(study, run));
}

PetscErrorCode FbStudySetList(FbStudy study, size_t list, PetscInt count, const PetscInt values[]);
PetscErrorCode FbStudyForgetRuns(FbStudy study);

#endif
