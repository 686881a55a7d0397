/* Split A = D + E into the ranks' square blocks and the rest. Then x = D⁻¹z - D⁻¹E x, and E reads only the halo: the w
   entries before a block and the w after it, for half-width w. Halo entries are among the "tips", the first and last w
   entries, of other blocks. So the equations of all tips form a small closed system, and one exchange gives every
   rank its halo. */
#include "band/line_solver.h"

#include "band/combine.h"
#include "base/index.h"
#include "base/lanes.h"

#include <petscmat.h>

struct FbLineSolverData {
  MPI_Comm    comm;
  PetscMPIInt rank, size;
  PetscBool   has_halo;
  FbBand      factors, product;
  PetscReal  *tips_to_halo; /* 2w rows, with a column for every tip of every rank */
  PetscReal  *response;     /* of the result to each entry of the halo, over the rows of the block */
  PetscInt    reach[2];     /* the rows from each end of the block within which that response matters */
};

/* The row of tip t, which is out of range in a block shorter than w. */
static PetscInt TipRow(PetscInt rows, PetscInt w, PetscInt t)
{
  return t < w ? t : rows - 2 * w + t;
}

/* The place of halo entry h of `rank` among the tips of all ranks, or -1 beyond an open end. */
static PetscInt HaloTip(FbLineSolver solver, PetscBool periodic, const PetscInt rows[], PetscInt rank, PetscInt h)
{
  const PetscInt w = solver->factors.half_width, side = h < w ? -1 : 1;
  PetscInt       depth = h < w ? w - 1 - h : h - w;

  for (;;) {
    rank += side;
    if (!periodic && (rank < 0 || rank >= solver->size)) return -1;
    rank = FbWrap(rank, solver->size);
    if (depth < rows[rank]) return 2 * w * rank + (side > 0 ? depth : 2 * w - 1 - depth);
    depth -= rows[rank];
  }
}

/* Subtracts the columns of `band` that read the halo from an array of 2w columns, stored one after another. */
static void SubtractHaloColumns(const FbBand *band, PetscReal columns[])
{
  const PetscInt n = band->rows, w = band->half_width;

  for (PetscInt d = 0; d < PetscMin(n, w); d++)
    for (PetscInt k = d + 1; k <= w; k++) {
      columns[(w + d - k) * n + d] -= FbBandRow(band, d)[-k];
      columns[(w + k - d - 1) * n + n - 1 - d] -= FbBandRow(band, n - 1 - d)[k];
    }
}

/* The operation with a halo of zeros. Keeps the tips of D⁻¹z, a row of lines.count for each. */
static PetscErrorCode ApplyBlock(FbLineSolver solver, FbLines lines, const PetscReal r[], PetscReal z[],
                                 PetscReal tips[])
{
  const PetscInt n = solver->factors.rows, w = solver->factors.half_width;
  PetscReal     *storage;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc1((n + 2 * w) * FB_PANEL_LINES + FB_ALIGNMENT, &storage));
  FbPanelRow *panel = (FbPanelRow *)FbAligned(storage) + w;

  PetscCall(PetscArrayzero(panel - w, w));
  PetscCall(PetscArrayzero(panel + n, w));
  for (PetscInt first = 0; first < lines.count; first += FB_PANEL_LINES) {
    const FbLines  part   = {PetscMin(FB_PANEL_LINES, lines.count - first), lines.row_stride, lines.line_stride};
    const PetscInt offset = first * lines.line_stride;

    if (n) FbPanelSweep(&solver->factors, &solver->product, part, r ? r + offset : NULL, z + offset, panel);
    for (PetscInt t = 0; t < 2 * w; t++)
      PetscCall(PetscArraycpy(tips + t * lines.count + first, panel[TipRow(n, w, t)], part.count));
  }
  PetscCall(PetscFree(storage));
  PetscCall(PetscLogFlops((solver->product.entries ? 4.0 : 2.0) * (2 * w + 1) * n * lines.count));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Both arrays are stored by columns, and are overwritten. */
static PetscErrorCode SolveDense(PetscInt order, PetscReal matrix[], PetscInt count, PetscReal columns[])
{
  Mat A, X, B;

  PetscFunctionBeginUser;
  PetscCall(MatCreateSeqDense(PETSC_COMM_SELF, order, order, matrix, &A));
  PetscCall(MatCreateSeqDense(PETSC_COMM_SELF, order, count, columns, &X));
  PetscCall(MatDuplicate(X, MAT_COPY_VALUES, &B));
  PetscCall(MatLUFactor(A, NULL, NULL, NULL));
  PetscCall(MatMatSolve(A, B, X));
  PetscCall(MatDestroy(&A));
  PetscCall(MatDestroy(&X));
  PetscCall(MatDestroy(&B));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Inverts the equations of the tips, x - (-D⁻¹E) x = D⁻¹z, and keeps the rows that give this rank's halo. */
static PetscErrorCode InvertTips(FbLineSolver solver, PetscBool periodic, const PetscReal spike_tips[])
{
  const PetscInt halo = 2 * solver->factors.half_width, tips = halo * solver->size;
  PetscReal     *transpose;
  PetscInt      *rows;

  PetscFunctionBeginUser;
  PetscCall(PetscCalloc2(tips * tips, &transpose, solver->size, &rows));
  PetscCall(PetscCalloc1(halo * tips, &solver->tips_to_halo));
  PetscCallMPI(MPI_Allgather(&solver->factors.rows, 1, MPIU_INT, rows, 1, MPIU_INT, solver->comm));
  for (PetscInt t = 0; t < tips; t++) transpose[t * tips + t] = 1;
  for (PetscInt rank = 0; rank < solver->size; rank++)
    for (PetscInt h = 0; h < halo; h++) {
      const PetscInt source = HaloTip(solver, periodic, rows, rank, h);

      if (source < 0) continue;
      for (PetscInt t = rank * halo; t < (rank + 1) * halo; t++)
        transpose[t * tips + source] -= spike_tips[t * halo + h];
      if (rank == solver->rank) solver->tips_to_halo[h * tips + source] = 1;
    }
  PetscCall(SolveDense(tips, transpose, halo, solver->tips_to_halo));
  PetscCall(PetscFree2(transpose, rows));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The response decays away from its end of the block, the faster the more A resembles a mass matrix. */
static void FindReach(FbLineSolver solver)
{
  const PetscInt n = solver->factors.rows, w = solver->factors.half_width;

  for (PetscInt end = 0; end < 2; end++) {
    PetscReal largest = 0;

    for (PetscInt d = 0; d < n; d++)
      for (PetscInt h = end * w; h < (end + 1) * w; h++) {
        const PetscReal entry = PetscAbsReal(solver->response[h * n + (end ? n - 1 - d : d)]);

        largest = PetscMax(largest, entry);
        if (entry > PETSC_MACHINE_EPSILON / 8 * largest) solver->reach[end] = d + 1;
      }
  }
}

static PetscErrorCode GatherTips(FbLineSolver solver, PetscInt lines, PetscReal tips[])
{
  const PetscMPIInt count = (PetscMPIInt)(2 * solver->factors.half_width * lines);

  PetscFunctionBeginUser;
  if (solver->size > 1)
    PetscCallMPI(MPI_Allgather(MPI_IN_PLACE, count, MPIU_REAL, tips, count, MPIU_REAL, solver->comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The response is what the operation makes of -E, less the columns of N that read the halo. */
static PetscErrorCode SetUpHalo(FbLineSolver solver, PetscBool periodic, const FbBand *A)
{
  const PetscInt n = A->rows, halo = 2 * A->half_width;
  PetscReal     *tips, *minuend    = NULL;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc1(halo * halo * solver->size, &tips));
  PetscCall(PetscCalloc1(n * halo, &solver->response));
  SubtractHaloColumns(A, solver->response);
  if (solver->product.entries) {
    PetscCall(PetscCalloc1(n * halo + 1, &minuend));
    SubtractHaloColumns(&solver->product, minuend);
  }
  PetscCall(ApplyBlock(solver, (FbLines){halo, 1, n}, minuend, solver->response, tips + halo * halo * solver->rank));
  PetscCall(GatherTips(solver, halo, tips));
  PetscCall(InvertTips(solver, periodic, tips));
  FindReach(solver);
  PetscCall(PetscFree(minuend));
  PetscCall(PetscFree(tips));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbLineSolverCreate(MPI_Comm comm, PetscBool periodic, const FbBand *A, const FbBand *N,
                                  FbLineSolver *created)
{
  PetscInt     w = PetscMax(FbBandReach(A), N ? FbBandReach(N) : 0);
  FbLineSolver solver;

  PetscFunctionBeginUser;
  PetscCall(PetscNew(&solver));
  *created     = solver;
  solver->comm = comm;
  PetscCallMPI(MPI_Comm_rank(comm, &solver->rank));
  PetscCallMPI(MPI_Comm_size(comm, &solver->size));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &w, 1, MPIU_INT, MPI_MAX, comm));
  w                = PetscMax(w, 1);
  solver->has_halo = (PetscBool)(periodic || solver->size > 1);
  PetscCall(FbBandCombine(A, 0, NULL, w, &solver->factors));
  if (N) PetscCall(FbBandCombine(N, 0, NULL, w, &solver->product));
  FbBandFactor(&solver->factors); /* leaves the columns of E as they are */
  if (solver->has_halo) PetscCall(SetUpHalo(solver, periodic, &solver->factors));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbLineSolverDestroy(FbLineSolver *solver)
{
  PetscFunctionBeginUser;
  if (!*solver) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FbBandDestroy(&(*solver)->factors));
  PetscCall(FbBandDestroy(&(*solver)->product));
  PetscCall(PetscFree((*solver)->tips_to_halo));
  PetscCall(PetscFree((*solver)->response));
  PetscCall(PetscFree(*solver));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Adds the response to the half of the halo at one end, which has a row of lines.count for each entry. */
static void Respond(FbLineSolver solver, PetscInt end, const PetscReal halo[], FbLines lines, PetscReal z[])
{
  const PetscInt   n = solver->factors.rows, w = solver->factors.half_width;
  const PetscInt   rows = solver->reach[end], first = end ? n - rows : 0;
  const PetscReal *response = solver->response + end * w * n + first;
  const PetscBool  by_rows  = (PetscBool)(lines.row_stride > 1);
  PetscReal        weights[FB_MAX_HALF_WIDTH];

  z += first * lines.row_stride;
  for (PetscInt k = 0; k < (by_rows ? rows : lines.count); k++) {
    for (PetscInt h = 0; h < w; h++) weights[h] = by_rows ? response[h * n + k] : halo[h * lines.count + k];
    if (by_rows) FbAccumulate(w, weights, halo, lines.count, lines.count, z + k * lines.row_stride);
    else FbAccumulate(w, weights, response, n, rows, z + k * lines.line_stride);
  }
}

PetscErrorCode FbLineSolverApply(FbLineSolver solver, FbLines lines, const PetscReal r[], PetscReal z[])
{
  const PetscInt n = solver->factors.rows, w = solver->factors.half_width, all_tips = 2 * w * solver->size;
  PetscReal     *tips, *halo;

  PetscFunctionBeginUser;
  if (!lines.count) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscMalloc2(all_tips * lines.count, &tips, 2 * w * lines.count, &halo));
  PetscCall(ApplyBlock(solver, lines, r, z, tips + 2 * w * lines.count * solver->rank));
  if (solver->has_halo) {
    PetscCall(GatherTips(solver, lines.count, tips));
    for (PetscInt h = 0; h < 2 * w; h++)
      FbCombine(all_tips, solver->tips_to_halo + h * all_tips, tips, lines.count, lines.count, halo + h * lines.count);
    for (PetscInt end = 0; end < 2 && n; end++) Respond(solver, end, halo + end * w * lines.count, lines, z);
  }
  PetscCall(PetscFree2(tips, halo));
  PetscFunctionReturn(PETSC_SUCCESS);
}
