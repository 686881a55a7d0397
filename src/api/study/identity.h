/* What makes two problems the same: the recorded options that bear on a result, and what the input files hold, under
   whatever path. */
#ifndef FB_API_STUDY_IDENTITY_H
#define FB_API_STUDY_IDENTITY_H

#include "api/study/study.h"

/* Lists the digests of the problem's input files in the study's report. The problem must be set up. */
PetscErrorCode FbStudyRecordInputs(FbStudy study);

/* Refuses a report of another problem than the study's. `file` is where it was read, and for which option. */
PetscErrorCode FbStudyRequireSameProblem(FbStudy study, FbFile file, const FbReport *earlier);

#endif
