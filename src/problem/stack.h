/* A 3D domain as a stack of sections. Inside the library x and y lie in a section, and z runs through the stack.
   So it is for the user of a tube, but a layer has its height in z, and its y runs through the stack. */
#ifndef FB_PROBLEM_STACK_H
#define FB_PROBLEM_STACK_H

#include "base/vec3.h"

typedef struct {
  PetscBool is_3d, is_layer;
  PetscReal width;   /* 1 in the plane */
  PetscReal section; /* the z at which work that knows only one section takes the data */
} FbStack;

/* From the library's coordinates to the user's, and back. */
static inline FbVec3 FbStackSwap(const FbStack *stack, FbVec3 a)
{
  return stack->is_layer ? (FbVec3){a.x, a.z, a.y} : a;
}

/* A place for a message. */
static inline FbVec3 FbStackPlace(const FbStack *stack, FbVec2 point, PetscReal z)
{
  return FbStackSwap(stack, FbLifted(point, stack->is_3d ? z : NAN));
}

#endif
