/* The PC type "freebound". It starts with no matrix, and can be made stronger when that is not enough. */
#ifndef FB_SOLVER_LINEAR_PRECONDITIONER_H
#define FB_SOLVER_LINEAR_PRECONDITIONER_H

#include "scheme/jacobian.h"

#include <petscpc.h>

#define PCFREEBOUND "freebound"

typedef enum { FB_STRENGTH_SEPARABLE, FB_STRENGTH_INCOMPLETE, FB_STRENGTH_DIRECT } FbStrength;

/* What the type inverts: the Jacobian, less `shift` in its Robin coefficient. It is read whenever the PC is set up,
   and the system must then be unpacked at the Jacobian's state. */
typedef struct {
  FbJacobian *jacobian;
  PetscReal   shift;
  FbStrength  strength; /* the least to use */
} FbTarget;

/* Gives a PC the type, and a target that it keeps through changes of type and that must outlive it. Without one, it
   inverts the Jacobian that its matrix was made for, or else that of its DM. */
PetscErrorCode FbPreconditionerInstall(PC pc, FbTarget *target);

/* Programs written for 1.0.0 ask for the type by PCSetType(pc, PCSHELL) alone. */
PetscErrorCode FbPreconditionerFillEmptyShell(PC pc);

/* Whether the PC has the type, under its own name or as -pc_type shell. */
PetscErrorCode FbPreconditionerIsOurs(PC pc, PetscBool *ours);

/* The present strength; and the next one if it fits and is allowed, or else the same. */
PetscErrorCode FbPreconditionerGetStrength(PC pc, FbStrength *strength);
PetscErrorCode FbPreconditionerNextStrength(PC pc, FbStrength *next);

/* In a few words, for messages. */
const char *FbStrengthDescribe(FbStrength strength);

/* As -pc_freebound_strength does. */
PetscErrorCode FbPreconditionerSetStrength(PC pc, FbStrength least);

#endif
