#include "io/table/header.h"

#include <strings.h>

/* Candidate separators. Blanks come last, since a name may contain them: first in runs, and then singly, as pandas
   writes them round an empty cell. */
static const char        blanks[] = " \t", blank[] = " ", tab[] = "\t";
static const char *const ways[] = {";", "|", tab, ",", blanks, blank};

enum { WAYS = PETSC_STATIC_ARRAY_LENGTH(ways), ROW_WAYS = WAYS - 1 };

/* Words that no column is called, and that make a comment such as "y against x" a sentence. */
static const char stop_words[] = "against|along|and|at|by|for|from|in|is|of|on|over|the|to|versus|vs|with";

static PetscBool Holds(FbSpan span, char character)
{
  return (PetscBool)(span.start < span.end && memchr(span.start, character, (size_t)(span.end - span.start)));
}

typedef enum { UNLIKE, BEGINS, IN_ANY_CASE, EXACT } Likeness;

/* A unit in brackets is no part of a name. Case tells x from the X that R calls an index, and R makes "x..m." of "x
   (m)". */
static Likeness Compare(FbSpan cell, const char names[])
{
  Likeness best = UNLIKE;

  for (size_t length; *names; names += length + (names[length] == '|')) {
    length = strcspn(names, "|");
    if ((size_t)(cell.end - cell.start) < length || strncasecmp(cell.start, names, length) != 0) continue;

    const char *const end = cell.start + length, *const rest = end + (end < cell.end && *end == ' ');
    if (end == cell.end || (rest < cell.end && strchr("[(", *rest)))
      best = PetscMax(best, strncmp(cell.start, names, length) ? IN_ANY_CASE : EXACT);
    else if (strchr(" /_.", *end)) best = PetscMax(best, BEGINS);
  }
  return best;
}

FbHeader FbHeaderPlain(const char separators[], int count, int found)
{
  FbHeader header = {.separators = separators, .count = count, .titled = count, .found = found, .other = -1};

  for (int k = 0; k < FB_MOST_NAMES; k++) header.places[k] = k < found ? k : -1;
  return header;
}

/* Tabs and blanks may line the names up, so only before the first name do they part empty cells. */
static FbHeader SplitNames(FbSpan line, const char way[], PetscBool is_comment, FbColumnNames names)
{
  const PetscBool spaced              = (PetscBool)(*way == ' ');
  FbHeader        header              = FbHeaderPlain(spaced ? blanks : way, 0, 0);
  Likeness        best[FB_MOST_NAMES] = {UNLIKE};
  int             place = 0, numbers = 0;

  for (FbSpan rest = line, cell; FbCellsTake(&rest, way, &cell);) {
    const PetscBool quoted = (PetscBool)(cell.start > line.start && cell.start[-1] == '"');
    PetscBool       known  = PETSC_FALSE;

    if (cell.start == cell.end) {
      place += quoted || (way != blanks && !(header.titled && (spaced || way == tab)));
      continue;
    }
    if (spaced && header.titled && strchr("[(", *cell.start)) continue;
    if (is_comment && FbCellIsOneOf(cell, stop_words)) return FbHeaderPlain(NULL, 0, 0);
    for (int k = 0; names[k]; k++) {
      const Likeness likeness = Compare(cell, names[k]);

      if (likeness == UNLIKE || likeness < best[k]) continue;
      header.twice[k] = (PetscBool)(likeness == best[k]);
      if (header.twice[k]) continue;
      header.found += best[k] == UNLIKE;
      header.places[k] = place;
      best[k]          = likeness;
      known            = PETSC_TRUE;
    }
    if (!known) header.other = place;
    header.titled++;
    header.count = ++place;
    numbers += FbCellRead(cell).valid;
  }
  return numbers && header.found < 2 ? FbHeaderPlain(NULL, 0, 0) : header; /* "angle 5" is a title */
}

/* The two parts of a line that may hold the names: its data and the whole line; or for a comment, its text with and
   without a label such as "columns:". */
static void FindCandidates(FbTextLine line, FbSpan candidates[2])
{
  candidates[0] = line.comment.start ? line.comment : line.data;
  candidates[1] = line.comment.start ? line.comment : line.whole;
  for (const char *at = line.comment.start; at && at < line.comment.end; at++)
    if (*at == ':') candidates[1].start = at + 1;
}

FbHeader FbHeaderRead(FbTextLine line, FbColumnNames names)
{
  FbHeader best = FbHeaderPlain(NULL, 0, 0);
  FbSpan   candidates[2];

  FindCandidates(line, candidates);
  for (int k = 0; k < 2 * ROW_WAYS; k++) {
    const FbHeader header =
        SplitNames(candidates[k / ROW_WAYS], ways[k % ROW_WAYS], (PetscBool) !!line.comment.start, names);

    if (header.found > best.found) best = header;
  }
  return best;
}

static FbRecord SplitRow(const FbHeader *header, FbSpan row, const char way[], PetscBool keep_empty)
{
  FbRecord record = {0};

  for (FbSpan cell; (keep_empty ? FbCellsTake : FbCellsNext)(&row, way, &cell); record.count++) {
    PetscBool known = PETSC_FALSE;

    if (cell.start == cell.end) continue;
    record.filled = record.count + 1;
    for (int k = 0; k < FB_MOST_NAMES; k++)
      if (header->places[k] == record.count) record.named[k] = cell, known = PETSC_TRUE;
    if (!known && !record.label.start && !FbCellRead(cell).valid) record.label = cell;
    if (record.filled == header->count) record.last = cell;
  }
  return record;
}

/* Cells keep their places, unless that makes too many: then the empty ones only lined the others up. */
PetscBool FbRecordRead(const FbHeader *header, FbSpan row, FbRecord *record)
{
  const PetscBool spaced = (PetscBool)(*header->separators == ' ');
  FbRecord        other;

  *record = SplitRow(header, row, header->separators, (PetscBool)!spaced);
  if (record->filled <= header->count && record->count >= header->count) return PETSC_TRUE;
  other = SplitRow(header, row, spaced ? blank : header->separators, spaced);
  if (other.count != header->count && *header->separators == '\t') {
    other = SplitRow(header, row, blanks, PETSC_FALSE);
    if (other.label.start && Holds(row, '\t')) return PETSC_FALSE; /* a name's blank would make up for a lost cell */
  }
  if (other.count == header->count) *record = other;
  return (PetscBool)(other.count == header->count);
}

/* R gives the rows' names no cell in the header. A bare number in front may as well be the first column. */
static PetscBool StartsWithLabel(FbSpan row, const char way[])
{
  FbSpan rest = row, first, second;

  if (!FbCellsNext(&rest, way, &first) || !FbCellsNext(&rest, way, &second)) return PETSC_FALSE;
  return (PetscBool)(first.start > row.start && first.start[-1] == '"'
                         ? second.start[-1] != '"' || !FbCellRead(second).valid
                         : !FbCellRead(first).valid);
}

static FbHeader WithLabel(FbHeader header)
{
  header.count++;
  header.other += header.other >= 0;
  for (int k = 0; k < FB_MOST_NAMES; k++) header.places[k] += header.places[k] >= 0;
  return header;
}

/* How well a header fits a row: 2 for each number under a known name, and 1 for the right length; 0 for no fit. */
static int Score(const FbHeader *header, FbSpan row, int needed)
{
  FbRecord        record;
  const PetscBool full    = FbRecordRead(header, row, &record);
  int             numbers = 0;

  for (int k = 0; k < FB_MOST_NAMES; k++) numbers += record.named[k].start && FbCellRead(record.named[k]).valid;
  if (!numbers || (!full && (record.filled > header->count || numbers < needed))) return 0;
  return 2 * numbers + (int)full;
}

FbHeader FbHeaderFit(FbTextLine line, FbTextLine row, FbColumnNames names, int needed)
{
  FbHeader best  = FbHeaderPlain(NULL, 0, 0);
  int      score = 0;
  FbSpan   candidates[2];

  FindCandidates(line, candidates);
  for (int k = 0; k < 2 * WAYS; k++) {
    const FbHeader own = SplitNames(candidates[k / WAYS], ways[k % WAYS], (PetscBool) !!line.comment.start, names);

    for (int w = 0; w < 2 * ROW_WAYS && own.found; w++) {
      FbHeader header = w % 2 ? WithLabel(own) : own;

      header.separators = ways[w / 2];
      if (w % 2 && (header.separators != own.separators || !StartsWithLabel(row.whole, header.separators))) continue;

      const int least   = w % 2 || line.comment.start ? FB_MOST_NAMES + 1 : needed;
      const int fits[2] = {Score(&header, row.data, least), Score(&header, row.whole, least)};
      const int fit     = PetscMax(fits[0], fits[1]);

      /* Ties go to the header's own separators, and to a leading blank above pandas' index. */
      const int indexed =
          ways[k % WAYS] == blank && *candidates[k / WAYS].start == ' ' && !strncmp(row.whole.start, "0 ", 2);
      const int total = 4 * fit + 2 * (header.separators == own.separators) + indexed;
      if (!fit || total <= score) continue;
      score = total;
      best  = header;
    }
  }
  return best;
}

FbHeader FbHeaderFind(const char text[], const char *first_row, FbColumnNames names, int needed)
{
  const char      *after = first_row;
  const FbTextLine row   = FbCellsReadLine(&after);
  FbHeader         plain = FbHeaderPlain(NULL, 0, 0), commented = plain;

  while (text < first_row) {
    const FbTextLine line   = FbCellsReadLine(&text);
    const FbHeader   header = FbHeaderFit(line, row, names, needed);
    FbHeader        *best   = line.comment.start ? &commented : &plain;

    if (line.is_filled) commented = FbHeaderPlain(NULL, 0, 0);
    if (header.found && header.found >= best->found) *best = header;
  }
  return plain.found ? plain : commented;
}
