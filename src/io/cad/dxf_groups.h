/* The text of a DXF file: groups of two lines, a code and a value. Each group with code 0 starts a record. */
#ifndef FB_IO_CAD_DXF_GROUPS_H
#define FB_IO_CAD_DXF_GROUPS_H

#include "base/file.h"
#include "base/vec2.h"
#include "io/cad/name.h"

/* The codes that are read. Those of a point's y and z are 10 and 20 above that of its x. */
enum {
  FB_DXF_RECORD          = 0,
  FB_DXF_VERSION         = 1,
  FB_DXF_NAME            = 2,
  FB_DXF_CODE_PAGE       = 3,
  FB_DXF_LAYER           = 8,
  FB_DXF_VARIABLE        = 9,
  FB_DXF_POINT           = 10,
  FB_DXF_SECOND_POINT    = 11, /* a line's end, an ellipse's axis, or a spline's fit point */
  FB_DXF_START_TANGENT   = 12, /* the end's follows */
  FB_DXF_ELEVATION       = 38,
  FB_DXF_RADIUS          = 40,
  FB_DXF_RATIO           = 40,
  FB_DXF_KNOT            = 40,
  FB_DXF_WEIGHT          = 41,
  FB_DXF_START_PARAMETER = 41,
  FB_DXF_SCALE           = 41, /* in x; those in y and z follow */
  FB_DXF_END_PARAMETER   = 42,
  FB_DXF_BULGE           = 42,
  FB_DXF_SPACING         = 44, /* of columns; that of rows follows */
  FB_DXF_ROTATION        = 50,
  FB_DXF_START_ANGLE     = 50,
  FB_DXF_END_ANGLE       = 51,
  FB_DXF_INVISIBLE       = 60,
  FB_DXF_COLOUR          = 62,
  FB_DXF_ON_PAPER        = 67,
  FB_DXF_FLAGS           = 70,
  FB_DXF_COLUMNS         = 70, /* the number of rows follows */
  FB_DXF_DEGREE          = 71,
  FB_DXF_EXTRUSION       = 210,
  FB_DXF_COMMENT         = 999,
  FB_DXF_TO_Y            = 10,
  FB_DXF_TO_Z            = 20
};

/* A group, and the text after it. */
typedef struct {
  FbFile      file;
  int         code, line; /* the line of the value */
  FbName      value;
  const char *rest;
} FbDxfGroup;

/* The place before the first group. */
FbDxfGroup FbDxfBegin(FbFile file, const char text[]);

/* Goes on to the next group that is no comment. If there is none, or its code is no number, it returns false. */
PetscBool FbDxfNext(FbDxfGroup *group);

/* As FbDxfNext(), but returns false at the end of the record. */
PetscBool FbDxfNextInRecord(FbDxfGroup *group);

/* Goes on to the next record, and refuses a file that ends or is damaged before it. */
PetscErrorCode FbDxfNextRecord(FbDxfGroup *group);

PetscErrorCode FbDxfNumber(const FbDxfGroup *group, PetscReal *value);

/* The number of a record's groups with a code, and the first of them, as text or as a number. If there is none, the
   text is empty and the number is unchanged. */
PetscInt       FbDxfCount(FbDxfGroup record, int code);
FbName         FbDxfText(FbDxfGroup record, int code);
PetscErrorCode FbDxfFind(FbDxfGroup record, int code, PetscReal *value);
PetscErrorCode FbDxfFindPoint(FbDxfGroup record, int code, FbVec2 *point, PetscReal *z);

/* The record's flags; 0 if it has none. */
PetscErrorCode FbDxfFlags(FbDxfGroup record, int *flags);

/* 1 if the entity's normal points up, and -1 if it points down, as after mirroring. Then its own x and z are the
   opposites of the drawing's. Any other normal is refused. */
PetscErrorCode FbDxfFacing(FbDxfGroup record, PetscReal *facing);

#endif
