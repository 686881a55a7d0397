/* PETSc is initialised twice: first without options, in order to read them, and then with the checked options, so that
   -malloc_dump, -info and others that act at initialisation work from any file. Functions that span an initialisation
   stay off PETSc's debugging stack, which is reset then. */
#include "cli/startup.h"

#include "cli/catalogue.h"
#include "cli/conflicts.h"
#include "cli/errors.h"
#include "cli/help.h"
#include "cli/launch.h"
#include "cli/signals.h"
#include "cli/sources.h"

#include <dlfcn.h>
#include <fcntl.h>
#include <signal.h>
#include <slepcsys.h>
#include <time.h>
#include <unistd.h>

static FbSettings settings;
static MPI_Comm   error_comm; /* for FbErrorsAnnounce() */
static char       skip_rc_files[] = "-skip_petscrc";
static double     began; /* on the monotonic clock */

static double Seconds(clockid_t clock)
{
  struct timespec now = {0};

  (void)clock_gettime(clock, &now);
  return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

PetscReal FbStartupElapsed(void)
{
  return Seconds(CLOCK_MONOTONIC) - began;
}

/* The ranks already fill the cores. OpenBLAS has started its threads before main(), and they spin until stopped. */
static PetscBool UseOneBlasThread(void)
{
  void *program            = dlopen(NULL, RTLD_LAZY);
  void (*set_threads)(int) = NULL;
  int (*stop_threads)(void);

  if (!program) return PETSC_FALSE;
  if (!getenv("OPENBLAS_NUM_THREADS") && !getenv("OMP_NUM_THREADS") && !getenv("GOTO_NUM_THREADS")) {
    *(void **)&set_threads  = dlsym(program, "openblas_set_num_threads");
    *(void **)&stop_threads = dlsym(program, "blas_thread_shutdown_");
    if (set_threads) set_threads(1);
    if (set_threads && stop_threads) (void)stop_threads();
  }
  (void)dlclose(program);
  return (PetscBool)(set_threads != NULL);
}

/* The number of a closed standard stream would go to the next file that is opened, and our text with it. */
static void OccupyClosedStreams(void)
{
  for (int stream = STDIN_FILENO; stream <= STDERR_FILENO; stream++)
    if (fcntl(stream, F_GETFD) < 0) (void)open("/dev/null", O_RDONLY);
}

/* PETSc keeps the arguments, which need room for one more. Its SIGPIPE handler would print a traceback. */
static PetscErrorCode Initialize(int count, char *arguments[], void (*on_closed_pipe)(int))
{
  arguments[count++] = skip_rc_files;
  PetscCall(SlepcInitialize(&count, &arguments, NULL, NULL));
  (void)signal(SIGPIPE, on_closed_pipe);
  FbSignalsCatch();
  return PETSC_SUCCESS;
}

static PetscErrorCode Read(int argc, char **argv)
{
  const char *environment[2] = {NULL, NULL};
  char      **bare;

  for (int k = 0; k < 2; k++) {
    const char *value = getenv(FbEnvironmentNames[k]);
    char       *copy;

    PetscCall(FbSettingsJoin(&settings, value ? value : "", "", &copy));
    environment[k] = copy;
    (void)unsetenv(FbEnvironmentNames[k]);
  }
  PetscCall(FbSettingsAllocate(&settings, 3 * sizeof *bare, (void *)&bare));
  bare[0] = argv[0];
  PetscCall(Initialize(1, bare, SIG_DFL)); /* `-help | head` ends in silence */
  PetscCall(FbReadAll(&settings, environment, argc - 1, argv + 1));
  return PETSC_SUCCESS;
}

/* Whether the setting can go in argv, where PETSc would read a value such as -x as another option. */
static PetscBool IsArgument(const FbSetting *setting)
{
  return (PetscBool)(!FbStartsWith(setting->name, "-fb_") &&
                     !(setting->value && *setting->value == '-' && !strchr("0123456789.", setting->value[1])));
}

static PetscErrorCode Restart(char program[])
{
  const FbSetting *end   = settings.list + settings.count;
  int              count = 0;
  char           **arguments;

  FbSignalsHold();
  PetscCall(SlepcFinalize());
  PetscCall(FbSettingsAllocate(&settings, (2 * (size_t)settings.count + 3) * sizeof *arguments, (void *)&arguments));
  arguments[count++] = program;
  for (const FbSetting *setting = settings.list; setting < end; setting++) {
    if (!IsArgument(setting)) continue;
    PetscCall(FbSettingsJoin(&settings, setting->name, "", &arguments[count++]));
    if (setting->value) PetscCall(FbSettingsJoin(&settings, setting->value, "", &arguments[count++]));
  }
  PetscCall(Initialize(count, arguments, SIG_IGN)); /* a solve goes on, and writes its files */
  if (!FbSettingsFind(&settings, skip_rc_files)) PetscCall(PetscOptionsClearValue(NULL, skip_rc_files));
  for (const FbSetting *setting = settings.list; setting < end; setting++)
    if (!IsArgument(setting)) PetscCall(PetscOptionsSetValue(NULL, setting->name, setting->value));
  return PETSC_SUCCESS;
}

PetscErrorCode FbStartup(int argc, char **argv, PetscBool *done)
{
  int provided;

  FbSignalsCatch();
  FbSignalsHold();
  began = Seconds(CLOCK_MONOTONIC) - Seconds(CLOCK_THREAD_CPUTIME_ID); /* which loading the libraries has taken */
  OccupyClosedStreams();
  *done                      = PETSC_FALSE;
  const PetscBool one_thread = UseOneBlasThread();

  if (MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &provided) || MPI_Comm_dup(MPI_COMM_WORLD, &error_comm))
    exit(FB_EXIT_UNSOLVED);
  PetscCall(FbErrorsCatch());
  PetscCall(Read(argc, argv));

  const FbSetting *help = FbSettingsFind(&settings, "-help"), *version = FbSettingsFind(&settings, "-version");
  const int        problem = FbSettingsFind(&settings, "-fb_flux") || FbSettingsFind(&settings, "-fb_exact_solution") ||
                      FbSettingsFind(&settings, "-fb_wave_height");
  if (help) PetscCall(FbShowHelp());
  if (version) PetscCall(FbShowVersion());
  *done = (PetscBool)(version || (help && (!problem || help->value)));
  if (*done) return PETSC_SUCCESS;
  PetscCheck(argc > 1 || problem, PETSC_COMM_WORLD, PETSC_ERR_USER_INPUT,
             "no problem was given\nUsage: " FB_USAGE "\n       freebound -help");
  PetscCall(FbRefuseContradictions(&settings));
  PetscCall(FbRefuseBadOutputs(&settings));
  PetscCall(Restart(argv[0]));
  if (one_thread) PetscCall(FbInfo("OpenBLAS takes one thread, since the environment does not say\n"));
  PetscCall(FbLaunchCheck());
  return PETSC_SUCCESS;
}

static int ReportError(PetscErrorCode error)
{
  char      message[4000];
  const int code = error ? FbErrorsExplain(error, &settings, message, sizeof message) : 0;

  if (error) FbSettingsRespell(&settings, message);
  return FbErrorsAnnounce(error_comm, code, error ? message : NULL);
}

static int ReportOutputError(void)
{
  const int failed = fflush(stdout) || ferror(stdout);

  return FbErrorsAnnounce(
      error_comm, FB_EXIT_BAD_INPUT,
      failed ? "cannot write to the standard output, so some of its text is lost; check its disk or its pipe" : NULL);
}

/* After an error PETSc is left as it is: its objects are half built, and its logs unbalanced. */
int FbShutdown(PetscErrorCode error, FbExitCode outcome)
{
  int code = ReportError(error);

  FbSignalsHold(); /* the work is done */
  if (!code) code = ReportError(SlepcFinalize());
  if (!code && outcome == FB_EXIT_SOLVED) code = ReportOutputError();
  (void)MPI_Comm_free(&error_comm);
  (void)MPI_Finalize();
  FbSettingsFree(&settings);
  return code ? code : (int)outcome;
}

/* An option counts as used if any rank has looked it up: a rank without rows may build no inner solver. */
static PetscErrorCode FindUsed(int used[FB_MAX_SETTINGS])
{
  PetscFunctionBeginUser;
  for (int i = 0; i < settings.count; i++) {
    PetscBool here;

    PetscCall(PetscOptionsUsed(NULL, settings.list[i].name + 1, &here));
    used[i] = here;
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, used, settings.count, MPI_INT, MPI_MAX, PETSC_COMM_WORLD));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbOptionsRefuseUnusedDefinitions(void)
{
  int used[FB_MAX_SETTINGS] = {0};

  PetscFunctionBeginUser;
  PetscCall(FindUsed(used));
  for (int i = 0; i < settings.count; i++) {
    const FbSetting *setting = &settings.list[i];

    if (!used[i] && FbStartsWith(setting->name, FB_LET))
      PetscCall(FbRefuse(setting->origin, "%s: no formula uses %s; check its spelling, or remove the definition",
                         setting->name, FbSettingsTyped(&settings, setting->name) + strlen(FB_LET)));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Why an option that PETSc has read has no effect, or NULL. */
static const char *WhyIdle(const char name[])
{
  static const char *const of_other_searches[] = {"-snes_linesearch_rtol", "-snes_linesearch_atol",
                                                  "-snes_linesearch_ltol", "-snes_linesearch_order",
                                                  "-snes_linesearch_norms"};

  if (!strcmp(name, "-eps_target") || !strcmp(name, "-st_shift"))
    return "it has no effect on the result, which always comes from the lowest eigenvalues";
  if (FbSettingsFind(&settings, "-snes_type") || FbSettingsFind(&settings, "-snes_linesearch_type")) return NULL;
  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(of_other_searches); k++)
    if (!strcmp(name, of_other_searches[k]))
      return "the default line search only halves steps, and has no use for it; choose a -snes_linesearch_type that "
             "has";
  return NULL;
}

PetscErrorCode FbOptionsWarnUnused(void)
{
  /* Ours are all known, and PETSc reads these others only as it finalises. */
  static const char *const exempt[]              = {"-fb_",         "-options_left",    "-options_view",
                                                    "-malloc_dump", "-malloc_view",     "-citations",
                                                    "-mpidump",     "-get_total_flops", "-nox"};
  int                      used[FB_MAX_SETTINGS] = {0};
  char                     place[1024];

  PetscFunctionBeginUser;
  PetscCall(FindUsed(used));
  for (int i = 0; i < settings.count; i++) {
    for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(exempt); k++)
      used[i] |= FbStartsWith(settings.list[i].name, exempt[k]);
    const char *why = used[i]
                          ? WhyIdle(settings.list[i].name)
                          : "nothing used this option; check its spelling, and that it belongs to the solver in use";

    if (!why) continue;
    FbOriginDescribe(settings.list[i].origin, place, sizeof place);
    PetscCall(PetscFPrintf(PETSC_COMM_WORLD, PETSC_STDERR, "freebound: warning: %s%s: %s\n", place,
                           FbSettingsTyped(&settings, settings.list[i].name), why));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbOptionsRecord(FbStudy study)
{
  PetscFunctionBeginUser;
  for (int i = 0; i < settings.count; i++)
    PetscCall(FbStudyRecordOption(study, settings.list[i].name, settings.list[i].value));
  PetscFunctionReturn(PETSC_SUCCESS);
}
