#include "io/cad/dxf_groups.h"

#include "io/table/cells.h"
#include "io/table/rows.h"

#include <math.h>

enum { CODE_DIGITS = 4, FLAG_VALUES = 1 << 16, SHOWN = 40 };

/* A smaller tilt of the normal is rounding. */
static const PetscReal upright = 1e-6;

static FbName TakeLine(const char **text)
{
  const char *start = *text + strspn(*text, " \t"), *end = start + strcspn(start, "\n");

  *text = end + (*end == '\n');
  while (end > start && (end[-1] == ' ' || end[-1] == '\t')) end--;
  return (FbName){start, (int)(end - start)};
}

FbDxfGroup FbDxfBegin(FbFile file, const char text[])
{
  FbDxfGroup start = {.file = file, .rest = text};

  for (; *start.rest == '\n'; start.rest++) start.line++;
  return start;
}

PetscBool FbDxfNext(FbDxfGroup *group)
{
  do {
    const FbName code = TakeLine(&group->rest);

    group->line++;
    if (!code.length || code.length > CODE_DIGITS || (int)strspn(code.start, "0123456789") != code.length ||
        !*group->rest)
      return PETSC_FALSE;
    group->code  = (int)strtol(code.start, NULL, 10);
    group->value = TakeLine(&group->rest);
    group->line++;
  } while (group->code == FB_DXF_COMMENT);
  return PETSC_TRUE;
}

PetscBool FbDxfNextInRecord(FbDxfGroup *group)
{
  return (PetscBool)(FbDxfNext(group) && group->code != FB_DXF_RECORD);
}

PetscErrorCode FbDxfNextRecord(FbDxfGroup *group)
{
  PetscFunctionBeginUser;
  do {
    if (!FbDxfNext(group))
      PetscCall(FbRefuseLine(group->file, group->line, "the drawing is %s; save it again as a text DXF",
                             *group->rest ? "damaged, since this line is no group code" : "cut short"));
  } while (group->code != FB_DXF_RECORD);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbDxfNumber(const FbDxfGroup *group, PetscReal *value)
{
  const FbName text = group->value;

  PetscFunctionBeginUser;
  if (!FbNumberRead(text.start, text.start + text.length, value))
    PetscCall(FbRefuseLine(group->file, group->line,
                           "'%.*s' is not a finite number of a usable size; save the drawing again",
                           PetscMin(text.length, SHOWN), text.start));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static int Seek(FbDxfGroup *group, int code)
{
  while (FbDxfNextInRecord(group))
    if (group->code == code) return 1;
  return 0;
}

PetscInt FbDxfCount(FbDxfGroup record, int code)
{
  PetscInt count = 0;

  while (Seek(&record, code)) count++;
  return count;
}

FbName FbDxfText(FbDxfGroup record, int code)
{
  return Seek(&record, code) ? record.value : (FbName){"", 0};
}

PetscErrorCode FbDxfFind(FbDxfGroup record, int code, PetscReal *value)
{
  PetscFunctionBeginUser;
  if (Seek(&record, code)) PetscCall(FbDxfNumber(&record, value));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbDxfFlags(FbDxfGroup record, int *flags)
{
  PetscReal value = 0;

  PetscFunctionBeginUser;
  PetscCall(FbDxfFind(record, FB_DXF_FLAGS, &value));
  *flags = (int)fmod(fabs(value), FLAG_VALUES);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbDxfFindPoint(FbDxfGroup record, int code, FbVec2 *point, PetscReal *z)
{
  PetscFunctionBeginUser;
  PetscCall(FbDxfFind(record, code, &point->x));
  PetscCall(FbDxfFind(record, code + FB_DXF_TO_Y, &point->y));
  PetscCall(FbDxfFind(record, code + FB_DXF_TO_Z, z));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbDxfFacing(FbDxfGroup record, PetscReal *facing)
{
  FbVec2    tilt = {0};
  PetscReal up   = 1;

  PetscFunctionBeginUser;
  PetscCall(FbDxfFindPoint(record, FB_DXF_EXTRUSION, &tilt, &up));
  if (FbNorm(tilt) > upright * fabs(up))
    PetscCall(FbRefuseLine(record.file, record.line,
                           "the %.*s leaves the plane: its normal is (%.6g, %.6g, %.6g); draw it in the x, y plane",
                           record.value.length, record.value.start, tilt.x, tilt.y, up));
  *facing = up < 0 ? -1 : 1;
  PetscFunctionReturn(PETSC_SUCCESS);
}
