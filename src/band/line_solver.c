/* Split A = D + E into the ranks' square blocks and the rest. Then x = D⁻¹z - D⁻¹E x, and E reads only the halo: the w
   entries before a block and the w after it, for half-width w. The reduced (SPIKE) system of the blocks' tips gives
   every rank its halo. */
#include "band/line_solver.h"

#include "band/combine.h"
#include "band/spike.h"
#include "base/index.h"
#include "base/lanes.h"

struct FbLineSolverData {
  MPI_Comm     comm;
  PetscBool    periodic;
  FbBand       matrix, factors, product;
  FbSpike      spike;         /* NULL if there is no halo */
  PetscReal   *response;      /* of the result to each entry of the halo, over the rows of the block */
  PetscInt     reach[2];      /* the rows from each end of the block within which that response matters */
  FbLineSolver transposes[2]; /* for A⁻ᵀ and for -Nᵀ, made when they are first applied */
};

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
  /* Panels of about the same width, since a narrow one takes almost as long. */
  const PetscInt panels = FbRoundUp(lines.count, FB_PANEL_LINES) / FB_PANEL_LINES,
                 width  = FbRoundUp(FbRoundUp(lines.count, panels) / panels, FB_LANES);
  PetscReal *storage;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc1((n + 2 * w) * FB_PANEL_LINES + FB_ALIGNMENT, &storage));
  FbPanelRow *panel = (FbPanelRow *)FbAligned(storage) + w;

  PetscCall(PetscArrayzero(panel - w, w));
  PetscCall(PetscArrayzero(panel + n, w));
  for (PetscInt first = 0; first < lines.count; first += width) {
    const FbLines  part   = {PetscMin(width, lines.count - first), lines.row_stride, lines.line_stride};
    const PetscInt offset = first * lines.line_stride;

    if (n) FbPanelSweep(&solver->factors, &solver->product, part, r ? r + offset : NULL, z + offset, panel);
    for (PetscInt t = 0; t < 2 * w; t++)
      PetscCall(PetscArraycpy(tips + t * lines.count + first, panel[FbTipRow(n, w, t)], part.count));
  }
  PetscCall(PetscFree(storage));
  PetscCall(PetscLogFlops((solver->product.entries ? 4.0 : 2.0) * (2 * w + 1) * n * lines.count));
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

/* The response is what the operation makes of -E, less the columns of N that read the halo. */
static PetscErrorCode SetUpHalo(FbLineSolver solver)
{
  const FbBand  *A = &solver->matrix;
  const PetscInt n = A->rows, halo = 2 * A->half_width;
  PetscReal     *tips, *minuend    = NULL;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc1(halo * halo, &tips));
  PetscCall(PetscCalloc1(n * halo, &solver->response));
  SubtractHaloColumns(A, solver->response);
  if (solver->product.entries) {
    PetscCall(PetscCalloc1(n * halo + 1, &minuend));
    SubtractHaloColumns(&solver->product, minuend);
  }
  PetscCall(ApplyBlock(solver, (FbLines){halo, 1, n}, minuend, solver->response, tips));
  PetscCall(FbSpikeCreate(solver->comm, solver->periodic, n, A->half_width, tips, &solver->spike));
  FindReach(solver);
  PetscCall(PetscFree(minuend));
  PetscCall(PetscFree(tips));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbLineSolverCreate(MPI_Comm comm, PetscBool periodic, const FbBand *A, const FbBand *N,
                                  FbLineSolver *created)
{
  PetscInt     w = PetscMax(FbBandReach(A), N ? FbBandReach(N) : 0);
  PetscMPIInt  ranks;
  FbLineSolver solver;

  PetscFunctionBeginUser;
  PetscCall(PetscNew(&solver));
  *created = solver;
  *solver  = (struct FbLineSolverData){.comm = comm, .periodic = periodic};
  PetscCallMPI(MPI_Comm_size(comm, &ranks));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &w, 1, MPIU_INT, MPI_MAX, comm));
  w = PetscMax(w, 1);

  PetscCall(FbBandCombine(A, 0, NULL, w, &solver->matrix));
  PetscCall(FbBandCombine(A, 0, NULL, w, &solver->factors));
  if (N) PetscCall(FbBandCombine(N, 0, NULL, w, &solver->product));
  FbBandFactor(&solver->factors);
  if (periodic || ranks > 1) PetscCall(SetUpHalo(solver));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbLineSolverDestroy(FbLineSolver *solver)
{
  PetscFunctionBeginUser;
  if (!*solver) PetscFunctionReturn(PETSC_SUCCESS);
  for (int k = 0; k < 2; k++) PetscCall(FbLineSolverDestroy(&(*solver)->transposes[k]));
  PetscCall(FbBandDestroy(&(*solver)->matrix));
  PetscCall(FbBandDestroy(&(*solver)->factors));
  PetscCall(FbBandDestroy(&(*solver)->product));
  PetscCall(FbSpikeDestroy(&(*solver)->spike));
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
  const PetscInt n = solver->factors.rows, w = solver->factors.half_width;
  PetscReal     *ends; /* the tips, and then the halo */

  PetscFunctionBeginUser;
  if (!lines.count) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscMalloc1(2 * w * lines.count, &ends));
  PetscCall(ApplyBlock(solver, lines, r, z, ends));
  if (solver->spike) PetscCall(FbSpikeSolve(solver->spike, lines.count, ends));
  for (PetscInt end = 0; end < 2 && n && solver->spike; end++)
    Respond(solver, end, ends + end * w * lines.count, lines, z);
  PetscCall(PetscFree(ends));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* -Nᵀ is the operation of a solver whose A is the identity. */
static PetscErrorCode CreateTransposes(FbLineSolver solver)
{
  FbBand A, N;

  PetscFunctionBeginUser;
  PetscCall(FbBandTranspose(solver->comm, solver->periodic, &solver->matrix, &A));
  PetscCall(FbLineSolverCreate(solver->comm, solver->periodic, &A, NULL, &solver->transposes[0]));
  if (solver->product.half_width) {
    for (PetscInt row = 0; row < A.rows; row++) FbBandIsolate(&A, row, 1);
    PetscCall(FbBandTranspose(solver->comm, solver->periodic, &solver->product, &N));
    PetscCall(FbLineSolverCreate(solver->comm, solver->periodic, &A, &N, &solver->transposes[1]));
    PetscCall(FbBandDestroy(&N));
  }
  PetscCall(FbBandDestroy(&A));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbLineSolve(FbLineSolver solver, PetscBool transposed, FbLines lines, PetscReal z[])
{
  PetscFunctionBeginUser;
  if (transposed && !solver->transposes[0]) PetscCall(CreateTransposes(solver));
  if (transposed && solver->transposes[1]) PetscCall(FbLineSolverApply(solver->transposes[1], lines, NULL, z));
  PetscCall(FbLineSolverApply(transposed ? solver->transposes[0] : solver, lines, NULL, z));
  PetscFunctionReturn(PETSC_SUCCESS);
}
