#include "api/restart.h"

#include "api/checkpoint.h"
#include "problem/refresh.h"
#include "scheme/start.h"
#include "solver/method_memo.h"

/* Its counts, and what it has learnt of its linear systems. */
static PetscErrorCode NewtonMemo(FbMemo *memo, FbNewton *newton)
{
  static const FbMemoField fields[] = {FB_MEMO_FIELD(FbNewton, iterations),
                                       FB_MEMO_FIELD(FbNewton, linear_iterations),
                                       FB_MEMO_FIELD(FbNewton, linear.amplification),
                                       FB_MEMO_FIELD(FbNewton, linear.operators.target.strength),
                                       {0}};

  return FbMemoStruct(memo, "solver", fields, newton);
}

static PetscErrorCode MeshMemo(FbMemo *memo, FbStore *store, FbMethod *method)
{
  PetscFunctionBeginUser;
  PetscCall(FbMethodMemo(memo, "method", store, method));
  PetscCall(FbMapMemo(memo, store, &method->map));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Each rank has its own clock, so all take the text of the first. */
static PetscErrorCode Share(MPI_Comm comm, char *text[])
{
  int         size = (int)strlen(*text) + 1;
  PetscMPIInt rank;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  PetscCallMPI(MPI_Bcast(&size, 1, MPI_INT, 0, comm));
  if (rank) PetscCall(PetscRealloc((size_t)size, text));
  PetscCallMPI(MPI_Bcast(*text, size, MPI_CHAR, 0, comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PrintMemo(FbSolver solver, FbCheckpoint checkpoint, const FbReport *report, char *text[])
{
  FbMemo  *memo   = &solver->recorder.memo;
  FbNewton newton = *checkpoint.newton;
  FbMethod method = newton.system->method;
  char    *printed;

  PetscFunctionBeginUser;
  PetscCall(FbMemoText(memo, "stage", &checkpoint.stage));
  PetscCall(NewtonMemo(memo, &newton));
  PetscCall(MeshMemo(memo, NULL, &method));
  if (checkpoint.secant) PetscCall(FbSecantMemo(memo, newton.system, checkpoint.secant));
  PetscCall(FbReportPrint(report, &printed));
  PetscCall(FbMemoText(memo, "report", (const char **)&printed));
  PetscCall(PetscFree(printed));
  PetscCall(FbMemoPrint(memo, text));
  PetscCall(Share(solver->comm, text));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbRestartSave(FbSolver solver, FbCheckpoint checkpoint, const FbReport *report, const char path[])
{
  char *memo = NULL;

  PetscFunctionBeginUser;
  if (solver->recorder.memo.records) PetscCall(PrintMemo(solver, checkpoint, report, &memo));
  const PetscErrorCode error =
      FbCheckpointSaveMemo(solver, checkpoint.newton->system, memo, memo ? checkpoint.secant : NULL, path);

  PetscCall(PetscFree(memo));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbSavedRunOpen(FbFile file, FbSavedRun *saved)
{
  const char *report;

  PetscFunctionBeginUser;
  *saved = (FbSavedRun){.stage = ""};
  PetscCall(FbStateReadHeader(file.comm, file.option, file.path, &saved->header));
  if (!saved->header.memo) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FbMemoParse(file, saved->header.memo, &saved->memo));
  PetscCall(FbMemoText(&saved->memo, "stage", &saved->stage));
  PetscCall(FbMemoText(&saved->memo, "report", &report));
  PetscCall(FbReportParse(file, report, (int64_t)strlen(report), &saved->report));
  PetscCall(FbMemoRequire(&saved->memo, saved->report.run_count == 1, "report"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbSavedRunClose(FbSavedRun *saved)
{
  PetscFunctionBeginUser;
  PetscCall(FbStateHeaderFree(&saved->header));
  PetscCall(FbMemoDestroy(&saved->memo));
  PetscCall(FbReportFree(&saved->report));
  *saved = (FbSavedRun){0};
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateNewton(FbSolver solver, FbSavedRun *saved, FbPatch *patch, FbRestart *restart)
{
  const FbStateHeader *header = &saved->header;
  FbMethod             method = {0};
  FbSystem            *system;
  PetscInt             size[FB_MAX_AXES];

  PetscFunctionBeginUser;
  PetscCall(FbMemoRequire(&saved->memo, solver->problem && header->parameter_count == solver->problem->parameter_count,
                          "parameters"));
  PetscCall(MeshMemo(&saved->memo, &solver->store, &method));
  FbStateGetSize(header, size);
  for (int d = 0; d < FB_MAX_AXES; d++)
    PetscCall(FbMemoRequire(&saved->memo, size[d] == FbMethodSize(&method, d, FbStateIsPeriodic(header, d)), "method"));
  PetscCall(FbCheckpointReadFields(solver, saved->memo.file, header, patch, &restart->secant));
  for (PetscInt k = 0; k < header->parameter_count; k++) patch->problem->parameters[k] = header->parameters[k].value;
  PetscCall(FbProblemRefresh(patch->problem));
  if (method.map) patch->map = method.map;
  if (restart->secant && FbMethodSeeksFlux(&method, patch->problem)) {
    const PetscInt on_surface = FbSpaceOwnedCount(&patch->surface.space);

    PetscCall(FbGhostedDuplicate(&patch->surface.coordinates[FB_HEIGHT], &patch->q));
    PetscCall(FbGhostedFill(&patch->q, restart->secant + FbSpaceOwnedCount(&patch->space) + 2 * on_surface));
  }
  PetscCall(FbSystemCreate(solver->comm, patch->problem, &method, NULL, 0, &system));
  PetscCall(FbNewtonCreate(system, solver->prefix, &restart->newton));
  PetscCall(FbStartFromPatch(system, patch, restart->newton->x));
  PetscCall(NewtonMemo(&saved->memo, restart->newton));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbRestartLoad(FbSolver solver, FbSavedRun *saved, FbRestart *restart)
{
  FbRecorder *recorder = &solver->recorder;
  FbRun      *run      = &saved->report.runs[0];
  FbPatch     patch    = {0};

  PetscFunctionBeginUser;
  *restart                   = (FbRestart){.stage = saved->stage, .memo = saved->memo};
  const PetscErrorCode error = CreateNewton(solver, saved, &patch, restart);

  PetscCall(FbPatchDestroy(&patch));
  PetscCall(error);
  run->ranks   = recorder->run.ranks;
  run->stopped = PETSC_FALSE;
  PetscCall(FbRunFree(&recorder->run));
  recorder->run = *run;
  recorder->start -= run->seconds;
  recorder->restart = restart;
  FbRunInitialize(run);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbRestartDestroy(FbRestart *restart)
{
  PetscFunctionBeginUser;
  PetscCall(FbNewtonDestroy(&restart->newton));
  PetscCall(PetscFree(restart->secant));
  PetscFunctionReturn(PETSC_SUCCESS);
}
