/* The events that -log_view shows. */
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

#endif
