/* Short vectors of reals, for sums that must stay in registers. Without the GNU extension a vector is one real, and
   the same code still compiles. */
#ifndef FB_BASE_LANES_H
#define FB_BASE_LANES_H

#include "base/compat.h"
#include "base/kernel.h"

#include <stdint.h>

#if defined(__clang__) || (defined(__GNUC__) && __GNUC__ >= 12)
#define FB_SHUFFLE(a, b, ...) __builtin_shufflevector(a, b, __VA_ARGS__)
#elif defined(__GNUC__)
#define FB_SHUFFLE(a, b, ...) __builtin_shuffle(a, b, (long long __attribute__((vector_size(32)))){__VA_ARGS__})
#endif

#ifdef __GNUC__
#define FB_PREFETCH(address) __builtin_prefetch(address)
typedef PetscReal FbLanes __attribute__((vector_size(4 * sizeof(PetscReal)), aligned(sizeof(PetscReal)), may_alias));
#else
#define FB_PREFETCH(address) (void)(address)
typedef PetscReal FbLanes;
#endif

enum { FB_LANES = sizeof(FbLanes) / sizeof(PetscReal) };

#define FB_LOAD(address)  (*(const FbLanes *)(address))
#define FB_STORE(address) (*(FbLanes *)(address))

/* to = fromᵀ + addend, on squares of FB_LANES rows. The addend is NULL, or has the stride of `to`. */
FB_INLINE void FbTranspose(const PetscReal *from, PetscInt from_stride, const PetscReal *addend, PetscReal *to,
                           PetscInt to_stride)
{
  FbLanes rows[FB_LANES];

  for (int k = 0; k < FB_LANES; k++) rows[k] = FB_LOAD(from + k * from_stride);
#ifdef FB_SHUFFLE
  const FbLanes pairs[4] = {FB_SHUFFLE(rows[0], rows[1], 0, 4, 2, 6), FB_SHUFFLE(rows[0], rows[1], 1, 5, 3, 7),
                            FB_SHUFFLE(rows[2], rows[3], 0, 4, 2, 6), FB_SHUFFLE(rows[2], rows[3], 1, 5, 3, 7)};

  for (int k = 0; k < 2; k++) {
    rows[k]     = FB_SHUFFLE(pairs[k], pairs[k + 2], 0, 1, 4, 5);
    rows[k + 2] = FB_SHUFFLE(pairs[k], pairs[k + 2], 2, 3, 6, 7);
  }
#endif
  for (int k = 0; k < FB_LANES && addend; k++) rows[k] += FB_LOAD(addend + k * to_stride);
  for (int k = 0; k < FB_LANES; k++) FB_STORE(to + k * to_stride) = rows[k];
}

/* Whether any lane lies outside its interval [from, until). */
FB_INLINE PetscBool FbAnyOutside(const PetscReal values[], const PetscReal from[], const PetscReal until[])
{
#ifdef __GNUC__
  const __typeof__(FB_LOAD(values) < FB_LOAD(from)) outside =
      (FB_LOAD(values) < FB_LOAD(from)) | (FB_LOAD(values) >= FB_LOAD(until));

  return (PetscBool)((outside[0] | outside[1] | outside[2] | outside[3]) != 0);
#else
  return (PetscBool)(*values < *from || *values >= *until);
#endif
}

/* The first address in an array at which a cache line starts. The array needs FB_ALIGNMENT entries to spare. */
enum { FB_ALIGNMENT = 64 / sizeof(PetscReal) };

static inline PetscReal *FbAligned(PetscReal array[])
{
  return array + -(uintptr_t)array % 64 / sizeof(PetscReal);
}

static inline void FbPrefetchRow(const PetscReal *row, PetscInt length)
{
  for (PetscInt k = 0; k < length + FB_ALIGNMENT; k += FB_ALIGNMENT) FB_PREFETCH(row + k);
}

/* Runs `kernel(count, ...)` with a constant count where it is small, so that the loops over it unroll. */
#define FB_UNROLLED(kernel, count, ...)                                                                                \
  do {                                                                                                                 \
    switch (count) {                                                                                                   \
    case 1: kernel(1, __VA_ARGS__); break;                                                                             \
    case 2: kernel(2, __VA_ARGS__); break;                                                                             \
    case 3: kernel(3, __VA_ARGS__); break;                                                                             \
    case 4: kernel(4, __VA_ARGS__); break;                                                                             \
    case 5: kernel(5, __VA_ARGS__); break;                                                                             \
    case 6: kernel(6, __VA_ARGS__); break;                                                                             \
    case 7: kernel(7, __VA_ARGS__); break;                                                                             \
    case 8: kernel(8, __VA_ARGS__); break;                                                                             \
    default: kernel(count, __VA_ARGS__);                                                                               \
    }                                                                                                                  \
  } while (0)

#endif
