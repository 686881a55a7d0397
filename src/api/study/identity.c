#include "api/study/identity.h"

#include "api/options/declarations.h"
#include "base/same_file.h"
#include "base/spelling.h"

PetscErrorCode FbStudyRecordInputs(FbStudy study)
{
  FbSolver solver = study->solver;

  PetscFunctionBeginUser;
  PetscCall(FbReportListFree(&study->report.inputs));
  for (const FbDeclaration *option = FbDeclarations; option->name; option++) {
    FbDigest digest = {""};

    if (option->kind != FB_OPTION_INPUT || option->keeps_runs || option->slot == FB_SLOT_NONE) continue;
    if (option->slot == FB_SLOT_TEXT) {
      const char *path = *(const char **)((char *)solver + option->place);

      if (path) PetscCall(FbDigestFile((FbFile){solver->comm, option->name, path}, &digest));
    } else if (solver->spec.data[option->place].description) digest = solver->digests[option->place];
    if (*digest.text) PetscCall(FbReportListSet(&study->report.inputs, option->name, digest.text));
  }
  for (const FbZone *zone = solver->zones; zone < solver->zones + solver->zone_count; zone++) {
    FbDigest digest = {""};

    if (zone->path) PetscCall(FbDigestFile((FbFile){solver->comm, zone->option, zone->path}, &digest));
    PetscCall(FbReportListSet(&study->report.inputs, zone->option, digest.text));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Whether a result may depend on one of our options, beyond what a run itself records. */
static PetscBool Matters(const char name[])
{
  const FbDeclaration *option = FbDeclarationFind(name);

  return option ? (PetscBool)!option->keeps_runs : FbStartsWith(name, "-fb_");
}

static PetscBool Agree(const FbReportList *one, const FbReportList *other, const char name[])
{
  const FbReportOption *a = FbReportListFind(one, name), *b = FbReportListFind(other, name);

  return (PetscBool)(a && b ? !strcmp(a->value ? a->value : "", b->value ? b->value : "") : !a && !b);
}

/* Files are compared by digest. The path serves only where that cannot: in a report of 1.1.0 or before, and for a state
   that the earlier runs have overwritten. */
PetscErrorCode FbStudyRequireSameProblem(FbStudy study, FbFile file, const FbReport *earlier)
{
  const FbReport           *now     = &study->report;
  const FbReportList *const lists[] = {&now->options, &earlier->options, &now->inputs, &earlier->inputs};
  const char               *kind    = earlier == &study->earlier ? "report" : "state";
  PetscBool                 overwrites;

  PetscFunctionBeginUser;
  PetscCall(FbSameFile(file.comm, study->solver->load_path, study->paths[FB_FILE_STATE], &overwrites));
  for (size_t list = 0; list < PETSC_STATIC_ARRAY_LENGTH(lists); list++)
    for (PetscInt k = 0; k < lists[list]->count; k++) {
      const char *name     = lists[list]->items[k].name;
      const int   now_read = FbReportListFind(&now->inputs, name) != NULL,
                then_read  = FbReportListFind(&earlier->inputs, name) != NULL;
      const int by_digest =
          (now_read || then_read) && !earlier->lacks_inputs && !(overwrites && !strcmp(name, "-fb_load"));

      if (!Matters(name) ||
          (by_digest ? Agree(&now->inputs, &earlier->inputs, name) : Agree(&now->options, &earlier->options, name)))
        continue;
      PetscCheck(!(by_digest && now_read && then_read), file.comm, PETSC_ERR_USER_INPUT,
                 "%s: %s was made when the file of %s held something else; restore that file, or name a new %s",
                 file.option, file.path, name, kind);
      SETERRQ(file.comm, PETSC_ERR_USER_INPUT, "%s: %s was made with another %s; restore that option, or name a new %s",
              file.option, file.path, name, kind);
    }
  if (earlier->lacks_inputs && now->inputs.count)
    PetscCall(FbSolverTell(study->solver, FB_NEWS_WARNING,
                           "%s: %s is too old to say what its input files held, so they are taken to be unchanged",
                           file.option, file.path));
  PetscFunctionReturn(PETSC_SUCCESS);
}
