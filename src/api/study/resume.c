#include "api/study/resume.h"

#include "api/study/identity.h"

#include <unistd.h>

PetscErrorCode FbStudyReadEarlier(FbStudy study)
{
  const char *path   = study->paths[FB_FILE_REPORT];
  MPI_Comm    comm   = study->solver->comm;
  int         exists = path && !access(path, F_OK);

  PetscFunctionBeginUser;
  PetscCall(FbReportFree(&study->earlier));
  if (!study->resumes) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCheck(path && study->report.options.count, comm, PETSC_ERR_USER_INPUT,
             "-fb_study_resume: it needs a report, and the problem's options through FbStudyRecordOption()");
  PetscCallMPI(MPI_Bcast(&exists, 1, MPI_INT, 0, comm));
  if (!exists) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FbReportRead(comm, "-fb_study_resume", path, &study->earlier));
  PetscCall(FbStudyRequireSameProblem(study, (FbFile){comm, "-fb_study_resume", path}, &study->earlier));
  PetscFunctionReturn(PETSC_SUCCESS);
}

FbRun *FbStudyFindEarlier(FbStudy study, const FbMethod *method)
{
  for (PetscInt k = 0; k < study->earlier.run_count; k++) {
    FbRun *run = &study->earlier.runs[k];

    if (run->converged && run->degree == method->degree && FbMeshesAgree(run->elements_asked, method->elements) &&
        !strcmp(run->scheme, FbSchemeNames[method->scheme]) &&
        !strcmp(run->jacobian, FbJacobianNames[method->jacobian]))
      return run;
  }
  return NULL;
}
