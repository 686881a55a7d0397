#include "cli/errors.h"
#include "files.h"

#include <petscksp.h>

static FbSettings settings = {
    .count = 3,
    .list  = {{"-fb_flux", "1", {"a.opts", 4}}, {"-ksp_rtol", "tiny", {"a.opts", 7}}, {"-pc_type", "lu", {NULL, 0}}}};

static PetscErrorCode Explains(PetscErrorCode error, int code, const char start[])
{
  char message[MESSAGE_SIZE];

  PetscFunctionBeginUser;
  const int got = FbErrorsExplain(error, &settings, message, sizeof message);
  PetscCall(PetscPopErrorHandler());
  PetscCheck(got == code && !strncmp(message, start, strlen(start)), PETSC_COMM_SELF, PETSC_ERR_PLIB,
             "got %d, \"%s\", and not %d, \"%s\"", got, message, code, start);
  PetscFunctionReturn(PETSC_SUCCESS);
}

#define EXPLAINS(call, code, start)                                                                                    \
  do {                                                                                                                 \
    PetscCall(FbErrorsCatch());                                                                                        \
    PetscCall(Explains(call, code, start));                                                                            \
  } while (0)

static PetscErrorCode Raise(const char function[], PetscErrorCode code, const char text[])
{
  PetscFunctionBeginUser; /* a debugging PETSc takes this frame off its stack */
  return PetscError(PETSC_COMM_SELF, 1, function, "file.c", code, PETSC_ERROR_INITIAL, "%s", text);
}

static PetscErrorCode Messages(void)
{
  PetscReal real;

  PetscFunctionBeginUser;
  EXPLAINS(Raise("FbParse", PETSC_ERR_USER_INPUT, "-fb_flux: wrong"), 2, "a.opts:4: -fb_flux: wrong");
  EXPLAINS(Raise("FbWrite", PETSC_ERR_FILE_WRITE, "-fb_save: full"), 2, "-fb_save: full");
  EXPLAINS(PetscOptionsStringToReal("tiny", &real), 2, "a.opts:7: -ksp_rtol: PETSc says:");
  EXPLAINS(Raise("PCSetUp", PETSC_ERR_SUP, "not for this matrix"), 2,
           "PETSc says: not for this matrix; check the options -ksp_rtol tiny -pc_type lu");
  EXPLAINS(Raise("MatLUFactorNumeric", PETSC_ERR_MAT_LU_ZRPVT, "Zero pivot"), 1, "a factorisation failed: Zero pivot");
  EXPLAINS(Raise("VecCreate", PETSC_ERR_MEM, "none left"), 1, "out of memory");
  EXPLAINS(Raise("PetscMallocAlign", PETSC_ERR_ARG_SIZ, "VecCreate"), 1, "out of memory");
  EXPLAINS(Raise("FbSolve", PETSC_ERR_PLIB, "a bug"), 1, "internal error");
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AllRanksGetTheCode(void)
{
  const int last = Rank() == Ranks() - 1;

  PetscFunctionBeginUser;
  CHECK(FbErrorsAnnounce(WORLD, 0, NULL) == 0);
  PetscCallMPI(MPI_Barrier(WORLD));
  CHECK(FbErrorsAnnounce(WORLD, last ? 2 : 0, last ? "this message is part of the test" : NULL) == 2);
  PetscFunctionReturn(PETSC_SUCCESS);
}

TEST_MAIN(Messages, AllRanksGetTheCode)
