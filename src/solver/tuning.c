#include "solver/tuning.h"

#include <ctype.h>
#include <strings.h>

static const char *const solver_families[]      = {"snes_", "ksp_", "pc_", "npc_", "mat_", NULL};
static const char *const eigensolver_families[] = {"eps_", "st_", "rg_", "bv_", "ds_", NULL};
static const char *const inner_families[]       = {"fieldsplit_", "sub_", "mg_", "freebound_", "check_", NULL};
static const char *const showing[]              = {"monitor", "view", "converged_reason", "converged_rate", NULL};
static const char *const limiting[]             = {"snes_max_it", "ksp_max_it", "eps_max_it", "gmres_restart", NULL};
static const char *const text_viewers[]         = {":", "ascii:", NULL};

static PetscBool StartsWithAny(const char text[], const char *const starts[])
{
  for (; *starts; starts++)
    if (!strncasecmp(text, *starts, strlen(*starts))) return PETSC_TRUE;
  return PETSC_FALSE;
}

static PetscBool ContainsAny(const char text[], const char *const parts[])
{
  for (; *parts; parts++)
    if (strstr(text, *parts)) return PETSC_TRUE;
  return PETSC_FALSE;
}

/* Gets an option's whole name, that name without its dash and prefix, and what follows it in the listing. */
typedef PetscErrorCode Visitor(const char name[], const char bare[], const char following[], void *context);

/* Visits the options that have the prefix. It goes by the database's listing, which marks none of them as used. */
static PetscErrorCode ForEachOption(const char prefix[], Visitor *visit, void *context)
{
  char          *listing, *rest;
  PetscErrorCode error = PETSC_SUCCESS;

  PetscFunctionBeginUser;
  if (!prefix) prefix = "";
  PetscCall(PetscOptionsGetAll(NULL, &listing));
  for (char *word = strtok_r(listing, " ", &rest); word && !error; word = strtok_r(NULL, " ", &rest))
    if (*word == '-' && !strncasecmp(word + 1, prefix, strlen(prefix)))
      error = visit(word, word + 1 + strlen(prefix), rest ? rest : "", context);
  PetscCall(PetscFree(listing));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}

typedef struct {
  const char *const *families;
  PetscBool         *tuned;
} Search;

static PetscErrorCode NoteTuning(const char name[], const char bare[], const char following[], void *context)
{
  const Search *search = context;

  (void)name, (void)following;
  if (StartsWithAny(bare, search->families) && !ContainsAny(bare, showing) && !ContainsAny(bare, limiting))
    *search->tuned = PETSC_TRUE;
  return PETSC_SUCCESS;
}

PetscErrorCode FbTuningOfSolver(const char prefix[], PetscBool *tuned)
{
  *tuned = PETSC_FALSE;
  return ForEachOption(prefix, NoteTuning, &(Search){solver_families, tuned});
}

PetscErrorCode FbTuningOfEigensolver(const char prefix[], PetscBool *tuned)
{
  *tuned = PETSC_FALSE;
  return ForEachOption(prefix, NoteTuning, &(Search){eigensolver_families, tuned});
}

static PetscBool IsOfSolvers(const char bare[])
{
  return (PetscBool)(StartsWithAny(bare, solver_families) || StartsWithAny(bare, eigensolver_families) ||
                     StartsWithAny(bare, inner_families));
}

/* Whether the solver whose options start with the first `length` characters of `name` has a type. The parts of a
   composite solver, such as -sub_0_, get theirs from its list, so they may have any. */
static PetscErrorCode MayHaveType(const char name[], size_t length, const char option[], const char type[],
                                  PetscBool *may)
{
  char        sibling[256];
  const char *chosen;
  PetscBool   set;

  PetscFunctionBeginUser;
  PetscCall(PetscSNPrintf(sibling, sizeof sibling, "%.*s%s", (int)length, name, option));
  PetscCall(PetscOptionsFindPair(NULL, NULL, sibling, &chosen, &set));
  *may = (PetscBool)(set && chosen ? !strcmp(chosen, type)
                                   : strstr(name, "sub_") && isdigit((unsigned char)name[length - 2]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RefuseHierarchy(const char name[], const char bare[], const char following[], void *comm)
{
  static const struct {
    const char *ending;
    long        least;              /* of the values that need another mesh */
    const char *type_option, *type; /* of the solver that reads it, if only one does */
    const char *advice;
  } needs[] = {{"pc_mg_levels", 2, "pc_type", "mg", "for algebraic multigrid, see options/amg.opts"},
               {"snes_fas_levels", 2, "snes_type", "fas", "-fb_sequence starts from coarser meshes"},
               {"snes_grid_sequence", 1, NULL, NULL, "-fb_sequence starts from coarser meshes"},
               {"snes_convergence_estimate", LONG_MIN, NULL, NULL, "-fb_study_elements measures the order"}};

  PetscFunctionBeginUser;
  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(needs) && IsOfSolvers(bare); k++) {
    const size_t length = strlen(name) - PetscMin(strlen(name), strlen(needs[k].ending));
    PetscBool    refused =
        (PetscBool)(!strcasecmp(name + length, needs[k].ending) && strtol(following, NULL, 10) >= needs[k].least);

    if (refused && needs[k].type) PetscCall(MayHaveType(name, length, needs[k].type_option, needs[k].type, &refused));
    PetscCheck(!refused, *(MPI_Comm *)comm, PETSC_ERR_USER_INPUT,
               "%s: it is not supported, since PETSc cannot coarsen or refine these meshes; %s", name, needs[k].advice);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbTuningRefuseHierarchies(MPI_Comm comm, const char prefix[])
{
  return ForEachOption(prefix, RefuseHierarchy, &comm);
}

PetscErrorCode FbTuningRefuseBareLevels(SNES snes)
{
  KSP       ksp;
  PC        pc;
  Mat       interpolation = NULL;
  PetscInt  levels        = 0;
  PetscBool multigrid;

  PetscFunctionBeginUser;
  PetscCall(SNESGetKSP(snes, &ksp));
  PetscCall(KSPGetPC(ksp, &pc));
  PetscCall(PetscObjectTypeCompare((PetscObject)pc, PCMG, &multigrid));
  if (multigrid) PetscCall(PCMGGetLevels(pc, &levels));
  if (levels > 1) PetscCall(PCMGGetInterpolation(pc, levels - 1, &interpolation));
  PetscCheck(levels <= 1 || interpolation, PetscObjectComm((PetscObject)snes), PETSC_ERR_USER_INPUT,
             "PCMGSetLevels(): it needs PCMGSetInterpolation(), since PETSc cannot coarsen these meshes");
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A viewer is [type]:file[:format[:mode]]. A binary file is left to hold the last object, which readers expect. */
static PetscErrorCode AppendInstead(MPI_Comm comm, const char name[], const char viewer[])
{
  char        appending[PETSC_MAX_PATH_LEN + 64], *file, *format;
  PetscViewer emptied;

  PetscFunctionBeginUser;
  if (!viewer || !StartsWithAny(viewer, text_viewers)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscStrallocpy(strchr(viewer, ':') + 1, &file));
  if ((format = strchr(file, ':'))) *format++ = '\0';
  if (*file && !(format && strchr(format, ':'))) {
    PetscCall(PetscViewerASCIIOpen(comm, file, &emptied));
    PetscCall(PetscViewerDestroy(&emptied));
    PetscCall(PetscSNPrintf(appending, sizeof appending, "ascii:%s:%s:append", file, format ? format : ""));
    PetscCall(PetscOptionsClearValue(NULL, name)); /* so that it counts as unused again */
    PetscCall(PetscOptionsSetValue(NULL, name, appending));
  }
  PetscCall(PetscFree(file));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ShareFile(const char name[], const char bare[], const char following[], void *comm)
{
  const char *viewer;
  PetscBool   set;

  PetscFunctionBeginUser;
  if (!IsOfSolvers(bare) || !ContainsAny(bare, showing) || !StartsWithAny(following, text_viewers))
    PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscOptionsFindPair(NULL, NULL, name, &viewer, &set));
  if (set) PetscCall(AppendInstead(*(MPI_Comm *)comm, name, viewer));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbTuningShareMonitorFiles(MPI_Comm comm, const char prefix[])
{
  return ForEachOption(prefix, ShareFile, &comm);
}

/* The type of an object, or that of its counterpart if it needs callbacks or parts. */
static PetscErrorCode TypeToCopy(void *from, void *to, const char *type[])
{
  PetscBool needs_more;

  PetscFunctionBeginUser;
  PetscCall(PetscObjectTypeCompareAny(from, &needs_more, "shell", "python", "composite", "mg", "mat", "galerkin", "fas",
                                      "nasm", "aspin", "patch", ""));
  PetscCall(PetscObjectGetType(needs_more ? to : from, type));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CopyLinear(KSP from, KSP to)
{
  const char *type;
  PetscReal   rtol, atol, divergence;
  PetscInt    most;
  PetscBool   flag;
  PC          pcs[2];
  void       *test_settings;
  PetscErrorCode (*test)(KSP, PetscInt, PetscReal, KSPConvergedReason *, void *);

  PetscFunctionBeginUser;
  PetscCall(TypeToCopy(from, to, &type));
  PetscCall(KSPSetType(to, type));
  PetscCall(KSPGetTolerances(from, &rtol, &atol, &divergence, &most));
  PetscCall(KSPSetTolerances(to, rtol, atol, divergence, most));
  PetscCall(KSPGetConvergenceTest(from, &test, &test_settings, NULL));
  if (test == KSPConvergedDefault) PetscCall(KSPSetConvergenceTest(to, test, test_settings, NULL));
  PetscCall(KSPGetInitialGuessNonzero(from, &flag));
  PetscCall(KSPSetInitialGuessNonzero(to, flag));
  PetscCall(KSPGetPC(from, &pcs[0]));
  PetscCall(KSPGetPC(to, &pcs[1]));
  PetscCall(TypeToCopy(pcs[0], pcs[1], &type));
  PetscCall(PCSetType(pcs[1], type));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CopyLineSearch(SNES from, SNES to)
{
  SNESLineSearch searches[2];
  const char    *type;
  PetscReal      least, limit, rtol, atol, ltol, damping;
  PetscInt       most;
  PetscBool      newton;

  PetscFunctionBeginUser;
  PetscCall(PetscObjectTypeCompare((PetscObject)from, SNESNEWTONLS, &newton));
  if (!newton) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SNESGetLineSearch(from, &searches[0]));
  PetscCall(SNESGetLineSearch(to, &searches[1]));
  PetscCall(TypeToCopy(searches[0], searches[1], &type));
  if (type) PetscCall(SNESLineSearchSetType(searches[1], type));
  PetscCall(SNESLineSearchGetTolerances(searches[0], &least, &limit, &rtol, &atol, &ltol, &most));
  PetscCall(SNESLineSearchSetTolerances(searches[1], least, limit, rtol, atol, ltol, most));
  PetscCall(SNESLineSearchGetDamping(searches[0], &damping));
  PetscCall(SNESLineSearchSetDamping(searches[1], damping));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbTuningCopy(SNES from, SNES to)
{
  const char *type;
  PetscReal   atol, rtol, stol;
  PetscInt    most_steps, most_residuals, lag;
  PetscBool   flag, differenced_A;
  KSP         linear[2];

  PetscFunctionBeginUser;
  PetscCall(TypeToCopy(from, to, &type));
  PetscCall(SNESSetType(to, type));
  PetscCall(SNESGetTolerances(from, &atol, &rtol, &stol, &most_steps, &most_residuals));
  PetscCall(SNESSetTolerances(to, atol, rtol, stol, most_steps, most_residuals));
  PetscCall(SNESGetLagJacobian(from, &lag));
  PetscCall(SNESSetLagJacobian(to, lag == -1 ? -2 : lag)); /* a new one must be made once */
  PetscCall(SNESGetLagPreconditioner(from, &lag));
  PetscCall(SNESSetLagPreconditioner(to, lag == -1 ? -2 : lag));
  PetscCall(SNESKSPGetUseEW(from, &flag));
  PetscCall(SNESKSPSetUseEW(to, flag));
  PetscCall(SNESGetUseMatrixFree(from, &differenced_A, &flag));
  PetscCall(SNESSetUseMatrixFree(to, differenced_A, flag));
  PetscCall(CopyLineSearch(from, to));
  PetscCall(SNESGetKSP(from, &linear[0]));
  PetscCall(SNESGetKSP(to, &linear[1]));
  PetscCall(CopyLinear(linear[0], linear[1]));
  PetscFunctionReturn(PETSC_SUCCESS);
}
