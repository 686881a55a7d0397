/* A chain of jobs, each stopped after so many polls, ends as one unbroken run does. The last rank alone asks for the
   stops, and on several ranks every other job runs on the first alone. */
#include "api/objects.h"
#include "files.h"

typedef struct {
  int      polls; /* that the job has left */
  FbReport report;
  int      jobs;
} Chain;

static int CountDown(void *polls)
{
  return --*(int *)polls < 0;
}

static PetscErrorCode RunJob(MPI_Comm comm, const char problem[], int *polls)
{
  PetscOptions options;
  FbSolver     solver;
  FbStudy      study;
  PetscMPIInt  ranks;
  int          never = INT_MAX;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_size(comm, &ranks));
  PetscCall(PetscOptionsCreate(&options));
  PetscCall(PetscOptionsInsertString(options, problem));
  PetscCall(PetscOptionsPush(options));
  PetscCall(FbSolverCreate(comm, &solver));
  PetscCall(FbSolverSetStopTest(solver, CountDown, Rank() == ranks - 1 ? polls : &never));
  PetscCall(FbStudyCreate(solver, &study));
  PetscCall(FbStudySetFromOptions(study));
  PetscCall(FbStudyRecordOption(study, "-fb_let_problem", problem));
  PetscCall(FbStudySetFile(study, FB_FILE_REPORT, "chain.json"));
  PetscCall(FbStudySetFile(study, FB_FILE_STATE, "chain.state"));
  PetscCall(FbStudySetResume(study, PETSC_TRUE));
  PetscCall(FbStudyRun(study));
  PetscCall(FbStudyDestroy(&study));
  PetscCall(FbSolverDestroy(&solver));
  PetscCall(PetscOptionsPop());
  PetscCall(PetscOptionsDestroy(&options));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static const FbRun *LastRun(const FbReport *report)
{
  return &report->runs[report->run_count - 1];
}

/* A job that gets no further is followed by one with twice the polls. */
static PetscErrorCode RunChain(const char problem[], int polls, Chain *chain)
{
  enum { MOST_JOBS = 200 };
  PetscInt idle_jobs = 0;

  PetscFunctionBeginUser;
  *chain = (Chain){0};
  ON_RANK_0((unlink("chain.json"), unlink("chain.state"), 1));
  do {
    const PetscBool is_alone = (PetscBool)(chain->jobs % 2 == 1);

    chain->polls = polls << idle_jobs;
    if (!is_alone || Rank() == 0) PetscCall(RunJob(is_alone ? PETSC_COMM_SELF : WORLD, problem, &chain->polls));
    PetscCallMPI(MPI_Barrier(WORLD));
    PetscCall(FbReportFree(&chain->report));
    PetscCall(FbReportRead(WORLD, "-test", "chain.json", &chain->report));
    idle_jobs = LastRun(&chain->report)->idle_jobs;
    CHECK(++chain->jobs < MOST_JOBS && idle_jobs < 12);
    CHECK(!LastRun(&chain->report)->stopped || !LastRun(&chain->report)->converged);
  } while (LastRun(&chain->report)->stopped);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckSame(PetscReal actual, PetscReal expected, PetscReal tolerance)
{
  PetscFunctionBeginUser;
  if (!isnan(actual) || !isnan(expected)) CHECK_CLOSE(actual, expected, tolerance * (1 + fabs(expected)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Points lie where rounding and the solver's slack put them, and results where the mesh does. */
static PetscErrorCode CompareRuns(const FbRun *run, const FbRun *unbroken)
{
  static const PetscReal of_points = 1e-6, of_results = 1e-8;

  PetscFunctionBeginUser;
  CHECK(run->converged == unbroken->converged && run->resolved == unbroken->resolved && !run->idle_jobs);
  CHECK(FbMeshesAgree(run->elements, unbroken->elements) && run->homotopy_steps == unbroken->homotopy_steps);
  CHECK(run->branch_count == unbroken->branch_count && run->event_count == unbroken->event_count);
  CHECK(run->spectrum_count == unbroken->spectrum_count && (run->history_count > 0) == (unbroken->history_count > 0));
  for (PetscInt k = 0; k < run->branch_count; k++) {
    PetscCall(CheckSame(run->branch[k].parameter, unbroken->branch[k].parameter, of_points));
    PetscCall(CheckSame(run->branch[k].curve_max, unbroken->branch[k].curve_max, of_points));
  }
  for (PetscInt k = 0; k < run->event_count; k++)
    CHECK(run->events[k].kind == unbroken->events[k].kind &&
          run->events[k].multiplicity == unbroken->events[k].multiplicity);
  for (PetscInt k = 0; k < run->spectrum_count; k++)
    PetscCall(CheckSame(run->spectrum[k], unbroken->spectrum[k], of_points));
  PetscCall(CheckSame(run->curve_max, unbroken->curve_max, run->branch_count ? of_points : of_results));
  PetscCall(CheckSame(run->wave.head, unbroken->wave.head, of_results));
  PetscCall(CheckSame(run->surface_change, unbroken->surface_change, of_results));
  PetscCall(CheckSame(log(run->error_estimate), log(unbroken->error_estimate), 1e-3));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Each job has a share of the polls of the unbroken run. */
static PetscErrorCode CheckChain(const char problem[], int shares)
{
  enum { ALL = 1 << 30 };
  Chain unbroken, chain;

  PetscFunctionBeginUser;
  PetscCall(PetscPrintf(WORLD, "%s\n", problem));
  PetscCall(RunChain(problem, ALL, &unbroken));
  PetscCallMPI(MPI_Bcast(&unbroken.polls, 1, MPI_INT, Ranks() - 1, WORLD));
  PetscCall(RunChain(problem, (ALL - unbroken.polls) / shares + 1, &chain));
  PetscCall(PetscPrintf(WORLD, "  %d jobs: %s\n", chain.jobs, LastRun(&chain.report)->reason));
  CHECK(unbroken.jobs == 1 && chain.jobs >= 3 && chain.report.run_count == unbroken.report.run_count);
  for (PetscInt k = 0; k < chain.report.run_count; k++)
    PetscCall(CompareRuns(&chain.report.runs[k], &unbroken.report.runs[k]));
  PetscCall(FbReportFree(&unbroken.report));
  PetscCall(FbReportFree(&chain.report));
  PetscFunctionReturn(PETSC_SUCCESS);
}

#define BED "-fb_sides periodic -fb_fixed_curve 0.2*cos(2*pi*x) -fb_flux 1 "
#define RING                                                                                                           \
  "-fb_domain annulus -fb_fixed_curve 1 -fb_let_p 3 -fb_flux p -fb_initial_curve 0.6 -fb_continue p -fb_continue_to "  \
  "2.5 "
#define CHANNEL                                                                                                        \
  "-fb_length pi -fb_sides neumann -fb_let_p 1.42 -fb_flux sqrt(2*(p-y)) -fb_free_value sqrt(tanh(1)) "                \
  "-fb_initial_curve 1.1 -fb_continue p -fb_continue_to 1.3 "

#define LAYER "-fb_width 1 -fb_sides periodic -fb_fixed_curve 0.1*cos(2*pi*x)*sin(2*pi*y) -fb_let_p 1 -fb_flux p "

static PetscErrorCode Solves(void)
{
  PetscFunctionBeginUser;
  PetscCall(CheckChain(BED "-fb_elements 32,16 -fb_sequence_coarsest 4 -fb_spectrum 1", 6));
  if (FB_TEST_SANITIZED) PetscFunctionReturn(PETSC_SUCCESS); /* which would take minutes over the rest */
  PetscCall(CheckChain(BED "-fb_elements 8 -fb_tolerance 1e-5", 5));
  PetscCall(CheckChain(LAYER "-fb_elements 12,16,8 -fb_degree 2 -fb_sequence_coarsest 2", 4));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Paths(void)
{
  PetscFunctionBeginUser;
  PetscCall(CheckChain(CHANNEL "-fb_elements 8,4 -fb_continue_switch 1 -fb_continue_steps 6", 5));
  if (FB_TEST_SANITIZED) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(CheckChain(
      LAYER "-fb_elements 4,4,2 -fb_degree 2 -fb_continue p -fb_continue_to 2 -fb_continue_steps 4 -fb_sequence false",
      4));
  PetscCall(CheckChain("-fb_wave_height 0.3 -fb_length 6 -fb_elements 32,16", 5));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* These differ from those above only in what all ranks hold alike, so one rank is enough. */
static PetscErrorCode LongerMemories(void)
{
  static const char closed[] = "-fb_sides neumann -fb_length 0.2 -fb_elements 4 -fb_flux 1/y+(y-1)^2+p^2-0.04 "
                               "-fb_let_p 0 -fb_initial_curve 1.2 -fb_continue p -fb_continue_to 1";
  static const char parametrised[] =
      "-fb_wave_height 0.45 -fb_length 1 -fb_wave_depth inf -fb_wave_gravity 0 -fb_wave_tension 1 -fb_elements 16,8";

  /* This mesh has its fold below e, so the finer ones have no solution, and the result is the first. */
  static const char falls_short[] =
      "-fb_domain annulus -fb_fixed_curve 1 -fb_flux 2.7 -fb_initial_curve 0.45 -fb_scheme collocation -fb_degree 2 "
      "-fb_elements 4 -fb_homotopy never -fb_tolerance 1e-4";

  PetscFunctionBeginUser;
  if (Ranks() > 1 || FB_TEST_SANITIZED) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(CheckChain(BED "-fb_elements 8,4 -fb_study_elements 8,16,24", 8));
  PetscCall(CheckChain(RING "-fb_elements 8,4 -fb_continue_events 1 -fb_continue_step 0.2 -fb_tolerance 1e-4", 6));
  PetscCall(CheckChain(closed, 5));
  PetscCall(CheckChain(parametrised, 8));
  PetscCall(CheckChain(falls_short, 20));
  PetscFunctionReturn(PETSC_SUCCESS);
}

TEST_MAIN(Solves, Paths, LongerMemories)
