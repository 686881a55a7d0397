/* All that can be refused before the first solve of a study. */
#include "api/mesh.h"
#include "api/options/declarations.h"
#include "api/setup_wave.h"
#include "api/size.h"
#include "api/study/identity.h"
#include "api/study/news.h"
#include "api/study/resume.h"
#include "base/events.h"

static PetscErrorCode CheckRun(FbSolver solver, const FbMethod *method)
{
  FbSize         size;
  PetscReal     *breaks;
  PetscBool      parametrisation;
  PetscErrorCode error = PETSC_SUCCESS;

  PetscFunctionBeginUser;
  PetscCall(FbSolverRequireWaveScheme(solver, method->scheme));
  PetscCall(FbSizeEstimate(solver, method, &size));
  if (!solver->problem) PetscFunctionReturn(PETSC_SUCCESS);
  if (!solver->wave)
    PetscCall(FbPlanNeedsParametrisation(solver->problem, method, solver->saved.placed, &parametrisation));
  PetscCall(PetscMalloc1(FbMethodLongest(method) + 1, &breaks));
  for (int d = 0; d < FB_MAX_AXES && !error; d++)
    if (method->elements[d]) error = FbProblemBreaks(solver->problem, d, method->elements[d], breaks);
  PetscCall(PetscFree(breaks));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckRuns(FbStudy study)
{
  PetscFunctionBeginUser;
  study->fits = PETSC_FALSE;
  for (PetscInt run = 0; run < FbStudyPlannedRuns(study); run++) {
    const FbMethod method = FbStudyMethod(study, run);

    PetscCall(CheckRun(study->solver, &method));
  }
  study->revision = study->solver->revision;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* An output may replace no other, and no input but the state. A curve's path is known only if it was recorded. */
static PetscErrorCode CheckOutput(FbStudy study, FbFileKind kind)
{
  FbSolver            solver = study->solver;
  const FbReportList *listed = &study->report.options;
  const char         *path   = study->paths[kind];

  PetscFunctionBeginUser;
  PetscCall(FbFileRequireWritable(solver, kind, path));
  for (size_t other = 0; other < kind; other++)
    PetscCall(
        FbFileRequireOther(solver->comm, kind, path, FbDeclarationOf(FB_SLOT_FILE, other)->name, study->paths[other]));
  PetscCall(FbFileRequireOther(solver->comm, kind, path, "-fb_probe", solver->probe_path));
  if (kind != FB_FILE_STATE) PetscCall(FbFileRequireOther(solver->comm, kind, path, "-fb_load", solver->load_path));
  for (PetscInt k = 0; k < listed->count; k++) {
    const FbDeclaration *rival = FbDeclarationFind(listed->items[k].name);

    if (rival && rival->kind == FB_OPTION_INPUT && rival->slot == FB_SLOT_DATUM)
      PetscCall(FbFileRequireOther(solver->comm, kind, path, rival->name, listed->items[k].value));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The outputs are checked again only after a change of the study, and the rest after one of the solver too. */
static PetscErrorCode SetUp(FbStudy study)
{
  FbSolver     solver = study->solver;
  const double start  = MPI_Wtime();

  PetscFunctionBeginUser;
  PetscCheck(!FbStudyHasLists(study) || !*solver->parameter, solver->comm, PETSC_ERR_USER_INPUT,
             "-fb_continue: run the study and the continuation separately");
  PetscCheck(!study->counts[FB_STUDY_MESHES] || solver->tolerance == 0, solver->comm, PETSC_ERR_USER_INPUT,
             "-fb_study_elements: a tolerance chooses the mesh, so remove one of them");
  PetscCall(FbSolverSetUpRequest(solver));
  study->method = FbSolverGivenMethod(solver);
  for (int kind = 0; kind < FB_FILE_COUNT && !study->is_set_up; kind++)
    if (study->paths[kind]) PetscCall(CheckOutput(study, (FbFileKind)kind));
  if (!study->is_set_up || study->revision != solver->revision) {
    if (study->paths[FB_FILE_REPORT]) PetscCall(FbStudyRecordInputs(study));
    PetscCall(FbStudyReadEarlier(study));
    PetscCall(CheckRuns(study));
  }
  study->is_set_up = PETSC_TRUE;
  study->setup_seconds += MPI_Wtime() - start;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbStudySetUp(FbStudy study)
{
  PetscFunctionBeginUser;
  FB_CALL_IN_STAGE(FB_STAGE_SETUP, SetUp(study));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PreviewRun(FbStudy study, FbMethod requested, FbStore *store)
{
  FbMethod method = requested;
  FbSize   size;

  PetscFunctionBeginUser;
  if (!study->solver->wave) PetscCall(FbSolverPlan(study->solver, &requested, store, &method));
  PetscCall(FbSizeEstimate(study->solver, &method, &size));
  PetscCall(FbStudyTellSize(study, &method, size));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A preview may be made on another machine than the job, so it tells the memory and does not judge it. */
PetscErrorCode FbStudyPreview(FbStudy study)
{
  PetscFunctionBeginUser;
  PetscCall(FbStudySetUp(study));
  PetscCall(FbStudyTellOutline(study));
  for (PetscInt run = 0; run < FbStudyPlannedRuns(study) && study->solver->problem; run++) {
    FbStore              store = NULL;
    const PetscErrorCode error = PreviewRun(study, FbStudyMethod(study, run), &store);

    PetscCall(FbStoreRelease(&store, NULL));
    PetscCall(error);
  }
  PetscCall(FbStudyWarnOfSuffixes(study));
  if (study->paths[FB_FILE_OUTLINE])
    PetscCall(FbFileWrite(study->solver, FB_FILE_OUTLINE, study->paths[FB_FILE_OUTLINE], 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbStudyCheckMemory(FbStudy study, PetscReal *bytes_per_rank)
{
  PetscFunctionBeginUser;
  PetscCall(FbStudySetUp(study));
  *bytes_per_rank = 0;
  study->fits     = PETSC_FALSE;
  for (PetscInt run = 0; run < FbStudyPlannedRuns(study); run++) {
    const FbMethod method = FbStudyMethod(study, run);
    FbSize         size;

    PetscCall(FbSizeEstimate(study->solver, &method, &size));
    PetscCall(FbSizeCheckMemory(study->solver, &method, size));
    *bytes_per_rank = PetscMax(*bytes_per_rank, size.bytes_per_rank);
  }
  study->fits = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}
