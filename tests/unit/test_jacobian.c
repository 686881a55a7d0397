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

typedef struct {
  int       shape;
  PetscInt  scalars, multiplicity; /* of a knot on each axis, if it is not zero */
  PetscBool mixed;                 /* the last side has no flux, whatever the first has */
} Variant;

/* The first two scalars are parameters, and any more are forces. The third has a nonlinear equation. */
static void SetScalars(FbSystem *system, uint64_t seed)
{
  for (PetscInt k = 0; k < system->scalars.count; k++) {
    FbScalar *scalar = &system->scalars.scalar[k];

    for (PetscInt l = 0; l < system->scalars.count; l++) scalar->on_scalars[l] = 0.1 * Random(&seed);
    for (PetscInt i = 0; i < system->layout.s_count; i++) {
      scalar->on_s[i] = 0.1 * Random(&seed);
      if (!scalar->parameter) scalar->force[i] = Random(&seed);
    }
    if (k == 2) scalar->term = MeanSquareHeight;
  }
}

static PetscErrorCode Create(Variant variant, const FbMethod *method, uint64_t *seed, Fixture *f)
{
  const FbProblemSpec spec = GeneralSpec(variant.shape);
  FbAxis              axis[2];
  FbFault             fault;

  PetscFunctionBeginUser;
  PetscCall(FbProblemCreate(&spec, &f->problem));
  if (variant.mixed) f->problem->faces[0][1].kind = FB_FACE_NO_FLUX;
  for (int d = 0; d < 2 && variant.multiplicity; d++)
    PetscCall(KinkedAxis(method->degree, method->elements[d], variant.multiplicity, FbProblemIsPeriodic(f->problem, d),
                         &axis[d]));
  PetscCall(FbSystemCreate(PETSC_COMM_WORLD, f->problem, method, variant.multiplicity ? axis : NULL, variant.scalars,
                           &f->system));
  SetScalars(f->system, *seed);
  PetscCall(FbLayoutCreateVector(&f->system->layout, &f->x));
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
    PetscCall(Create((Variant){.shape = shape, .scalars = round == 2 ? 1 + trial % 2 : 0}, &method, &seed, &f));
    PetscCall(CheckAssembled(&f));
    if (method.jacobian == FB_JACOBIAN_EXACT) PetscCall(CheckDifferences(&f));
    PetscCall(Destroy(&f));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The same with a second map, repeated knots, unlike sides and more scalars, alone and together. */
static PetscErrorCode SoTheyDoBeyondThePaper(void)
{
  uint64_t seed = 8;

  PetscFunctionBeginUser;
  for (int trial = 0; trial < 3 * SHAPES * 8; trial++) {
    FbMethod method = {
        .scheme = (FbScheme)(trial % 3), .jacobian = FB_JACOBIAN_EXACT, .map = trial % 4 ? BentMap() : NULL};
    Variant variant = {.shape = trial / 3 % SHAPES, .scalars = Random(&seed) < 0.4 ? 3 + trial % 2 : 0};
    Fixture f;

    method.update = (FbUpdate)(Random(&seed) < 0.5);
    method.degree = FB_MIN_DEGREE + (PetscInt)(Random(&seed) * 4);
    for (int d = 0; d < 2; d++) method.elements[d] = 2 + (PetscInt)(Random(&seed) * 8);
    variant.mixed = (PetscBool)(variant.shape == DIRICHLET && Random(&seed) < 0.6);
    if (method.scheme != FB_SCHEME_COLLOCATION)
      variant.multiplicity = (PetscInt)(Random(&seed) * (double)(method.degree + 1));
    PetscCall(Create(variant, &method, &seed, &f));
    PetscCall(CheckAssembled(&f));
    PetscCall(CheckDifferences(&f));
    PetscCall(Destroy(&f));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

TEST_MAIN(AllJacobiansAgree, SoTheyDoBeyondThePaper)
