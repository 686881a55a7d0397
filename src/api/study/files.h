/* The files that a study leaves. */
#ifndef FB_API_STUDY_FILES_H
#define FB_API_STUDY_FILES_H

#include "api/study/study.h"

/* Writes the report and the table, with the run in progress if there is one. */
PetscErrorCode FbStudyWriteReport(FbStudy study, const FbRun *unfinished);

/* Removes the temporary files of a job that was killed. */
PetscErrorCode FbStudySweep(FbStudy study);

/* Writes the files of the solver's last run, all but the state. One that failed leaves its iterates alone. */
PetscErrorCode FbStudyWriteResults(FbStudy study);

/* Writes the state of that run: its result, or after a stop its last iterate, unless a checkpoint has that. */
PetscErrorCode FbStudyWriteState(FbStudy study, const FbRun *run);

FbListener FbStudyListener(FbStudy study);

#endif
