/* The distributed band solver, against products with the same matrix held whole. */
#include "check.h"

#include "band/line_solver.h"
#include "base/index.h"

enum { MOST_ROWS = 70, MOST_LINES = 70 };

typedef struct {
  PetscBool periodic;
  PetscInt  size, width, lines, first, rows;
  FbBand    A, N;
} Case;

typedef PetscReal Array[MOST_ROWS * MOST_LINES];

static PetscErrorCode RandomBand(const Case *c, PetscReal diagonal, uint64_t *seed, FbBand *band)
{
  PetscFunctionBeginUser;
  PetscCall(FbBandCreate(c->size, c->width, band));
  for (PetscInt i = 0; i < c->size; i++)
    for (PetscInt k = -c->width; k <= c->width; k++)
      if (c->periodic || (i + k >= 0 && i + k < c->size))
        FbBandRow(band, i)[k] = Random(seed) - 0.5 + (k ? 0 : diagonal);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscReal Product(const Case *c, const FbBand *band, const Array x, PetscInt i, PetscInt line)
{
  PetscReal sum = 0;

  for (PetscInt k = -c->width; k <= c->width; k++)
    sum += FbBandRow(band, i)[k] * x[FbWrap(i + k, c->size) * c->lines + line];
  return sum;
}

static FbBand OwnRows(const Case *c, const FbBand *band)
{
  return (FbBand){c->rows, c->width, band->entries + c->first * (2 * c->width + 1)};
}

/* With z = A x, the result must be x, or r - N x. */
static PetscErrorCode Check(const Case *c, PetscBool by_rows, PetscBool multiplies, uint64_t *seed)
{
  const FbLines lines = by_rows ? (FbLines){c->lines, c->lines, 1} : (FbLines){c->lines, 1, c->rows};
  const FbBand  A = OwnRows(c, &c->A), N = OwnRows(c, &c->N);
  static Array  x, r, z;
  FbLineSolver  solver;

  PetscFunctionBeginUser;
  for (PetscInt k = 0; k < c->size * c->lines; k++) x[k] = Random(seed), r[k] = Random(seed);
  for (PetscInt i = 0; i < c->rows; i++)
    for (PetscInt l = 0; l < c->lines; l++)
      z[i * lines.row_stride + l * lines.line_stride] = Product(c, &c->A, x, c->first + i, l);
  PetscCall(FbLineSolverCreate(PETSC_COMM_WORLD, c->periodic, &A, multiplies ? &N : NULL, &solver));
  PetscCall(FbLineSolverApply(solver, lines, multiplies ? r : NULL, z));
  PetscCall(FbLineSolverDestroy(&solver));
  for (PetscInt i = 0; i < c->rows; i++)
    for (PetscInt l = 0; l < c->lines; l++) {
      const PetscInt at = i * lines.row_stride + l * lines.line_stride;

      CHECK_CLOSE(z[at], multiplies ? r[at] - Product(c, &c->N, x, c->first + i, l) : x[(c->first + i) * c->lines + l],
                  1e-12);
    }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Sizes go down to one row, so that blocks are shorter than the band or empty. */
static PetscErrorCode SolvesRandomSystems(void)
{
  uint64_t    seed = 1;
  PetscMPIInt rank, ranks;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(PETSC_COMM_WORLD, &rank));
  PetscCallMPI(MPI_Comm_size(PETSC_COMM_WORLD, &ranks));
  for (int trial = 0; trial < 120; trial++) {
    Case c = {.periodic = (PetscBool)(trial % 2), .size = 1 + (PetscInt)(Random(&seed) * (trial % 3 ? MOST_ROWS : 6))};

    c.width = 1 + (PetscInt)(Random(&seed) * FB_MAX_HALF_WIDTH);
    c.lines = 1 + (PetscInt)(Random(&seed) * (trial % 5 ? MOST_LINES : 2));
    c.first = FbShareStart(c.size, ranks, rank);
    c.rows  = FbShareStart(c.size, ranks, rank + 1) - c.first;
    PetscCall(RandomBand(&c, (PetscReal)c.width + 1, &seed, &c.A));
    PetscCall(RandomBand(&c, 0, &seed, &c.N));
    for (int variant = 0; variant < 4; variant++)
      PetscCall(Check(&c, (PetscBool)(variant % 2), (PetscBool)(variant / 2), &seed));
    PetscCall(FbBandDestroy(&c.A));
    PetscCall(FbBandDestroy(&c.N));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

TEST_MAIN(SolvesRandomSystems)
