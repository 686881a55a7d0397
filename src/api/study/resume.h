/* The runs that a study need not repeat. */
#ifndef FB_API_STUDY_RESUME_H
#define FB_API_STUDY_RESUME_H

#include "api/study/study.h"

/* Reads the report that is to be resumed, if one is, and refuses one of another problem. */
PetscErrorCode FbStudyReadEarlier(FbStudy study);

/* The earlier run with that method, if it converged, or NULL. */
FbRun *FbStudyFindEarlier(FbStudy study, const FbMethod *method);

#endif
