#include "scheme/method.h"

const char *const FbSchemeNames[3]   = {"coupled", "decoupled", "collocation"};
const char *const FbJacobianNames[2] = {"approximate", "exact"};

PetscInt FbMethodOrder(const FbMethod *method)
{
  if (method->scheme != FB_SCHEME_COLLOCATION) return method->degree + 1;
  if (method->degree % 2 == 0) return method->degree;
  return method->points == FB_POINTS_CSP ? method->degree + 1 : method->degree - 1;
}

PetscInt64 FbMethodUnknowns(const FbMethod *method, PetscBool periodic)
{
  return ((PetscInt64)method->elements[0] + (periodic ? 0 : method->degree)) *
         ((PetscInt64)method->elements[1] + method->degree + 1);
}
