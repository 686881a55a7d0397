/* With B = K + σM and B⁻¹M = V μ V⁻¹ on each axis, the sum is ⊗(BV) D ⊗V⁻¹, where D = Σ_d (1 - σμ_d) Π_{e≠d} μ_e.
   This form of the pencil has the long waves to full precision, however small the mass of a graded element is. */
#include "solver/linear/diagonal.h"

#include "base/traps.h"

#include <petscblaslapack.h>

/* Up to this many functions, the dense products of one block cost less than a V-cycle over short ones. */
enum { LONGEST_BLOCK = 160, SHORT_BLOCK = 32 };

enum { LEAST_OVERLAP = 3 }; /* over which a wave too short for the coarser mesh decays twentyfold */

PetscInt FbDiagonalBlocks(PetscInt functions)
{
  return functions > LONGEST_BLOCK ? functions / SHORT_BLOCK : 1;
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
    const PetscInt first = space->own.start[d], count = space->own.count[d], blocks = FbDiagonalBlocks(count);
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

PetscErrorCode FbDiagonalApply(const FbDiagonal *self, PetscBool transposed, const PetscReal r[],
                               PetscReal *const work[2], PetscReal z[])
{
  const FbTiled *modes = self->to_modes;
  PetscReal     *entry = work[0];

  PetscFunctionBeginUser;
  PetscCall(FbTiledApply(transposed ? self->from_modes : self->to_modes, transposed, PETSC_FALSE, r, work, work[0]));
  for (PetscInt i = 0; i < modes[FB_ALONG].rows; i++)
    for (PetscInt j = 0; j < modes[FB_LATERAL].rows; j++) {
      const Entries base = Join(EntriesAt(self, FB_ALONG, i), EntriesAt(self, FB_LATERAL, j));

      for (PetscInt k = 0; k < modes[FB_ACROSS].rows; k++)
        *entry++ /= Join(base, EntriesAt(self, FB_ACROSS, k)).stiffness;
    }
  PetscCall(FbTiledApply(transposed ? self->to_modes : self->from_modes, transposed, PETSC_FALSE, work[0],
                         (PetscReal *[]){work[1], work[0]}, z));
  PetscFunctionReturn(PETSC_SUCCESS);
}
