#include "api/study_resume.h"

#include "api/declarations.h"
#include "base/spelling.h"

#include <unistd.h>

/* Whether a result may depend on one of our options, beyond what a run itself records. */
static PetscBool Matters(const char name[])
{
  const FbDeclaration *option = FbDeclarationFind(name);

  return option ? (PetscBool)!option->keeps_runs : FbStartsWith(name, "-fb_");
}

static PetscBool Same(const FbReportOption *a, const FbReportOption *b)
{
  return (PetscBool)(!strcmp(a->name, b->name) && !strcmp(a->value ? a->value : "", b->value ? b->value : ""));
}

/* An option that matters in one report and is not the same in the other, or NULL. */
static const char *Difference(const FbReport *one, const FbReport *other)
{
  for (PetscInt k = 0; k < one->option_count; k++) {
    const FbReportOption *a       = &one->options[k];
    PetscBool             matched = (PetscBool)!Matters(a->name);

    for (PetscInt j = 0; j < other->option_count && !matched; j++) matched = Same(a, &other->options[j]);
    if (!matched) return a->name;
  }
  return NULL;
}

PetscErrorCode FbStudyReadEarlier(FbStudy study)
{
  const char *path   = study->paths[FB_FILE_REPORT], *differs;
  MPI_Comm    comm   = study->solver->comm;
  int         exists = path && !access(path, F_OK);

  PetscFunctionBeginUser;
  PetscCall(FbReportFree(&study->earlier));
  if (!study->resumes) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCheck(path && study->report.option_count, comm, PETSC_ERR_USER_INPUT,
             "-fb_study_resume: it needs a report, and the problem's options through FbStudyRecordOption()");
  PetscCallMPI(MPI_Bcast(&exists, 1, MPI_INT, 0, comm));
  if (!exists) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FbReportRead(comm, "-fb_study_resume", path, &study->earlier));
  differs = Difference(&study->report, &study->earlier);
  if (!differs) differs = Difference(&study->earlier, &study->report);
  PetscCheck(!differs, comm, PETSC_ERR_USER_INPUT,
             "-fb_study_resume: %s was made with another %s; restore that option, or name a new report", path, differs);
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
