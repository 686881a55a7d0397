/* What a study tells the monitor. */
#ifndef FB_API_STUDY_NEWS_H
#define FB_API_STUDY_NEWS_H

#include "api/size.h"
#include "api/study/study.h"

/* The latest run as a row of a table, and the latest point of a branch. The first of each brings its heading. */
PetscErrorCode FbStudyTellRow(FbStudy study);
PetscErrorCode FbStudyTellPoint(FbStudy study, PetscBool is_event);

/* Says where a saved run goes on, with the heading of its branch. */
PetscErrorCode FbStudyTellResumption(FbStudy study, const FbRun *saved);

PetscErrorCode FbStudyTellProgress(FbStudy study, const FbMethod *method, PetscReal residual);
PetscErrorCode FbStudyTellSize(FbStudy study, const FbMethod *method, FbSize size);
PetscErrorCode FbStudyWarnOfSuffixes(FbStudy study);

/* Sets whether all runs converged or one was stopped, and the reason. */
void FbStudyConclude(FbStudy study);

/* The files of the curves as they were understood, and the corners. */
PetscErrorCode FbStudyTellOutline(FbStudy study);

/* Coarse meshes are there to be compared with, so only the last run of each scheme and degree has to be resolved. */
PetscErrorCode FbStudyWarnOfDoubt(FbStudy study);

#endif
