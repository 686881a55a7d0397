/* Davidson's method, on pencils whose eigenvalues are known, and the polynomial that interpolates a branch. */
#include "check.h"

#include "analysis/branch/interpolant.h"
#include "analysis/spectrum/davidson.h"

enum { SIZE = 120, RANK = 40, WANTED = 6 };

/* A double value, and a conjugate pair in places 3 and 4. */
static PetscReal RealPart(PetscInt k)
{
  return k == 2 ? 0.2 : k == 4 ? 1.6 : 0.7 * (PetscReal)k - 0.5;
}

static const PetscReal frequency = 0.3, shift = -1;

/* B has RANK columns. (J, B) is block triangular but for the entries of the conjugate pair, with nothing between the
   two copies of the double value. Both are multiplied by an M⁻¹ that is off by up to `spread`. */
static PetscErrorCode CreatePencil(PetscReal spread, uint64_t seed, Mat matrices[2])
{
  PetscInt first, end;

  PetscFunctionBeginUser;
  for (int m = 0; m < 2; m++)
    PetscCall(MatCreateDense(PETSC_COMM_WORLD, PETSC_DECIDE, PETSC_DECIDE, SIZE, SIZE, NULL, &matrices[m]));
  PetscCall(MatGetOwnershipRange(matrices[0], &first, &end));
  for (PetscInt i = 0; i < SIZE; i++) {
    const PetscReal scale = (1 + spread * Random(&seed)) / (i < RANK ? RealPart(i) - shift : 1);

    for (PetscInt j = 0; j < SIZE; j++) {
      const PetscReal noise = 0.1 * (Random(&seed) - 0.5);
      PetscReal       entry = j == i ? (i < RANK ? RealPart(i) : 1) : j < i && i > 2 ? noise : 0;

      if (i * j == 12 && i + j == 7) entry = i < j ? frequency : -frequency;
      if (i < first || i >= end) continue;
      PetscCall(MatSetValue(matrices[0], i, j, scale * entry, INSERT_VALUES));
      PetscCall(MatSetValue(matrices[1], i, j, i == j && i < RANK ? scale : 0, INSERT_VALUES));
    }
  }
  for (int m = 0; m < 2; m++) {
    PetscCall(MatAssemblyBegin(matrices[m], MAT_FINAL_ASSEMBLY));
    PetscCall(MatAssemblyEnd(matrices[m], MAT_FINAL_ASSEMBLY));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A vector that is added twice must not spoil the basis. */
static PetscErrorCode Start(FbDavidson *davidson, uint64_t seed)
{
  PetscReal *entries;
  PetscInt   first, end;
  Vec        x;

  PetscFunctionBeginUser;
  PetscCall(MatCreateVecs(davidson->A, &x, NULL));
  PetscCall(VecGetOwnershipRange(x, &first, &end));
  for (int k = 0; k < WANTED; k++) {
    PetscCall(VecGetArray(x, &entries));
    for (PetscInt i = 0; i < SIZE; i++) {
      const PetscReal entry = Random(&seed) - 0.5;

      if (i >= first && i < end) entries[i - first] = entry;
    }
    PetscCall(VecRestoreArray(x, &entries));
    for (int twice = 0; twice < 2; twice++) PetscCall(FbDavidsonExpand(davidson, x));
  }
  PetscCall(VecDestroy(&x));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The residuals of the real pairs, from the matrices themselves. */
static PetscErrorCode CheckVectors(FbDavidson *davidson)
{
  Vec       vectors[WANTED + 1] = {0}, images[2];
  PetscReal norm;

  PetscFunctionBeginUser;
  PetscCall(FbDavidsonGetVectors(davidson, vectors));
  PetscCall(MatCreateVecs(davidson->A, &images[0], &images[1]));
  for (PetscInt k = 0; k < davidson->count; k++) {
    PetscCall(MatMult(davidson->A, vectors[k], images[0]));
    PetscCall(MatMult(davidson->B, vectors[k], images[1]));
    PetscCall(VecAXPY(images[0], -davidson->real[k], images[1]));
    PetscCall(VecNorm(images[0], NORM_2, &norm));
    CHECK(k == 3 || k == 4 ? norm > 1e-2 : norm < 1e-9);
    PetscCall(VecDestroy(&vectors[k]));
  }
  for (int m = 0; m < 2; m++) PetscCall(VecDestroy(&images[m]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FindsTheLowestThroughRestarts(void)
{
  PetscFunctionBeginUser;
  for (uint64_t seed = 1; seed <= 4; seed++) {
    PetscBool  chosen[WANTED + 1], goes_on = PETSC_TRUE;
    FbDavidson davidson;
    Mat        matrices[2];

    PetscCall(CreatePencil((PetscReal)seed, seed, matrices));
    PetscCall(FbDavidsonCreate(matrices[0], matrices[1], shift, shift - 1, 20, 36, &davidson));
    PetscCall(Start(&davidson, seed));
    for (int iteration = 0; goes_on; iteration++) {
      CHECK(iteration < 100);
      PetscCall(FbDavidsonExtract(&davidson, WANTED));
      goes_on = PETSC_FALSE;
      for (PetscInt k = 0; k < davidson.count; k++) goes_on |= chosen[k] = (PetscBool)(davidson.errors[k] > 1e-11);
      if (goes_on) PetscCall(FbDavidsonImprove(&davidson, chosen));
    }
    CHECK(davidson.count == WANTED && davidson.limit == davidson.most);
    for (PetscInt k = 0; k < WANTED; k++) {
      CHECK_CLOSE(davidson.real[k], RealPart(k), 1e-9);
      CHECK_CLOSE(fabs(davidson.imaginary[k]), k == 3 || k == 4 ? frequency : 0, 1e-9);
    }
    PetscCall(CheckVectors(&davidson));
    PetscCall(FbDavidsonDestroy(&davidson));
    for (int m = 0; m < 2; m++) PetscCall(MatDestroy(&matrices[m]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode WeightsAreExactForPolynomials(void)
{
  uint64_t seed = 5;

  PetscFunctionBeginUser;
  for (int count = 1; count <= FB_MOST_NODES; count++) {
    const PetscReal t   = 1 + Random(&seed);
    FbInterpolant   arc = {.count = count};
    PetscReal       weights[FB_MOST_NODES];

    for (int k = 0; k < count; k++) arc.t[k] = 1 - 0.3 * k + 0.1 * Random(&seed);
    for (int derivative = 0; derivative < 2; derivative++) {
      PetscReal sum = 0;

      FbInterpolantWeigh(&arc, count, t, (PetscBool)derivative, weights);
      for (int k = 0; k < count; k++) sum += weights[k] * pow(arc.t[k], count - 1);
      CHECK_CLOSE(sum, derivative ? (count - 1) * pow(t, count - 2) : pow(t, count - 1), 1e-10);
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Run(void)
{
  PetscFunctionBeginUser;
  PetscCall(SlepcInitialize(NULL, NULL, NULL, NULL));
  PetscCall(FindsTheLowestThroughRestarts());
  PetscCall(SlepcFinalize());
  PetscFunctionReturn(PETSC_SUCCESS);
}

TEST_MAIN(Run, WeightsAreExactForPolynomials)
