/* Texts by the names of options, in the order in which they were first set. */
#ifndef FB_IO_REPORT_LIST_H
#define FB_IO_REPORT_LIST_H

#include "base/compat.h"

/* The name has its dash. The value of a bare flag is NULL. */
typedef struct {
  const char *name, *value;
} FbReportOption;

typedef struct {
  PetscInt        count;
  FbReportOption *items;
} FbReportList;

/* The item of that name, or NULL. */
FbReportOption *FbReportListFind(const FbReportList *list, const char name[]);

/* Adds or replaces an item, with copies of its texts. */
PetscErrorCode FbReportListSet(FbReportList *list, const char name[], const char value[]);
PetscErrorCode FbReportListFree(FbReportList *list);

#endif
