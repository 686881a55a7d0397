/* With B = K + σM and B⁻¹M = V μ V⁻¹ on each axis, the sum is ⊗(BV) D ⊗V⁻¹, where D = Σ_d (1 - σμ_d) Π_{e≠d} μ_e.
   This form of the pencil has the long waves to full precision, however small the mass of a graded element is. */
#include "solver/linear/diagonal.h"

#include "base/traps.h"

#include <petscblaslapack.h>

enum { FORWARD, BACK };

typedef struct {
  PetscReal *change[2]; /* (BV)⁻¹ and V, by columns */
  PetscReal *mu;
} Modes;

struct FbDiagonalData {
  const FbSpace *space;
  PetscReal      sigma;
  Modes          modes[FB_MAX_AXES];
  PetscReal     *work[2];
  PetscMPIInt   *counts; /* for an exchange on any line of ranks */
};

double FbDiagonalBytes(const PetscInt sizes[FB_MAX_AXES], double solvers)
{
  double sum = 0, largest = 0;

  for (int d = 0; d < FB_MAX_AXES; d++) {
    sum += PetscSqr((double)sizes[d]);
    largest = PetscMax(largest, PetscSqr((double)sizes[d]));
  }
  return 2 * sizeof(PetscReal) * (solvers * sum + largest);
}

/* The whole of a + s b, by columns, on every rank of the line. */
static PetscErrorCode Densify(const FbSpace *space, int d, const FbBand *a, PetscReal s, const FbBand *b,
                              PetscReal dense[])
{
  const FbAxis *axis = &space->axis[d];
  const size_t  n    = (size_t)axis->size;

  PetscFunctionBeginUser;
  PetscCall(PetscArrayzero(dense, n * n));
  for (PetscInt row = 0, i = space->own.start[d]; row < a->rows; row++, i++)
    for (PetscInt k = -a->half_width; k <= a->half_width; k++)
      if (FbAxisHas(axis, i + k))
        dense[(size_t)FbWrap(i + k, axis->size) * n + (size_t)i] += FbBandRow(a, row)[k] + s * FbBandRow(b, row)[k];
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, dense, (PetscMPIInt)(n * n), MPIU_REAL, MPI_SUM, space->line_comm[d]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscBool IsFinite(size_t count, const PetscReal values[])
{
  for (size_t k = 0; k < count; k++)
    if (!isfinite(values[k])) return PETSC_FALSE;
  return PETSC_TRUE;
}

/* Collocation may have pairs that are slightly complex. Their real and imaginary parts serve, with the modulus. A
   pencil that LAPACK cannot treat leaves NaN, which the Krylov method reports. */
static PetscErrorCode Decompose(PetscBLASInt n, PetscReal B[], PetscReal M[], Modes *modes)
{
  enum { BLOCK = 64 }; /* columns of work space */
  const size_t size    = (size_t)n * (size_t)n;
  PetscReal   *inverse = modes->change[FORWARD], *V = modes->change[BACK], *imaginary, *work, one = 1, zero = 0;
  PetscBLASInt room = BLOCK * n, info = 0, *pivots;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc3(n, &imaginary, room, &work, n, &pivots));
  PetscCall(PetscArraycpy(inverse, B, size));
  PetscCallBLAS("LAPACKgesv", LAPACKgesv_(&n, &n, inverse, &n, pivots, M, &n, &info));
  if (!IsFinite(size, M)) info = 1;
  if (!info)
    PetscCallBLAS("LAPACKgeev",
                  LAPACKgeev_("N", "V", &n, M, &n, modes->mu, imaginary, V, &n, V, &n, work, &room, &info));
  if (!info) {
    PetscCallBLAS("BLASgemm", BLASgemm_("N", "N", &n, &n, &n, &one, B, &n, V, &n, &zero, M, &n));
    for (size_t k = 0; k < size; k++) inverse[k] = k % ((size_t)n + 1) ? 0 : 1;
    PetscCallBLAS("LAPACKgesv", LAPACKgesv_(&n, &n, M, &n, pivots, inverse, &n, &info));
  }
  for (PetscBLASInt k = 0; k < n; k++)
    modes->mu[k] = info ? NAN : copysign(PetscHypotReal(modes->mu[k], imaginary[k]), modes->mu[k]);
  PetscCall(PetscFree3(imaginary, work, pivots));
  PetscCall(PetscLogFlops(30.0 * n * (double)size)); /* about, and most of them for the QR iteration */
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* All must have the same eigenvectors, which rounding alone decides where an eigenvalue is double. */
static PetscErrorCode FindModes(const FbSpace *space, const FbKroneckerSum *sum, int d, Modes *modes)
{
  const size_t n = (size_t)space->axis[d].size;
  PetscReal   *B, *M;

  PetscFunctionBeginUser;
  PetscCheck(n <= FB_DIAGONAL_LONGEST, PETSC_COMM_SELF, PETSC_ERR_SUP,
             "An axis of %zu functions is too long for dense matrices", n);
  const PetscMPIInt count = (PetscMPIInt)((2 * n + 1) * n);

  PetscCall(PetscCalloc1(count, &modes->change[FORWARD]));
  modes->change[BACK] = modes->change[FORWARD] + n * n;
  modes->mu           = modes->change[BACK] + n * n;
  PetscCall(PetscMalloc2(n * n, &B, n * n, &M));
  PetscCall(Densify(space, d, &sum->K[d], sum->lowest, &sum->M[d], B));
  PetscCall(Densify(space, d, &sum->M[d], 0, &sum->M[d], M));
  PetscBool is_first = PETSC_TRUE;

  for (int e = 0; e < FB_MAX_AXES; e++) is_first = (PetscBool)(is_first && !space->place[e]);
  if (is_first) FB_CALL_UNTRAPPED(Decompose((PetscBLASInt)n, B, M, modes));
  for (int e = 0; e < FB_MAX_AXES; e++)
    PetscCallMPI(MPI_Bcast(modes->change[FORWARD], count, MPIU_REAL, 0, space->line_comm[e]));
  PetscCall(PetscFree2(B, M));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* This rank's lines along an axis, which its line of ranks shares out. */
static PetscInt LineCount(const FbSpace *space, int d)
{
  return space->own.count[(d + 1) % FB_MAX_AXES] * space->own.count[(d + 2) % FB_MAX_AXES];
}

PetscErrorCode FbDiagonalCreate(const FbSpace *space, const FbKroneckerSum *sum, FbDiagonal *created)
{
  PetscInt    room  = FbSpaceOwnedCount(space);
  PetscMPIInt ranks = 1;
  FbDiagonal  self;

  PetscFunctionBeginUser;
  PetscCall(PetscNew(&self));
  *created    = self;
  self->space = space;
  self->sigma = sum->lowest;
  for (int d = 0; d < FB_MAX_AXES; d++) {
    if (!space->axis[d].degree) continue;
    PetscCall(FindModes(space, sum, d, &self->modes[d]));
    room  = PetscMax(room, space->axis[d].size * FbShareCount(LineCount(space, d), space->ranks[d], space->place[d]));
    ranks = PetscMax(ranks, space->ranks[d]);
  }
  for (int k = 0; k < (ranks > 1 ? 2 : 1); k++) PetscCall(FbPagesCalloc(room, &self->work[k]));
  PetscCall(PetscMalloc1(4 * ranks, &self->counts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbDiagonalDestroy(FbDiagonal *diagonal)
{
  PetscFunctionBeginUser;
  if (!*diagonal) PetscFunctionReturn(PETSC_SUCCESS);
  for (int d = 0; d < FB_MAX_AXES; d++) PetscCall(PetscFree((*diagonal)->modes[d].change[FORWARD]));
  for (int k = 0; k < 2; k++) PetscCall(FbPagesFree((*diagonal)->work[k]));
  PetscCall(PetscFree((*diagonal)->counts));
  PetscCall(PetscFree(*diagonal));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* From a share of a table's rows to a share of its columns, on the ranks along axis d. `to` may be `from`. */
static PetscErrorCode Exchange(FbDiagonal self, int d, PetscInt rows, PetscInt columns, const PetscReal from[],
                               PetscReal packed[], PetscReal to[])
{
  const PetscMPIInt ranks = self->space->ranks[d], place = self->space->place[d];
  const PetscInt    own_rows = FbShareCount(rows, ranks, place), own_columns = FbShareCount(columns, ranks, place);
  PetscMPIInt      *sent = self->counts, *sent_from = sent + ranks, *got = sent_from + ranks, *got_at = got + ranks;

  PetscFunctionBeginUser;
  for (PetscMPIInt r = 0; r < ranks; r++) {
    const PetscInt first = FbShareStart(columns, ranks, r), width = FbShareCount(columns, ranks, r);

    for (PetscInt i = 0; i < own_rows && width; i++)
      PetscCall(PetscArraycpy(packed + own_rows * first + i * width, from + i * columns + first, width));
    PetscCall(PetscMPIIntCast(own_rows * width, &sent[r]));
    PetscCall(PetscMPIIntCast(own_rows * first, &sent_from[r]));
    PetscCall(PetscMPIIntCast(FbShareCount(rows, ranks, r) * own_columns, &got[r]));
    PetscCall(PetscMPIIntCast(FbShareStart(rows, ranks, r) * own_columns, &got_at[r]));
  }
  PetscCallMPI(
      MPI_Alltoallv(packed, sent, sent_from, MPIU_REAL, to, got, got_at, MPIU_REAL, self->space->line_comm[d]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Multiplies whole lines along the slowest axis of an array, which comes out as the fastest. */
static PetscErrorCode Multiply(const PetscReal change[], PetscBool transposed, PetscInt size, PetscInt lines,
                               const PetscReal from[], PetscReal to[])
{
  const PetscReal one = 1, zero = 0;
  PetscBLASInt    n, count;

  PetscFunctionBeginUser;
  PetscCall(PetscBLASIntCast(size, &n));
  PetscCall(PetscBLASIntCast(lines, &count));
  if (count)
    PetscCallBLAS("BLASgemm", BLASgemm_(transposed ? "T" : "N", "T", &n, &count, &n, &one, change, &n, from, &count,
                                        &zero, to, &n));
  PetscCall(PetscLogFlops(2.0 * n * n * count));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* After a turn for each axis they are in their order again. The result is in `z` or in the first work array. */
static PetscErrorCode Change(FbDiagonal self, int way, PetscBool transposed, const PetscReal **values, PetscReal z[])
{
  const FbSpace *space = self->space;

  PetscFunctionBeginUser;
  for (int d = 0; d < FB_MAX_AXES; d++) {
    const PetscInt   size = space->axis[d].size, lines = LineCount(space, d);
    const PetscReal *change = self->modes[d].change[way];
    PetscReal       *to     = *values == self->work[0] || space->ranks[d] > 1 ? z : self->work[0];

    if (!change) continue;
    if (space->ranks[d] == 1) PetscCall(Multiply(change, transposed, size, lines, *values, to));
    else {
      PetscCall(Exchange(self, d, size, lines, *values, self->work[1], self->work[0]));
      PetscCall(Multiply(change, transposed, size, FbShareCount(lines, space->ranks[d], space->place[d]), self->work[0],
                         self->work[1]));
      PetscCall(Exchange(self, d, lines, size, self->work[1], self->work[0], to));
    }
    *values = to;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The diagonal entries of M and K in an axis' own basis. An axis without a degree has those of 1 and 0. */
typedef struct {
  PetscReal mass, stiffness;
} Entries;

static inline Entries EntriesAt(FbDiagonal self, int d, PetscInt k)
{
  if (!self->modes[d].mu) return (Entries){1, 0};
  const PetscReal mu = self->modes[d].mu[self->space->own.start[d] + k];

  return (Entries){mu, 1 - self->sigma * mu};
}

static inline Entries Join(Entries a, Entries b)
{
  return (Entries){a.mass * b.mass, a.stiffness * b.mass + a.mass * b.stiffness};
}

PetscErrorCode FbDiagonalApply(FbDiagonal self, PetscBool transposed, const PetscReal r[], PetscReal z[])
{
  const PetscInt  *count  = self->space->own.count;
  const PetscReal *values = r;

  PetscFunctionBeginUser;
  PetscCall(Change(self, transposed ? BACK : FORWARD, transposed, &values, z));
  PetscReal *entry = values == z ? z : self->work[0];

  for (PetscInt i = 0; i < count[FB_ALONG]; i++)
    for (PetscInt j = 0; j < count[FB_LATERAL]; j++) {
      const Entries base = Join(EntriesAt(self, FB_ALONG, i), EntriesAt(self, FB_LATERAL, j));

      for (PetscInt k = 0; k < count[FB_ACROSS]; k++) *entry++ /= Join(base, EntriesAt(self, FB_ACROSS, k)).stiffness;
    }
  PetscCall(Change(self, transposed ? FORWARD : BACK, transposed, &values, z));
  if (values != z) PetscCall(PetscArraycpy(z, values, FbSpaceOwnedCount(self->space)));
  PetscFunctionReturn(PETSC_SUCCESS);
}
