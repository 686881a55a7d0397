/* -fp_trap stops a program at the first NaN or infinity. In formulas and in trial states those are ordinary values,
   which we look for ourselves, so the traps are held off there. They stay on for the linear algebra. */
#ifndef FB_BASE_TRAPS_H
#define FB_BASE_TRAPS_H

#include "base/compat.h"

#include <fenv.h>

typedef struct {
  PetscBool held;
  fenv_t    before;
} FbTraps;

void FbTrapsHold(FbTraps *traps);
void FbTrapsRestore(const FbTraps *traps);

/* As PetscCall(). */
#define FB_CALL_UNTRAPPED(...)                                                                                         \
  do {                                                                                                                 \
    FbTraps traps_;                                                                                                    \
                                                                                                                       \
    FbTrapsHold(&traps_);                                                                                              \
    const PetscErrorCode untrapped_error_ = __VA_ARGS__;                                                               \
    FbTrapsRestore(&traps_);                                                                                           \
    PetscCall(untrapped_error_);                                                                                       \
  } while (0)

#endif
