/* The files that a study leaves. */
#ifndef FB_API_STUDY_FILES_H
#define FB_API_STUDY_FILES_H

#include "api/study/study.h"

/* Writes the report and the table, with the run in progress if there is one. */
PetscErrorCode FbStudyWriteReport(FbStudy study, const FbRun *unfinished);

/* Writes the files of the solver's last run. One that failed leaves its iterates alone. */
PetscErrorCode FbStudyWriteResults(FbStudy study);
FbListener     FbStudyListener(FbStudy study);

#endif
