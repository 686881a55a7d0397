/* What a study need not repeat: the finished runs of its report, and the start of the run that its state holds. */
#ifndef FB_API_STUDY_RESUME_H
#define FB_API_STUDY_RESUME_H

#include "api/study/study.h"

/* Reads the files that are to be resumed, if any are, and refuses those of another problem. */
PetscErrorCode FbStudyReadEarlier(FbStudy study);

/* Whether a run of the earlier report stands. */
PetscBool FbStudyKeepsEarlier(FbStudy study, const FbRun *run);

/* The earlier run with that method, if it stands, or NULL. */
FbRun *FbStudyFindEarlier(FbStudy study, const FbMethod *method);

/* The checkpoint from which the run with that method goes on, or NULL. */
FbSavedRun *FbStudyFindCheckpoint(FbStudy study, const FbMethod *method);

#endif
