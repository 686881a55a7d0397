/* Prints the unit of the benchmarks, in seconds: one product with the assembled matrix of cubic splines on 512 x 512
   elements, which has 515² rows of up to 49 entries. It is the median of many. */
#include "base/compat.h"

#include <petscmat.h>

enum { REACH = 3, WIDTH = 2 * REACH + 1, SIDE = 512 + REACH, PRODUCTS = 21 };

static PetscErrorCode CreateMatrix(Mat *matrix)
{
  PetscFunctionBeginUser;
  PetscCall(MatCreateSeqAIJ(PETSC_COMM_SELF, SIDE * SIDE, SIDE * SIDE, WIDTH * WIDTH, NULL, matrix));
  for (PetscInt row = 0; row < SIDE * SIDE; row++) {
    PetscInt  columns[WIDTH * WIDTH];
    PetscReal entries[WIDTH * WIDTH];

    for (PetscInt k = 0; k < WIDTH * WIDTH; k++) {
      const PetscInt i = row / SIDE + k / WIDTH - REACH, j = row % SIDE + k % WIDTH - REACH;

      columns[k] = i >= 0 && i < SIDE && j >= 0 && j < SIDE ? i * SIDE + j : -1;
      entries[k] = 1;
    }
    PetscCall(MatSetValues(*matrix, 1, &row, WIDTH * WIDTH, columns, entries, INSERT_VALUES));
  }
  PetscCall(MatAssemblyBegin(*matrix, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(*matrix, MAT_FINAL_ASSEMBLY));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  PetscReal times[PRODUCTS];
  Mat       matrix;
  Vec       ones, sums;

  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCall(CreateMatrix(&matrix));
  PetscCall(MatCreateVecs(matrix, &ones, &sums));
  PetscCall(VecSet(ones, 1));
  for (int k = 0; k < PRODUCTS; k++) {
    times[k] = -MPI_Wtime();
    PetscCall(MatMult(matrix, ones, sums));
    times[k] += MPI_Wtime();
  }
  PetscCall(PetscSortReal(PRODUCTS, times));
  PetscCall(PetscPrintf(PETSC_COMM_SELF, "%.6f\n", (double)times[PRODUCTS / 2]));
  PetscCall(MatDestroy(&matrix));
  PetscCall(VecDestroy(&ones));
  PetscCall(VecDestroy(&sums));
  PetscCall(PetscFinalize());
  return 0;
}
