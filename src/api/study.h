/* The runs that a study plans, and those that it has made. */
#ifndef FB_API_STUDY_H
#define FB_API_STUDY_H

#include "api/export.h"
#include "api/files.h"

/* Without lists, a study is one solve, and compares nothing. */
PetscBool FbStudyHasLists(FbStudy study);
PetscInt  FbStudyPlannedRuns(FbStudy study);
FbMethod  FbStudyMethod(FbStudy study, PetscInt run);

PetscErrorCode FbStudySetList(FbStudy study, size_t list, PetscInt count, const PetscInt values[]);
PetscErrorCode FbStudyForgetRuns(FbStudy study);

#endif
