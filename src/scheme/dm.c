#include "scheme/dm.h"

#include "base/attach.h"
#include "scheme/interpolation.h"
#include "scheme/levels.h"
#include "scheme/start.h"
#include "scheme/transpose.h"

#include <petscdmshell.h>

/* On an axis of the coarsest mesh: the fewest on which a periodic curve can have a shape. */
static const PetscInt fewest[FB_MAX_AXES] = {4, 4, 4};

static const char mesh_key[] = "FbMesh", u_key[] = "FbFieldU", owner_key[] = "FbJacobianOwner";

/* Several DMs may share one. */
typedef struct {
  FbSystem       *system;
  const FbSystem *finest; /* that it was coarsened from, or NULL */
} Mesh;

static PetscErrorCode DestroyMesh(void *argument)
{
  Mesh *mesh = FbContextOf(argument);

  PetscFunctionBeginUser;
  PetscCall(FbSystemDestroy(&mesh->system));
  PetscCall(PetscFree(mesh));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode GetMesh(DM dm, Mesh **mesh, PetscBool *u_alone)
{
  void *mark;

  PetscFunctionBeginUser;
  if (u_alone) *u_alone = PETSC_FALSE;
  PetscCall(FbAttached(dm, mesh_key, mesh));
  PetscCall(FbAttached(dm, u_key, &mark));
  if (u_alone && mark) *u_alone = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbDMGetSystem(DM dm, FbSystem **system)
{
  PetscBool u_alone;
  Mesh     *mesh;

  PetscFunctionBeginUser;
  *system = NULL;
  PetscCall(GetMesh(dm, &mesh, &u_alone));
  if (mesh && !u_alone) *system = mesh->system;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateVector(DM dm, Vec *vector)
{
  PetscBool u_alone;
  Mesh     *mesh;

  PetscFunctionBeginUser;
  PetscCall(GetMesh(dm, &mesh, &u_alone));
  if (u_alone)
    PetscCall(VecCreateMPI(mesh->system->layout.comm, mesh->system->layout.u_count, PETSC_DETERMINE, vector));
  else PetscCall(FbLayoutCreateVector(&mesh->system->layout, vector));
  PetscCall(VecSetDM(*vector, dm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode DestroyJacobian(void *argument)
{
  FbJacobian *jacobian = FbContextOf(argument);

  return FbJacobianDestroy(&jacobian);
}

/* Each matrix has a Jacobian of its own, so none changes when another is updated. */
static PetscErrorCode CreateMatrix(DM dm, Mat *matrix)
{
  FbJacobian *jacobian;
  FbSystem   *system;
  MatType     type;

  PetscFunctionBeginUser;
  PetscCall(FbDMGetSystem(dm, &system));
  PetscCheck(system, PetscObjectComm((PetscObject)dm), PETSC_ERR_USER_INPUT,
             "Multigrid on the field u alone needs Galerkin's coarse matrices; add -fieldsplit_u_pc_mg_galerkin");
  PetscCall(DMGetMatType(dm, &type));
  PetscCall(FbJacobianCreate(system, system->method.jacobian, &jacobian));
  PetscCall(FbJacobianCreateOperator(jacobian, type, matrix));
  PetscCall(FbAttach(*matrix, owner_key, jacobian, DestroyJacobian));
  PetscCall(MatSetDM(*matrix, dm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbDMCountCoarserMeshes(DM dm, PetscInt *count)
{
  Mesh *mesh;

  PetscFunctionBeginUser;
  PetscCall(GetMesh(dm, &mesh, NULL));
  *count = 0;
  for (FbMethod fine = mesh->system->method, coarse;; fine = coarse, ++*count) {
    coarse = FbLevelsCoarser(fine, fewest);
    if (FbMeshesAgree(fine.elements, coarse.elements)) break;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateShell(MPI_Comm comm, PetscBool u_alone, DM *dm);

/* Unpacks the state of another mesh's system, and gives it as a new vector. */
static PetscErrorCode Project(const FbSystem *from, FbSystem *to, Vec *x)
{
  PetscFunctionBeginUser;
  PetscCall(FbLayoutCreateVector(&to->layout, x));
  PetscCall(FbStartFromPatch(to, &from->patch, *x));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A level takes its Dirichlet values and the directions of its surface from the present state. The equation of a path
   is not known on another mesh, so there its scalars stay as they are. */
static PetscErrorCode CreateLevel(DM dm, const FbMethod *method, const FbSystem *finest, DM *level)
{
  PetscBool u_alone;
  Mesh     *mesh, *other;
  Vec       x;

  PetscFunctionBeginUser;
  PetscCall(GetMesh(dm, &mesh, &u_alone));
  const FbSystem  *from    = mesh->system;
  const FbScalars *scalars = &from->scalars;
  const PetscInt   own     = scalars->count - scalars->gauge_count - from->patch.problem->constraints.count;

  PetscCall(PetscNew(&other));
  other->finest = finest;
  PetscCall(CreateShell(from->layout.comm, u_alone, level));
  PetscCall(FbAttach(*level, mesh_key, other, DestroyMesh));
  PetscCall(FbSystemCreate(from->layout.comm, from->patch.problem, method, NULL, own, &other->system));
  for (PetscInt k = 0; k < scalars->count; k++) {
    other->system->scalars.scalar[k].scale         = scalars->scalar[k].scale;
    other->system->scalars.scalar[k].on_scalars[k] = k < scalars->first_unknown || k >= scalars->first_gauge;
  }
  PetscCall(Project(from, other->system, &x));
  PetscCall(VecDestroy(&x));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The coarsest mesh is repeated, so that a number of levels serves every mesh of a sequence. */
static PetscErrorCode Coarsen(DM dm, MPI_Comm comm, DM *coarse)
{
  Mesh *mesh;

  PetscFunctionBeginUser;
  (void)comm;
  PetscCall(GetMesh(dm, &mesh, NULL));
  const FbMethod method = FbLevelsCoarser(mesh->system->method, fewest);

  PetscCall(CreateLevel(dm, &method, mesh->finest ? mesh->finest : mesh->system, coarse));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Refine(DM dm, MPI_Comm comm, DM *fine)
{
  Mesh *mesh;

  PetscFunctionBeginUser;
  (void)comm;
  PetscCall(GetMesh(dm, &mesh, NULL));
  const FbMethod method = FbMethodCoarsened(mesh->system->method, -1);

  PetscCall(CreateLevel(dm, &method, NULL, fine));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbDMFollowFinest(DM dm, Vec *x)
{
  PetscBool u_alone;
  Mesh     *mesh;

  PetscFunctionBeginUser;
  PetscCall(GetMesh(dm, &mesh, &u_alone));
  *x = NULL;
  if (mesh && mesh->finest && !u_alone) PetscCall(Project(mesh->finest, mesh->system, x));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The transfers have entries if the coarse matrix has. */
static PetscErrorCode Pair(DM coarse, DM fine, FbMeshPair *pair)
{
  Mesh   *meshes[2];
  MatType type;

  PetscFunctionBeginUser;
  PetscCall(GetMesh(coarse, &meshes[0], NULL));
  PetscCall(GetMesh(fine, &meshes[1], &pair->u_alone));
  PetscCall(DMGetMatType(coarse, &type));
  pair->coarse    = meshes[0]->system;
  pair->fine      = meshes[1]->system;
  pair->assembled = (PetscBool)(strcmp(type, MATSHELL) != 0);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateInterpolation(DM coarse, DM fine, Mat *matrix, Vec *scale)
{
  FbMeshPair meshes;

  PetscFunctionBeginUser;
  PetscCall(Pair(coarse, fine, &meshes));
  PetscCall(FbInterpolationCreate(meshes, matrix));
  if (scale) PetscCall(DMCreateInterpolationScale(coarse, fine, *matrix, scale));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateRestriction(DM coarse, DM fine, Mat *matrix)
{
  FbMeshPair meshes;

  PetscFunctionBeginUser;
  PetscCall(Pair(coarse, fine, &meshes));
  PetscCall(FbRestrictionCreate(meshes, matrix));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateInjection(DM coarse, DM fine, Mat *matrix)
{
  FbMeshPair meshes;

  PetscFunctionBeginUser;
  PetscCall(Pair(coarse, fine, &meshes));
  PetscCall(FbInjectionCreate(meshes, matrix));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateForU(DM dm, DM *other)
{
  PetscObject container;
  MatType     type;

  PetscFunctionBeginUser;
  PetscCall(CreateShell(PetscObjectComm((PetscObject)dm), PETSC_TRUE, other));
  PetscCall(PetscObjectQuery((PetscObject)dm, mesh_key, &container));
  PetscCall(PetscObjectCompose((PetscObject)*other, mesh_key, container));
  PetscCall(DMGetMatType(dm, &type));
  PetscCall(DMSetMatType(*other, type));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The second field has the surface's unknowns, the flux on it, and the scalars. It has no hierarchy of its own. */
static PetscErrorCode CreateFields(DM dm, PetscInt *count, char ***names, IS **fields, DM **parts)
{
  Mesh    *mesh;
  PetscInt end;

  PetscFunctionBeginUser;
  PetscCall(GetMesh(dm, &mesh, NULL));
  const FbLayout *layout = &mesh->system->layout;
  const PetscInt  local  = FbLayoutLocalSize(layout);

  if (count) *count = 2;
  if (names) {
    PetscCall(PetscMalloc1(2, names));
    PetscCall(PetscStrallocpy("u", &(*names)[0]));
    PetscCall(PetscStrallocpy("curve", &(*names)[1]));
  }
  if (fields) {
    PetscCallMPI(MPI_Scan(&local, &end, 1, MPIU_INT, MPI_SUM, layout->comm));
    PetscCall(PetscMalloc1(2, fields));
    PetscCall(ISCreateStride(layout->comm, layout->u_count, end - local, 1, &(*fields)[0]));
    PetscCall(ISCreateStride(layout->comm, local - layout->u_count, end - local + layout->u_count, 1, &(*fields)[1]));
  }
  if (parts) {
    Vec rest;

    PetscCall(PetscMalloc1(2, parts));
    PetscCall(CreateForU(dm, &(*parts)[0]));
    PetscCall(DMShellCreate(layout->comm, &(*parts)[1]));
    PetscCall(VecCreateMPI(layout->comm, local - layout->u_count, PETSC_DETERMINE, &rest));
    PetscCall(DMShellSetGlobalVector((*parts)[1], rest));
    PetscCall(VecDestroy(&rest));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateShell(MPI_Comm comm, PetscBool u_alone, DM *dm)
{
  PetscFunctionBeginUser;
  PetscCall(DMShellCreate(comm, dm));
  PetscCall(DMSetMatType(*dm, MATAIJ));
  PetscCall(DMShellSetCreateGlobalVector(*dm, CreateVector));
  PetscCall(DMShellSetCreateMatrix(*dm, CreateMatrix));
  PetscCall(DMShellSetCoarsen(*dm, Coarsen));
  PetscCall(DMShellSetRefine(*dm, Refine));
  PetscCall(DMShellSetCreateInterpolation(*dm, CreateInterpolation));
  PetscCall(DMShellSetCreateRestriction(*dm, CreateRestriction));
  if (u_alone) PetscCall(FbAttach(*dm, u_key, *dm, NULL));
  else {
    PetscCall(DMShellSetCreateInjection(*dm, CreateInjection));
    PetscCall(DMShellSetCreateFieldDecomposition(*dm, CreateFields));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbDMCreate(FbSystem *system, DM *dm)
{
  Mesh *mesh;

  PetscFunctionBeginUser;
  PetscCall(PetscNew(&mesh));
  mesh->system = system;
  PetscCall(CreateShell(system->layout.comm, PETSC_FALSE, dm));
  PetscCall(FbAttach(*dm, mesh_key, mesh, DestroyMesh));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbDMSetFromOptions(DM dm, const char prefix[])
{
  static const char *const options[] = {"-mat_type", "-dm_mat_type"};
  static const char *const types[]   = {MATAIJ,     MATSEQAIJ, MATMPIAIJ, MATAIJPERM,
                                        MATAIJSELL, MATBAIJ,   MATDENSE,  MATSHELL};
  char                     type[64];
  PetscBool                given, serves;
  PetscMPIInt              ranks;
  PetscInt                 index;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_size(PetscObjectComm((PetscObject)dm), &ranks));
  for (int k = 0; k < 2; k++) {
    PetscCall(PetscOptionsGetString(NULL, prefix, options[k], type, sizeof type, &given));
    if (!given) continue;
    PetscCall(PetscEListFind(PETSC_STATIC_ARRAY_LENGTH(types), types, type, &index, &serves));
    PetscCheck(
        serves && (ranks == 1 || strcmp(types[index], MATSEQAIJ) != 0), PetscObjectComm((PetscObject)dm),
        PETSC_ERR_USER_INPUT,
        "%s: '%s' cannot hold this Jacobian, which is not symmetric; use aij, aijperm, aijsell, baij, dense or shell",
        options[k], type);
    PetscCall(DMSetMatType(dm, types[index]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
