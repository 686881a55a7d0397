/* Freebound: find a curve Γ and a function u with

     -Δu = f in Ω,   u = h_fixed on the fixed boundary,   u = h and ∂n u = g on Γ.

   Every function is collective on the solver's communicator and takes the same arguments on all ranks, unless it says
   otherwise. Bad input raises PETSC_ERR_USER_INPUT. A solve that finds no solution raises nothing: ask
   FbSolverGetConverged(). */
#ifndef FREEBOUND_H
#define FREEBOUND_H

#include <petscsnes.h>

#define FB_VERSION "1.0.0"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct FbSolverData *FbSolver;

typedef enum { FB_DOMAIN_STRIP, FB_DOMAIN_ANNULUS } FbDomain;
typedef enum { FB_SIDES_DIRICHLET, FB_SIDES_PERIODIC, FB_SIDES_NEUMANN } FbSides;
typedef enum { FB_SCHEME_COUPLED, FB_SCHEME_DECOUPLED, FB_SCHEME_COLLOCATION } FbScheme;

/* The functions that make up a problem. Each is also an option: FB_FREE_VALUE is -fb_free_value. */
typedef enum {
  FB_SOURCE,         /* f(x, y, u) */
  FB_FLUX,           /* g(x, y) */
  FB_FREE_VALUE,     /* h(x, y) */
  FB_FIXED_VALUE,    /* h_fixed(x, y) */
  FB_EXACT_SOLUTION, /* u(x, y), for the error norms */
  FB_FIXED_CURVE,    /* a height y(x), or a radius r(theta) */
  FB_INITIAL_CURVE,
  FB_EXACT_CURVE
} FbDatum;

/* Fills value[0..n). Not collective. A curve gets x or theta in x, and y = NULL; only the source gets u.
   Derivatives are taken by differences, so the function must be defined a little beyond the domain. */
typedef PetscErrorCode FbCallback(PetscInt n, const PetscReal x[], const PetscReal y[], const PetscReal u[],
                                  PetscReal value[], void *context);

PetscErrorCode FbSolverCreate(MPI_Comm comm, FbSolver *solver);
PetscErrorCode FbSolverDestroy(FbSolver *solver);

/* The problem and its discretisation. A change takes effect at the next FbSolverSolve(). */
PetscErrorCode FbSolverSetStrip(FbSolver solver, PetscReal length, FbSides sides);
PetscErrorCode FbSolverSetAnnulus(FbSolver solver);
PetscErrorCode FbSolverSetFormula(FbSolver solver, FbDatum datum, const char formula[]);
PetscErrorCode FbSolverSetCallback(FbSolver solver, FbDatum datum, FbCallback *callback, void *context);
PetscErrorCode FbSolverDefine(FbSolver solver, const char name[], const char formula[]); /* as -fb_let_NAME */
PetscErrorCode FbSolverSetScheme(FbSolver solver, FbScheme scheme);
PetscErrorCode FbSolverSetMesh(FbSolver solver, PetscInt degree, PetscInt elements_along, PetscInt elements_across);

/* With the prefix "a_", the solver reads -a_fb_flux, -a_snes_monitor and so on. */
PetscErrorCode FbSolverSetOptionsPrefix(FbSolver solver, const char prefix[]);
PetscErrorCode FbSolverSetFromOptions(FbSolver solver);

/* The SNES of the finest mesh. The solver owns it, and it lasts until the problem or the mesh is changed. */
PetscErrorCode FbSolverGetSNES(FbSolver solver, SNES *snes);

PetscErrorCode FbSolverSolve(FbSolver solver);

/* `reason` may be NULL. It says why the solve ended, and lasts until the next one. */
PetscErrorCode FbSolverGetConverged(FbSolver solver, PetscBool *converged, const char *reason[]);

/* Points of the free curve, which t runs along from 0 to 1. Not collective. */
PetscErrorCode FbSolverEvaluateCurve(FbSolver solver, PetscInt n, const PetscReal t[], PetscReal x[], PetscReal y[]);

/* u at points, which may differ from rank to rank; NaN outside the domain. */
PetscErrorCode FbSolverEvaluateSolution(FbSolver solver, PetscInt n, const PetscReal x[], const PetscReal y[],
                                        PetscReal u[]);

PetscErrorCode FbSolverView(FbSolver solver, PetscViewer viewer);

#ifdef __cplusplus
}
#endif

#endif
