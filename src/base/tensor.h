/* Symmetric tensors in space. */
#ifndef FB_BASE_TENSOR_H
#define FB_BASE_TENSOR_H

#include "base/vec3.h"

typedef struct {
  PetscReal xx, xy, yy, xz, yz, zz;
} FbTensor;

FB_INLINE FbVec3 FbTensorApply(FbTensor K, FbVec3 v)
{
  return (FbVec3){K.xx * v.x + K.xy * v.y + K.xz * v.z, K.xy * v.x + K.yy * v.y + K.yz * v.z,
                  K.xz * v.x + K.yz * v.y + K.zz * v.z};
}

/* A + s B */
FB_INLINE FbTensor FbTensorPlus(FbTensor A, PetscReal s, FbTensor B)
{
  return (FbTensor){A.xx + s * B.xx, A.xy + s * B.xy, A.yy + s * B.yy,
                    A.xz + s * B.xz, A.yz + s * B.yz, A.zz + s * B.zz};
}

FB_INLINE FbTensor FbTensorScaled(PetscReal s, FbTensor A)
{
  return (FbTensor){s * A.xx, s * A.xy, s * A.yy, s * A.xz, s * A.yz, s * A.zz};
}

/* v ⊗ v */
FB_INLINE FbTensor FbTensorSquare(FbVec3 v)
{
  return (FbTensor){v.x * v.x, v.x * v.y, v.y * v.y, v.x * v.z, v.y * v.z, v.z * v.z};
}

/* Frobenius's. */
FB_INLINE PetscReal FbTensorNorm(FbTensor A)
{
  return PetscSqrtReal(A.xx * A.xx + A.yy * A.yy + A.zz * A.zz + 2 * (A.xy * A.xy + A.xz * A.xz + A.yz * A.yz));
}

#endif
