/* The matrix-free Jacobian against differences of the residual, and against the assembled matrix. */
#include "problems.h"

#include "scheme/assemble.h"
#include "scheme/residual.h"
#include "scheme/start.h"
#include "problem/create.h"

typedef struct {
  FbProblem  *problem;
  FbSystem   *system;
  FbJacobian *jacobian;
  Mat         shell;
  Vec         x, direction, product, work[2];
} Fixture;

static PetscErrorCode Create(int shape, const FbMethod *method, PetscInt scalars, uint64_t *seed, Fixture *f)
{
  const FbProblemSpec spec = GeneralSpec(shape);
  FbFault             fault;

  PetscFunctionBeginUser;
  PetscCall(FbProblemCreate(&spec, &f->problem));
  PetscCall(FbSystemCreate(PETSC_COMM_WORLD, f->problem, method, NULL, scalars, &f->system));
  for (PetscInt k = 0; k < scalars * f->system->tail_size; k++)
    f->system->border.weights[k % scalars][k / scalars] = 0.1 * Random(seed);
  PetscCall(FbSystemCreateVector(f->system, &f->x));
  PetscCall(VecDuplicate(f->x, &f->direction));
  PetscCall(VecDuplicate(f->x, &f->product));
  for (int k = 0; k < 2; k++) PetscCall(VecDuplicate(f->x, &f->work[k]));
  PetscCall(FbStartFromData(f->system, f->x));
  PetscCall(RandomVector(seed, 0.02 / (PetscReal)method->elements[0], f->direction));
  PetscCall(VecAXPY(f->x, 1, f->direction));
  PetscCall(FbJacobianCreate(f->system, method->jacobian, &f->jacobian));
  PetscCall(FbJacobianUpdate(f->jacobian, f->x, &fault));
  CHECK(!fault.kind);
  PetscCall(FbJacobianCreateShell(f->jacobian, &f->shell));
  PetscCall(RandomVector(seed, 1, f->direction));
  PetscCall(MatMult(f->shell, f->direction, f->product));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Destroy(Fixture *f)
{
  Vec *vectors[] = {&f->x, &f->direction, &f->product, &f->work[0], &f->work[1]};

  PetscFunctionBeginUser;
  for (int k = 0; k < 5; k++) PetscCall(VecDestroy(vectors[k]));
  PetscCall(MatDestroy(&f->shell));
  PetscCall(FbJacobianDestroy(&f->jacobian));
  PetscCall(FbSystemDestroy(&f->system));
  PetscCall(FbProblemDestroy(&f->problem));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckDifferences(Fixture *f)
{
  const PetscReal step = 2e-7;
  PetscReal       difference;
  FbFault         fault;

  PetscFunctionBeginUser;
  for (int k = 0; k < 2; k++) {
    PetscCall(VecAXPY(f->x, k ? -2 * step : step, f->direction));
    PetscCall(FbSystemResidual(f->system, f->x, f->work[k], &fault));
    CHECK(!fault.kind);
  }
  PetscCall(VecAXPBY(f->work[0], -0.5 / step, 0.5 / step, f->work[1]));
  PetscCall(RelativeDifference(f->work[0], f->product, &difference));
  CHECK_CLOSE(difference, 0, 2e-8);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckAssembled(Fixture *f)
{
  PetscReal difference;
  MatInfo   info;
  Mat       matrix;

  PetscFunctionBeginUser;
  PetscCall(FbJacobianCreateMatrix(f->jacobian, &matrix));
  PetscCall(FbJacobianAssemble(f->jacobian, PETSC_TRUE, matrix));
  PetscCall(MatGetInfo(matrix, MAT_GLOBAL_SUM, &info));
  CHECK(info.mallocs == 0 && info.nz_unneeded == 0);
  PetscCall(FbJacobianAssemble(f->jacobian, PETSC_FALSE, matrix));
  PetscCall(MatMult(matrix, f->direction, f->work[0]));
  PetscCall(RelativeDifference(f->work[0], f->product, &difference));
  CHECK_CLOSE(difference, 0, 1e-13);
  PetscCall(MatDestroy(&matrix));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Every scheme, shape, update and kind of Jacobian, on meshes from one element to several tiles. */
static PetscErrorCode AllJacobiansAgree(void)
{
  uint64_t seed = 5;

  PetscFunctionBeginUser;
  for (int trial = 0; trial < 3 * SHAPES * 2 * 4; trial++) {
    const int shape = trial / 3 % SHAPES, round = trial / (6 * SHAPES);
    FbMethod  method = {.scheme   = (FbScheme)(trial % 3),
                        .jacobian = round == 1 ? FB_JACOBIAN_APPROXIMATE : FB_JACOBIAN_EXACT,
                        .update   = (FbUpdate)(trial / (3 * SHAPES) % 2)};
    Fixture   f;

    method.degree          = FB_MIN_DEGREE + (PetscInt)(Random(&seed) * (round == 3 ? 2 : 7));
    method.elements[0]     = 1 + (PetscInt)(Random(&seed) * 9);
    method.elements[1]     = 1 + (PetscInt)(Random(&seed) * 9) + (round == 3 ? 270 : 0);
    method.points          = (FbPointSet)(Random(&seed) < 0.3);
    method.boundary_points = (FbPointSet)(Random(&seed) < 0.5);
    PetscCall(Create(shape, &method, round == 2 ? 1 + trial % 2 : 0, &seed, &f));
    PetscCall(CheckAssembled(&f));
    if (method.jacobian == FB_JACOBIAN_EXACT) PetscCall(CheckDifferences(&f));
    PetscCall(Destroy(&f));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

TEST_MAIN(AllJacobiansAgree)
