/* Where the free curve ends, where it meets an obstacle, and what flows out there. */
#ifndef FB_ANALYSIS_CONTACTS_H
#define FB_ANALYSIS_CONTACTS_H

#include "analysis/run.h"
#include "scheme/system.h"

/* The run has its discharges already. That of the contact is taken out of the free one. */
PetscErrorCode FbMeasureContacts(const FbSystem *system, FbRun *run);

#endif
