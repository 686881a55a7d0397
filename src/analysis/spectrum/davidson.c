#include "analysis/spectrum/davidson.h"

#include "base/traps.h"

#include <petscblaslapack.h>

/* The share of a vector that is left by Gram-Schmidt: below the first it takes a second pass, and below the second the
   rest is rounding. */
static const PetscReal cancelled = 0.3, dependent = 1e-14;

static const PetscReal stagnant = 0.9; /* an error that changes by less than this factor has stagnated */

/* From θ = 1 / (μ - σ) to μ. A θ of zero belongs to the null space of B. */
static void Invert(const FbDavidson *self, PetscReal *real, PetscReal *imaginary)
{
  const PetscReal square = PetscSqr(*real) + PetscSqr(*imaginary);

  *real      = square > 0 ? self->shift + *real / square : PetscSqrtReal(PETSC_MAX_REAL);
  *imaginary = square > 0 ? -*imaginary / square : 0;
}

static PetscErrorCode Compare(PetscScalar ar, PetscScalar ai, PetscScalar br, PetscScalar bi, PetscInt *order,
                              void *context)
{
  const FbDavidson *self = context;

  Invert(self, &ar, &ai);
  Invert(self, &br, &bi);
  const PetscReal a = hypot(ar - self->bound, ai), b = hypot(br - self->bound, bi);

  *order = (a > b) - (a < b);
  return PETSC_SUCCESS;
}

PetscErrorCode FbDavidsonCreate(Mat A, Mat B, PetscReal shift, PetscReal bound, PetscInt limit, PetscInt most,
                                FbDavidson *self)
{
  const size_t square = (size_t)most * (size_t)most;
  SlepcSC      order;

  PetscFunctionBeginUser;
  *self = (FbDavidson){.A = A, .B = B, .shift = shift, .bound = bound, .limit = limit, .most = most};
  PetscCall(PetscCalloc5(most, &self->V, most, &self->W, most, &self->Z, most, &self->residuals, most, &self->last));
  PetscCall(PetscCalloc3(square, &self->U, square, &self->G, square, &self->previous));
  PetscCall(PetscCalloc5(most, &self->real, most, &self->imaginary, most, &self->errors, most, &self->inverted[0], most,
                         &self->inverted[1]));
  PetscCall(DSCreate(PetscObjectComm((PetscObject)A), &self->ds));
  PetscCall(DSSetType(self->ds, DSNHEP));
  PetscCall(DSAllocate(self->ds, most));
  PetscCall(DSGetSlepcSC(self->ds, &order));
  order->comparison    = Compare;
  order->comparisonctx = self;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbDavidsonDestroy(FbDavidson *self)
{
  Vec *const sets[] = {self->V, self->W, self->Z, self->residuals};

  PetscFunctionBeginUser;
  for (size_t set = 0; set < PETSC_STATIC_ARRAY_LENGTH(sets); set++)
    for (PetscInt k = 0; k < self->most; k++) PetscCall(VecDestroy(&sets[set][k]));
  PetscCall(PetscFree5(self->V, self->W, self->Z, self->residuals, self->last));
  PetscCall(PetscFree3(self->U, self->G, self->previous));
  PetscCall(PetscFree5(self->real, self->imaginary, self->errors, self->inverted[0], self->inverted[1]));
  PetscCall(DSDestroy(&self->ds));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Provide(Vec like, Vec *vector)
{
  return *vector ? PETSC_SUCCESS : VecDuplicate(like, vector);
}

static PetscErrorCode Combine(PetscInt count, const PetscReal weights[], Vec vectors[], Vec *sum)
{
  PetscFunctionBeginUser;
  PetscCall(Provide(vectors[0], sum));
  PetscCall(VecZeroEntries(*sum));
  PetscCall(VecMAXPY(*sum, count, weights, vectors));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Y = op(M) X, for a matrix M with `size` rows and so many columns, and `count` columns of X. */
static void Multiply(const FbDavidson *self, const char op[], PetscInt columns, const PetscReal M[], PetscInt count,
                     const PetscReal X[], PetscReal Y[])
{
  const PetscBLASInt rows  = (PetscBLASInt)(*op == 'N' ? self->size : columns),
                     inner = (PetscBLASInt)(*op == 'N' ? columns : self->size), n = (PetscBLASInt)count,
                     ld = (PetscBLASInt)self->most;
  const PetscReal one = 1, zero = 0;

  BLASgemm_(op, "N", &rows, &n, &inner, &one, M, &ld, X, &ld, &zero, Y, &ld);
}

/* Replaces basis[m] by a unit vector orthogonal to those before: (basis[m] + Σ weights[k] basis[k]) / norm. The norm is
   zero if nothing is left. */
static PetscErrorCode Orthonormalise(PetscInt m, Vec basis[], PetscReal weights[], PetscReal *norm)
{
  PetscReal *dots, given = 0;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc1(m + 1, &dots));
  PetscCall(PetscArrayzero(weights, m));
  for (int pass = 0; pass < 2; pass++) {
    PetscCall(VecMDot(basis[m], m + 1, basis, dots));
    PetscReal square = dots[m];

    if (!pass) given = PetscSqrtReal(square);
    for (PetscInt k = 0; k < m; k++) {
      square -= PetscSqr(dots[k]);
      weights[k] += dots[k] = -dots[k];
    }
    PetscCall(VecMAXPY(basis[m], m, dots, basis));
    *norm = isgreater(square, 0) ? PetscSqrtReal(square) : 0;
    if (isgreater(*norm, cancelled * given)) break;
  }
  if (isgreater(*norm, dependent * given)) PetscCall(VecScale(basis[m], 1 / *norm));
  else *norm = 0;
  PetscCall(PetscFree(dots));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The matrices act on a unit vector that is orthogonal to the others, so no later step magnifies their rounding. */
PetscErrorCode FbDavidsonExpand(FbDavidson *self, Vec direction)
{
  const PetscInt m      = self->size;
  Vec *const     sets[] = {self->V, self->Z, self->W};
  PetscReal     *weights, norm = 0;

  PetscFunctionBeginUser;
  if (m == self->most) PetscFunctionReturn(PETSC_SUCCESS);
  PetscReal *u = self->U + m * self->most, *g = self->G + m * self->most;

  for (int set = 0; set < 3; set++) PetscCall(Provide(direction, &sets[set][m]));
  PetscCall(PetscMalloc1(m + 1, &weights));
  PetscCall(VecCopy(direction, self->V[m]));
  FB_CALL_UNTRAPPED(Orthonormalise(m, self->V, weights, &norm));
  if (norm > 0) {
    PetscCall(MatMult(self->A, self->V[m], self->W[m]));
    PetscCall(MatMult(self->B, self->V[m], self->Z[m]));
    PetscCall(VecAXPY(self->W[m], -self->shift, self->Z[m]));
    FB_CALL_UNTRAPPED(Orthonormalise(m, self->W, weights, &norm));
  }
  if (norm > 0) {
    Multiply(self, "N", m, self->U, 1, weights, u);
    u[m] = 1;
    for (PetscInt k = 0; k <= m; k++) u[k] /= norm;
    PetscCall(VecMDotBegin(self->Z[m], m + 1, self->W, g));
    PetscCall(VecMDotBegin(self->W[m], m + 1, self->Z, weights));
    PetscCall(VecMDotEnd(self->Z[m], m + 1, self->W, g));
    PetscCall(VecMDotEnd(self->W[m], m + 1, self->Z, weights));
    for (PetscInt k = 0; k < m; k++) {
      self->G[k * self->most + m] = weights[k];
      self->U[k * self->most + m] = 0;
    }
    self->size++;
  }
  PetscCall(PetscFree(weights));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* H = Q T Qᵀ, with the lowest first. */
static PetscErrorCode FindSchurForm(FbDavidson *self)
{
  PetscReal *H;

  PetscFunctionBeginUser;
  PetscCall(DSSetDimensions(self->ds, self->size, 0, 0));
  PetscCall(DSGetArray(self->ds, DS_MAT_A, &H));
  Multiply(self, "N", self->size, self->G, self->size, self->U, H);
  PetscCall(DSRestoreArray(self->ds, DS_MAT_A, &H));
  PetscCall(DSSetState(self->ds, DS_STATE_RAW));
  PetscCall(DSSolve(self->ds, self->inverted[0], self->inverted[1]));
  PetscCall(DSSort(self->ds, self->inverted[0], self->inverted[1], NULL, NULL, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The residual of a Schur vector q is Z c - W G c, with c = U q. */
PetscErrorCode FbDavidsonExtract(FbDavidson *self, PetscInt wanted)
{
  const PetscInt m = self->size;
  PetscReal     *Q, *c, *image;

  PetscFunctionBeginUser;
  self->count = PetscMin(wanted, m);
  if (!self->count) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FindSchurForm(self));
  if (self->inverted[1][self->count - 1] > 0) self->count++;
  PetscCall(PetscMalloc2(m, &c, m, &image));
  PetscCall(DSGetArray(self->ds, DS_MAT_Q, &Q));
  for (PetscInt k = 0; k < self->count; k++) {
    Multiply(self, "N", m, self->U, 1, Q + k * self->most, c);
    Multiply(self, "N", m, self->G, 1, c, image);
    for (PetscInt i = 0; i < m; i++) image[i] = -image[i];
    PetscCall(Combine(m, c, self->Z, &self->residuals[k]));
    PetscCall(VecMAXPY(self->residuals[k], m, image, self->W));
    PetscCall(VecNormBegin(self->residuals[k], NORM_2, &self->errors[k]));
  }
  for (PetscInt k = 0; k < self->count; k++) {
    PetscCall(VecNormEnd(self->residuals[k], NORM_2, &self->errors[k]));
    self->real[k]      = self->inverted[0][k];
    self->imaginary[k] = self->inverted[1][k];
    Invert(self, &self->real[k], &self->imaginary[k]);
    self->errors[k] *= hypot(self->real[k] - self->shift, self->imaginary[k]);
  }
  PetscCall(DSRestoreArray(self->ds, DS_MAT_Q, &Q));
  PetscCall(PetscFree2(c, image));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Replaces the columns of a dense matrix by the factor Q of their QR decomposition. */
static PetscErrorCode OrthonormaliseColumns(const FbDavidson *self, PetscInt count, PetscReal Y[])
{
  PetscBLASInt rows = (PetscBLASInt)self->size, n = (PetscBLASInt)count, ld = (PetscBLASInt)self->most, info;
  PetscReal   *reflectors, *work;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc2(count, &reflectors, count, &work));
  PetscCallBLAS("LAPACKgeqrf", LAPACKgeqrf_(&rows, &n, Y, &ld, reflectors, work, &n, &info));
  PetscCallBLAS("LAPACKorgqr", LAPACKorgqr_(&rows, &n, &n, Y, &ld, reflectors, work, &n, &info));
  PetscCall(PetscFree2(reflectors, work));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Replaces the first vectors of a basis by its combinations Y. */
static PetscErrorCode Rotate(const FbDavidson *self, PetscInt count, const PetscReal Y[], Vec basis[])
{
  Vec *rotated;

  PetscFunctionBeginUser;
  PetscCall(PetscCalloc1(count, &rotated));
  for (PetscInt k = 0; k < count; k++) PetscCall(Combine(self->size, Y + k * self->most, basis, &rotated[k]));
  for (PetscInt k = 0; k < count; k++) {
    PetscCall(VecDestroy(&basis[k]));
    basis[k] = rotated[k];
  }
  PetscCall(PetscFree(rotated));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Keeps W Y, for the lowest Schur vectors and those of the step before, whose difference carries on the recurrence of
   a Krylov method. That is Stathopoulos and Saad's GD+k. With U Y = C U', V and Z become V C and Z C. A problem that
   needs restarts may stagnate with them, so the limit grows. */
static PetscErrorCode Restart(FbDavidson *self, PetscInt room, PetscReal Y[])
{
  const PetscInt m = self->size, ld = self->most;
  PetscInt       kept = PetscMin(PetscMax(self->count, self->limit / 2), m);
  PetscReal     *C, *product;

  PetscFunctionBeginUser;
  for (PetscInt k = 0; k < self->count && kept < PetscMin(self->limit - room, m); k++) {
    PetscCall(PetscArraycpy(Y + kept * ld, self->previous + k * ld, m));
    kept += self->last[k].error > 0;
  }
  PetscCall(PetscMalloc2(kept * ld, &C, kept * ld, &product));
  PetscCall(OrthonormaliseColumns(self, kept, Y));
  Multiply(self, "N", m, self->U, kept, Y, C);
  PetscCall(PetscArraycpy(product, C, kept * ld));
  PetscCall(OrthonormaliseColumns(self, kept, C));
  Multiply(self, "T", kept, C, kept, product, self->U);
  Multiply(self, "N", m, self->G, kept, C, product);
  Multiply(self, "T", kept, Y, kept, product, self->G);
  PetscCall(Rotate(self, kept, C, self->V));
  PetscCall(Rotate(self, kept, C, self->Z));
  PetscCall(Rotate(self, kept, Y, self->W));
  PetscCall(PetscFree2(C, product));
  self->size  = kept;
  self->limit = PetscMin(self->limit + self->limit / 2, self->most);
  PetscCall(PetscArrayzero(Y, self->count * ld));
  for (PetscInt k = 0; k < self->count; k++) Y[k * ld + k] = 1;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A residual that has stagnated is in the basis already. The image of the pair's last direction is then added too, as
   in Arnoldi's method, and in Jiránek and Rozložník's adaptive simpler GMRES. */
PetscErrorCode FbDavidsonImprove(FbDavidson *self, const PetscBool chosen[])
{
  PetscInt   count = 0;
  PetscReal *Q;
  Vec       *images;

  PetscFunctionBeginUser;
  PetscCall(PetscCalloc1(self->count, &images));
  for (PetscInt k = 0; k < self->count; k++) {
    const PetscReal before = self->last[k].error;

    if (chosen[k] && stagnant * before < self->errors[k] && stagnant * self->errors[k] < before)
      PetscCall(Combine(1, (PetscReal[]){1}, &self->W[self->last[k].column], &images[k]));
    count += chosen[k] + (images[k] != NULL);
  }
  PetscCall(DSGetArray(self->ds, DS_MAT_Q, &Q));
  if (self->size + count > self->limit) PetscCall(Restart(self, count, Q));
  PetscCall(PetscArrayzero(self->previous, self->count * self->most));
  for (PetscInt k = 0; k < self->count; k++)
    PetscCall(PetscArraycpy(self->previous + k * self->most, Q + k * self->most, self->size));
  PetscCall(DSRestoreArray(self->ds, DS_MAT_Q, &Q));
  PetscCall(PetscArrayzero(self->last, self->most));
  for (PetscInt k = 0; k < self->count; k++) {
    const PetscInt size = self->size;

    if (chosen[k]) PetscCall(FbDavidsonExpand(self, self->residuals[k]));
    if (images[k]) PetscCall(FbDavidsonExpand(self, images[k]));
    if (self->size > size) self->last[k].error = self->errors[k], self->last[k].column = self->size - 1;
    PetscCall(VecDestroy(&images[k]));
  }
  PetscCall(PetscFree(images));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbDavidsonGetVectors(FbDavidson *self, Vec vectors[])
{
  PetscReal *X, *c;

  PetscFunctionBeginUser;
  if (!self->count) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscMalloc1(self->size, &c));
  PetscCall(DSVectors(self->ds, DS_MAT_X, NULL, NULL));
  PetscCall(DSGetArray(self->ds, DS_MAT_X, &X));
  for (PetscInt k = 0; k < self->count; k++) {
    Multiply(self, "N", self->size, self->U, 1, X + k * self->most, c);
    PetscCall(Combine(self->size, c, self->V, &vectors[k]));
    PetscCall(VecNormalize(vectors[k], NULL));
  }
  PetscCall(DSRestoreArray(self->ds, DS_MAT_X, &X));
  PetscCall(PetscFree(c));
  PetscFunctionReturn(PETSC_SUCCESS);
}
