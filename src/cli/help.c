#include "cli/help.h"

#include "cli/catalogue.h"

#include <slepcsys.h>

enum { COLUMN = 34 };

static const char introduction[] =
    "Freebound finds a curve and a function u on the domain that the curve bounds, with\n"
    "\n"
    "    -Laplacian(u) = f     in the domain,\n"
    "    u = fixed value       on the fixed boundary,\n"
    "    u = h, du/dn = g      on the free curve.\n"
    "\n"
    "Usage: " FB_USAGE "\n"
    "\n"
    "A later option overrides an earlier one. F is a formula in x and y, and on an annulus r and theta, such as\n"
    "\"1 + 0.1*cos(2*pi*x)\". A real number may be a constant formula. Defaults are in brackets.\n"
    "With -fb_width the curves are surfaces, z(x, y) or r(theta, z), and formulas may use z, uz and nz too.\n";

static const char conclusion[] =
    "\n"
    "PETSc's and SLEPc's options, such as -snes_monitor, -ksp_type, -pc_type, -eps_tol and -log_view, reach the "
    "solver\n"
    "as they are. To list those that apply, give -help together with a problem: freebound -fb_flux 1 -help\n"
    "\n"
    "Exit codes: 0 solved, 1 no solution was found, 2 bad input or a file that cannot be read or written,\n"
    "3 stopped by -fb_wall_time, SIGTERM, SIGINT or SIGUSR1.\n";

static PetscErrorCode ShowOption(const char name[])
{
  const char *fallback = FbTextOf(name, "default");
  char        form[128];

  PetscFunctionBeginUser;
  (void)snprintf(form, sizeof form, "  %s %s", name,
                 FbKindOf(name) == FB_OPTION_FLAG && fallback ? "true|false" : FbTextOf(name, "argument"));
  if (strlen(form) >= COLUMN) {
    PetscCall(PetscPrintf(PETSC_COMM_WORLD, "%s\n", form));
    *form = '\0';
  }
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "%-*s%s", COLUMN, form, FbTextOf(name, "help")));
  if (fallback) PetscCall(PetscPrintf(PETSC_COMM_WORLD, " [%s]", fallback));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "\n"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbShowHelp(void)
{
  PetscFunctionBeginUser;
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "%s", introduction));
  for (int k = 0; FbNameAt(k); k++) {
    const char *group = FbTextOf(FbNameAt(k), "group");

    if (!k || strcmp(group, FbTextOf(FbNameAt(k - 1), "group")) != 0)
      PetscCall(PetscPrintf(PETSC_COMM_WORLD, "\n%s\n", group));
    PetscCall(ShowOption(FbNameAt(k)));
  }
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "%s", conclusion));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbShowVersion(void)
{
  PetscInt petsc[3], slepc[3];

  PetscFunctionBeginUser;
  PetscCall(PetscGetVersionNumber(&petsc[0], &petsc[1], &petsc[2], NULL));
  PetscCall(SlepcGetVersionNumber(&slepc[0], &slepc[1], &slepc[2], NULL));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "Freebound %s\nPETSc %d.%d.%d with %d-bit indices\nSLEPc %d.%d.%d\n",
                        FB_VERSION, (int)petsc[0], (int)petsc[1], (int)petsc[2], 8 * (int)sizeof(PetscInt),
                        (int)slepc[0], (int)slepc[1], (int)slepc[2]));
  PetscFunctionReturn(PETSC_SUCCESS);
}
