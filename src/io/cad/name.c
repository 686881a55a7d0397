#include "io/cad/name.h"

enum { SHOWN = 60 };

void FbNameListAdd(FbNameList *list, FbName name)
{
  static const char more[] = ", ...";
  const size_t      used   = strlen(list->text);
  char              quoted[SHOWN + 3];

  (void)snprintf(quoted, sizeof quoted, "'%.*s'", PetscMin(name.length, SHOWN), name.length ? name.start : "");
  if (strstr(list->text, quoted) || strstr(list->text, more)) return;
  if (used + strlen(quoted) + 2 * sizeof more > sizeof list->text)
    (void)snprintf(list->text + used, sizeof list->text - used, "%s", more);
  else (void)snprintf(list->text + used, sizeof list->text - used, "%s%s", used ? ", " : "", quoted);
  list->count++;
}
