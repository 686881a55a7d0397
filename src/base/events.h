/* The events and stages that -log_view shows. */
#ifndef FB_BASE_EVENTS_H
#define FB_BASE_EVENTS_H

#include "base/compat.h"

typedef enum {
  FB_LOG_SETUP,
  FB_LOG_RESIDUAL,
  FB_LOG_LINEARIZE,
  FB_LOG_OPERATOR,
  FB_LOG_ASSEMBLE,
  FB_LOG_SEPARABLE,
  FB_LOG_TRANSFER,
  FB_LOG_NORMS,
  FB_LOG_COUNT
} FbLogEvent;

PetscErrorCode FbLogBegin(FbLogEvent event);
PetscErrorCode FbLogEnd(FbLogEvent event);

/* A solve that serves another stage, such as the estimate, stays in that stage with its final mesh and its check. */
typedef enum {
  FB_STAGE_SETUP,
  FB_STAGE_COARSER,
  FB_STAGE_FINAL,
  FB_STAGE_CHECK,
  FB_STAGE_ESTIMATE,
  FB_STAGE_ANALYSIS,
  FB_STAGE_OUTPUT,
  FB_STAGE_COUNT
} FbStage;

/* How many of our stages are on PETSc's stack, and the last of them. */
typedef struct {
  int     depth;
  FbStage stage;
} FbStageMark;

/* A pop returns to the mark of its push, and so also ends any stages that an error has left open. */
PetscErrorCode FbStagePush(FbStage stage, FbStageMark *before);
PetscErrorCode FbStagePop(FbStageMark before);

/* As PetscCall(), in a stage that ends even if the call fails. A bare push belongs within such a call. */
#define FB_CALL_IN_STAGE(stage, ...)                                                                                   \
  do {                                                                                                                 \
    FbStageMark mark_;                                                                                                 \
                                                                                                                       \
    PetscCall(FbStagePush(stage, &mark_));                                                                             \
    const PetscErrorCode staged_error_ = __VA_ARGS__;                                                                  \
    PetscCall(FbStagePop(mark_));                                                                                      \
    PetscCall(staged_error_);                                                                                          \
  } while (0)

#endif
