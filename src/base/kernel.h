/* Marks for the inner loops. */
#ifndef FB_BASE_KERNEL_H
#define FB_BASE_KERNEL_H

/* A static kernel is compiled twice, for the baseline processor and with FMA on 256-bit vectors, and the loader picks
   one. The build defines FB_KERNEL_TARGET where the compiler and the C library can do that. */
#ifdef FB_KERNEL_TARGET
#define FB_KERNEL __attribute__((target_clones(FB_KERNEL_TARGET, "default")))
#else
#define FB_KERNEL
#endif

/* A piece of a kernel, which must take on the instruction set and the constant arguments of its caller. */
#ifdef __GNUC__
#define FB_INLINE static inline __attribute__((always_inline))
#else
#define FB_INLINE static inline
#endif

/* The iterations of the next loop are independent. */
#define FB_SIMD _Pragma("omp simd")

#endif
