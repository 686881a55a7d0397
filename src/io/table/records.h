/* The rows under a header, one at a time, as the numbers in its known columns. */
#ifndef FB_IO_TABLE_RECORDS_H
#define FB_IO_TABLE_RECORDS_H

#include "io/table/header.h"

/* What a # in front of a row may start: only a comment, also a name such as #1, or any name. */
typedef enum { FB_HASH_UNSEEN, FB_HASH_COMMENTS, FB_HASH_NUMBERS, FB_HASH_NAMES } FbHash;

typedef struct {
  FbFile      file;
  FbHeader    header;
  const char *text;                    /* that is still to be read */
  int         next_line;               /* on which it starts */
  PetscBool   may_lack[FB_MOST_NAMES]; /* a cell that is empty, NaN or NA, which gives a NaN */

  /* The row last read. The line is zero after the last one. */
  int      line;
  FbNumber numbers[FB_MOST_NAMES];

  /* What the rows so far have shown. All of it starts as zero. */
  int       count, short_line, short_count;
  PetscBool ends_in_numbers, lists_totals;
  FbHash    hash;
  FbMarks   marks;
} FbRecords;

PetscErrorCode FbRecordsNext(FbRecords *records);

/* The header, if a line is a row that fits an earlier one, which may be empty; else one that has found nothing. What
   looks like a comment may be a row whose name starts with a #. */
FbHeader FbRecordsStartAt(FbTextLine heading, FbTextLine line, FbColumnNames names, int needed);

/* An upper bound on the rows that are left. */
size_t FbRecordsRoom(const FbRecords *records);

#endif
