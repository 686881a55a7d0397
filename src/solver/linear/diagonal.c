/* With B = K + σM and B⁻¹M = V μ V⁻¹ on each axis, the sum is ⊗(BV) D ⊗V⁻¹, where D = Σ_d (1 - σμ_d) Π_{e≠d} μ_e.
   This form of the pencil has the long waves to full precision, however small the mass of a graded element is. */
#include "solver/linear/diagonal.h"

#include "base/kernel.h"
#include "base/traps.h"

#include <petscblaslapack.h>

/* Up to this many functions on each axis, the dense products of one block cost less than a V-cycle over short ones. */
enum { LONGEST_BLOCK = 160, SHORT_BLOCK = 32 };

enum { LEAST_OVERLAP = 3 }; /* over which a wave too short for the coarser mesh decays twentyfold */

PetscInt FbDiagonalBlocks(const FbSpace *space, PetscInt functions)
{
  for (int d = 0; d < FB_MAX_AXES; d++)
    if (space->ranks[d] > 1 || space->axis[d].size > LONGEST_BLOCK) return PetscMax(functions / SHORT_BLOCK, 1);
  return 1;
}

/* The rows and columns of a + s b in a range, by columns. They wrap round if the range `closes` a periodic axis. */
static void Densify(const FbAxis *axis, FbRange range, PetscBool closes, const FbBand *a, PetscReal s, const FbBand *b,
                    PetscReal dense[])
{
  for (PetscInt i = 0; i < range.count; i++)
    for (PetscInt k = -a->half_width; k <= a->half_width; k++) {
      const PetscInt row = FbWrap(range.first + i, axis->size), j = closes ? FbWrap(i + k, axis->size) : i + k;

      if (j >= 0 && j < range.count) dense[j * range.count + i] += FbBandRow(a, row)[k] + s * FbBandRow(b, row)[k];
    }
}

static PetscBool IsFinite(size_t count, const PetscReal values[])
{
  for (size_t k = 0; k < count; k++)
    if (!isfinite(values[k])) return PETSC_FALSE;
  return PETSC_TRUE;
}

/* Finds μ, V and (BV)⁻¹. Collocation may have pairs that are slightly complex. Their real and imaginary parts serve,
   with the modulus. A pencil that LAPACK cannot treat leaves NaN, which the Krylov method reports. */
static PetscErrorCode Decompose(PetscBLASInt n, PetscReal B[], PetscReal M[], PetscReal mu[], PetscReal V[],
                                PetscReal inverse[])
{
  enum { BLOCK = 64 }; /* columns of work space */
  const size_t size = (size_t)n * (size_t)n;
  PetscReal   *imaginary, *work, one = 1, zero = 0;
  PetscBLASInt room = BLOCK * n, info = 0, *pivots;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc3(n, &imaginary, room, &work, n, &pivots));
  PetscCall(PetscArraycpy(inverse, B, size));
  PetscCallBLAS("LAPACKgesv", LAPACKgesv_(&n, &n, inverse, &n, pivots, M, &n, &info));
  if (!IsFinite(size, M)) info = 1;
  if (!info)
    PetscCallBLAS("LAPACKgeev", LAPACKgeev_("N", "V", &n, M, &n, mu, imaginary, V, &n, V, &n, work, &room, &info));
  if (!info) {
    PetscCallBLAS("BLASgemm", BLASgemm_("N", "N", &n, &n, &n, &one, B, &n, V, &n, &zero, M, &n));
    for (size_t k = 0; k < size; k++) inverse[k] = k % ((size_t)n + 1) ? 0 : 1;
    PetscCallBLAS("LAPACKgesv", LAPACKgesv_(&n, &n, M, &n, pivots, inverse, &n, &info));
  }
  for (PetscBLASInt k = 0; k < n; k++) mu[k] = info ? NAN : copysign(PetscHypotReal(mu[k], imaginary[k]), mu[k]);
  PetscCall(PetscFree3(imaginary, work, pivots));
  PetscCall(PetscLogFlops(30.0 * n * (double)size)); /* about, and most of them for the QR iteration */
  PetscFunctionReturn(PETSC_SUCCESS);
}

static FbRange Widen(const FbAxis *axis, FbRange range, PetscInt overlap)
{
  PetscInt first = range.first - overlap, end = range.first + range.count + overlap;

  if (!axis->periodic) first = PetscMax(first, 0), end = PetscMin(end, axis->size);
  return (FbRange){first, end - first};
}

/* The block that gives the functions `kept` of an axis. */
static PetscErrorCode AddBlock(const FbAxis *axis, const FbKroneckerSum *whole, int d, FbRange kept, PetscInt overlap,
                               FbDiagonal *self)
{
  const FbRange   range  = Widen(axis, kept, overlap);
  const PetscBool closes = (PetscBool)(axis->periodic && !overlap);
  const PetscInt  n = range.count, first_mode = self->to_modes[d].rows;
  PetscReal      *B, *M, *V, *forward, *back;

  PetscFunctionBeginUser;
  PetscCall(FbTiledAppend(&self->to_modes[d], n, range.first - self->box.start[d], n, &forward));
  PetscCall(FbTiledAppend(&self->from_modes[d], kept.count, first_mode, n, &back));
  self->from_modes[d].columns += n;
  *forward = *back = 1;
  if (!axis->degree) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscCalloc3(n * n, &B, n * n, &M, n * n, &V));
  Densify(axis, range, closes, &whole->K[d], self->sigma, &whole->M[d], B);
  Densify(axis, range, closes, &whole->M[d], 0, &whole->M[d], M);
  FB_CALL_UNTRAPPED(Decompose((PetscBLASInt)n, B, M, self->mu[d] + first_mode, V, forward));
  for (PetscInt j = 0; j < n; j++)
    PetscCall(PetscArraycpy(back + j * kept.count, V + j * n + kept.first - range.first, kept.count));
  PetscCall(PetscFree3(B, M, V));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbDiagonalCreate(const FbSpace *space, const FbKroneckerSum *whole, FbDiagonal *self)
{
  PetscFunctionBeginUser;
  *self = (FbDiagonal){.sigma = whole->lowest};
  for (int d = 0; d < FB_MAX_AXES && FbSpaceOwnedCount(space); d++) {
    const FbAxis  *axis  = &space->axis[d];
    const PetscInt first = space->own.start[d], count = space->own.count[d], blocks = FbDiagonalBlocks(space, count);
    const PetscInt overlap = count < axis->size || blocks > 1 ? PetscMax(axis->degree, LEAST_OVERLAP) : 0;
    const FbRange  covered = Widen(axis, (FbRange){first, count}, overlap);

    self->box.start[d] = covered.first;
    self->box.count[d] = self->to_modes[d].columns = covered.count;
    if (axis->degree) PetscCall(PetscMalloc1(count + 2 * overlap * blocks, &self->mu[d]));
    for (PetscInt k = 0; k < blocks; k++)
      PetscCall(AddBlock(axis, whole, d,
                         (FbRange){first + FbShareStart(count, blocks, k), FbShareCount(count, blocks, k)}, overlap,
                         self));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbDiagonalDestroy(FbDiagonal *diagonal)
{
  PetscFunctionBeginUser;
  for (int d = 0; d < FB_MAX_AXES; d++) {
    PetscCall(FbTiledDestroy(&diagonal->to_modes[d]));
    PetscCall(FbTiledDestroy(&diagonal->from_modes[d]));
    PetscCall(PetscFree(diagonal->mu[d]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The diagonal entries of M and K in an axis' own basis. An axis without a degree has those of 1 and 0. */
typedef struct {
  PetscReal mass, stiffness;
} Entries;

static inline Entries EntriesAt(const FbDiagonal *self, int d, PetscInt k)
{
  if (!self->mu[d]) return (Entries){1, 0};
  const PetscReal mu = self->mu[d][k];

  return (Entries){mu, 1 - self->sigma * mu};
}

static inline Entries Join(Entries a, Entries b)
{
  return (Entries){a.mass * b.mass, a.stiffness * b.mass + a.mass * b.stiffness};
}

/* Divides one sheet of modes by its entries of D. */
FB_KERNEL static void Divide(const FbDiagonal *self, PetscInt i, PetscReal *restrict entries)
{
  const PetscInt length = self->to_modes[FB_ACROSS].rows;

  for (PetscInt j = 0; j < self->to_modes[FB_LATERAL].rows; j++, entries += length) {
    const Entries base = Join(EntriesAt(self, FB_ALONG, i), EntriesAt(self, FB_LATERAL, j));

    for (PetscInt k = 0; k < length; k++) entries[k] /= Join(base, EntriesAt(self, FB_ACROSS, k)).stiffness;
  }
}

/* Between the two products along, a few sheets at a time go to their modes and back within the cache. */
PetscErrorCode FbDiagonalApply(const FbDiagonal *self, PetscBool transposed, const PetscReal r[], PetscReal work[],
                               PetscReal z[])
{
  const FbTiled *to = self->to_modes, *from = self->from_modes;
  const FbTiled *first = transposed ? from : to, *second = transposed ? to : from;
  const PetscInt covered = to[FB_LATERAL].columns * to[FB_ACROSS].columns,
                 own     = from[FB_LATERAL].rows * from[FB_ACROSS].rows;
  const PetscInt in = transposed ? own : covered, out = transposed ? covered : own;
  const PetscInt size = to[FB_LATERAL].rows * to[FB_ACROSS].rows;
  PetscReal     *modes, *scratch;

  PetscFunctionBeginUser;
  if (!size) PetscFunctionReturn(PETSC_SUCCESS);
  const PetscInt at_once = FbSheetsAtOnce(size);

  PetscCall(PetscMalloc2(at_once * size, &modes, at_once * size, &scratch));
  PetscReal *given = work + to->rows * PetscMax(out - in, 0); /* so that no sheet is overwritten before it is read */

  PetscCall(FbTiledApplyAlong(first, transposed, PETSC_FALSE, in, r, given));
  for (PetscInt i = 0; i < to->rows; i += at_once) {
    const PetscInt count = PetscMin(at_once, to->rows - i);

    PetscCall(FbTiledApplyToSheets(first, transposed, PETSC_FALSE, count, given + i * in, scratch, modes));
    for (PetscInt k = 0; k < count; k++) Divide(self, i + k, modes + k * size);
    PetscCall(FbTiledApplyToSheets(second, transposed, PETSC_FALSE, count, modes, scratch, work + i * out));
  }
  PetscCall(FbTiledApplyAlong(second, transposed, PETSC_FALSE, out, work, z));
  PetscCall(PetscFree2(modes, scratch));
  PetscFunctionReturn(PETSC_SUCCESS);
}
