#include "base/text.h"

#include "base/charset.h"
#include "base/utf8.h"

#include <errno.h>

enum { NOTHING = 0xFEFF };

typedef struct {
  const unsigned char *at, *end;
  int                  width, big_endian; /* of a code unit */
} Decoder;

/* Without a byte-order mark, the zeros of ASCII characters give the encoding away. */
static Decoder Detect(const unsigned char bytes[], size_t size)
{
  size_t zeros[4] = {0, 0, 0, 0}, used = size;

  while (used && !bytes[used - 1]) used--;
  for (size_t i = 0; i < used; i++) zeros[i % 4] += !bytes[i];
  if (size >= 4 && !memcmp(bytes, "\xFF\xFE\0\0", 4)) return (Decoder){bytes, bytes + size, 4, 0};
  if (size >= 2 && !memcmp(bytes, "\xFF\xFE", 2)) return (Decoder){bytes, bytes + size, 2, 0};
  if (size >= 2 && !memcmp(bytes, "\xFE\xFF", 2)) return (Decoder){bytes, bytes + size, 2, 1};
  if (PetscMin(zeros[1], zeros[2]) > used / 8) return (Decoder){bytes, bytes + size, 4, zeros[0] > zeros[3]};

  const size_t even = zeros[0] + zeros[2], odd = zeros[1] + zeros[3];
  return (Decoder){bytes, bytes + size, PetscMax(even, odd) > used / 8 ? 2 : 1, even > odd};
}

static uint32_t NextUnit(Decoder *decoder)
{
  const int width = decoder->width;
  uint32_t  unit  = 0;

  if (decoder->end - decoder->at < width) {
    decoder->at = decoder->end;
    return FB_REPLACEMENT_CHARACTER;
  }
  for (int i = 0; i < width; i++) unit = unit << 8 | decoder->at[decoder->big_endian ? i : width - 1 - i];
  decoder->at += width;
  return unit;
}

/* A byte that is not UTF-8 is read as Windows-1252, which contains Latin-1, so that mixed files work too. */
static uint32_t NextNarrow(Decoder *decoder)
{
  static const uint16_t windows[32] = {0x20AC, 0xFFFD, 0x201A, 0x0192, 0x201E, 0x2026, 0x2020, 0x2021,
                                       0x02C6, 0x2030, 0x0160, 0x2039, 0x0152, 0xFFFD, 0x017D, 0xFFFD,
                                       0xFFFD, 0x2018, 0x2019, 0x201C, 0x201D, 0x2022, 0x2013, 0x2014,
                                       0x02DC, 0x2122, 0x0161, 0x203A, 0x0153, 0xFFFD, 0x017E, 0x0178};
  const char           *at          = (const char *)decoder->at;
  const int32_t         code        = FbUtf8Take(&at, (const char *)decoder->end);

  decoder->at = (const unsigned char *)at;
  if (code >= 0) return (uint32_t)code;

  const uint32_t byte = *decoder->at++;
  return byte < 0xA0 ? windows[byte - 0x80] : byte;
}

static uint32_t NextWide(Decoder *decoder)
{
  const uint32_t code  = NextUnit(decoder);
  Decoder        ahead = *decoder;

  if (code >> 11 != 0xD800 >> 11) return code > 0x10FFFF ? FB_REPLACEMENT_CHARACTER : code;

  const uint32_t low = NextUnit(&ahead);
  if (code >= 0xDC00 || low >> 10 != 0xDC00 >> 10) return FB_REPLACEMENT_CHARACTER;
  *decoder = ahead;
  return 0x10000 + ((code - 0xD800) << 10) + (low - 0xDC00);
}

/* The soft hyphen is left alone: dropping it could change a sign. */
static uint32_t Plain(uint32_t code)
{
  static const struct {
    uint16_t first, last, plain;
  } ranges[] = {{0x0085, 0x0085, '\n'}, {0x00A0, 0x00A0, ' '},     {0x00AB, 0x00AB, '"'},     {0x00BB, 0x00BB, '"'},
                {0x2000, 0x200A, ' '},  {0x200B, 0x200F, NOTHING}, {0x2010, 0x2015, '-'},     {0x2018, 0x201B, '\''},
                {0x201C, 0x201F, '"'},  {0x2028, 0x2029, '\n'},    {0x202A, 0x202E, NOTHING}, {0x202F, 0x202F, ' '},
                {0x205F, 0x205F, ' '},  {0x2060, 0x2060, NOTHING}, {0x2066, 0x2069, NOTHING}, {0x2212, 0x2212, '-'},
                {0x2217, 0x2217, '*'},  {0x3000, 0x3000, ' '},     {0xFE63, 0xFE63, '-'}};

  if (code < 0x80) return code == '\f' || code == '\v' ? ' ' : code;
  if (code >= 0xFF01 && code <= 0xFF5E) return code - 0xFF01 + '!'; /* full-width ASCII */
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(ranges); i++)
    if (code >= ranges[i].first && code <= ranges[i].last) return ranges[i].plain;
  return code;
}

PetscErrorCode FbTextDecode(const void *bytes, size_t size, char *text[])
{
  Decoder  decoder = Detect(bytes, size);
  uint32_t last    = '\n';
  char    *out;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc1(3 * size + 1, text));
  for (out = *text; decoder.at < decoder.end;) {
    uint32_t code = Plain(decoder.width == 1 ? NextNarrow(&decoder) : NextWide(&decoder));

    if (code == 0x1A) code = 0; /* zeros and DOS's end-of-file mark may pad the text */
    if (code && (!last || (code < ' ' && !strchr("\t\n\r", (int)code)))) {
      PetscCall(PetscFree(*text));
      PetscFunctionReturn(PETSC_SUCCESS);
    }
    if (code && code != NOTHING && !(code == '\n' && last == '\r')) out = FbUtf8Put(out, code == '\r' ? '\n' : code);
    last = code;
  }
  *out = '\0';
  PetscFunctionReturn(PETSC_SUCCESS);
}

static int IsUtf8(const char *at, const char *end)
{
  while (at < end)
    if (FbUtf8Take(&at, end) < 0) return 0;
  return 1;
}

/* A declaration is in ASCII, so a first decoding shows it. Valid UTF-8 overrules it, since many programs write that
   whatever they declare. */
static PetscErrorCode DecodeAsDeclared(const char bytes[], size_t size, FbCharsetFinder *find, char *text[])
{
  char charset[FB_CHARSET_NAME] = "", *converted;

  PetscFunctionBeginUser;
  PetscCall(FbTextDecode(bytes, size, text));
  if (*text && find) find(*text, charset);
  if (!*charset || Detect((const unsigned char *)bytes, size).width > 1 || IsUtf8(bytes, bytes + size))
    PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscMalloc1(3 * size, &converted));

  const char *end = FbCharsetToUtf8(charset, bytes, size, converted);
  if (end) {
    PetscCall(PetscFree(*text));
    PetscCall(FbTextDecode(converted, (size_t)(end - converted), text));
  }
  PetscCall(PetscFree(converted));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Reads to the end, or to just past the limit. Returns an errno or 0. */
static int ReadBytes(const char path[], int limit, char **bytes, int *size)
{
  FILE *stream  = fopen(path, "rb");
  int   failure = 0;

  if (!stream) return errno;
  for (int room = 4096; !failure && *size <= limit && !feof(stream); room = PetscMin(2 * room, limit + 1)) {
    char *larger = realloc(*bytes, (size_t)room);

    if (larger) {
      *bytes = larger;
      *size += (int)fread(larger + *size, 1, (size_t)(room - *size), stream);
    }
    if (!larger || ferror(stream)) failure = errno ? errno : EIO;
  }
  (void)fclose(stream);
  return failure;
}

static PetscErrorCode Share(FbFile file, int megabytes, char **bytes, int *size)
{
  const int   limit = megabytes << 20;
  PetscMPIInt rank;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(file.comm, &rank));
  PetscCall(FbFileAgreeOnReading(file, PETSC_ERR_FILE_OPEN, rank == 0 ? ReadBytes(file.path, limit, bytes, size) : 0));
  PetscCallMPI(MPI_Bcast(size, 1, MPI_INT, 0, file.comm));
  PetscCheck(*size <= limit, file.comm, PETSC_ERR_FILE_UNEXPECTED,
             "%s: '%s' is larger than the limit of %d MB; check that it is the right file", file.option, file.path,
             megabytes);
  if (rank > 0) *bytes = malloc((size_t)*size + 1);
  PetscCall(FbFileAgreeOnReading(file, PETSC_ERR_MEM, *bytes ? 0 : ENOMEM));
  PetscCallMPI(MPI_Bcast(*bytes, *size, MPI_BYTE, 0, file.comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbTextReadAsDeclared(FbFile file, int megabytes, FbCharsetFinder *find, char *text[])
{
  char          *bytes = NULL;
  int            size  = 0;
  PetscErrorCode error;

  PetscFunctionBeginUser;
  error = Share(file, megabytes, &bytes, &size);
  if (!error && bytes) error = DecodeAsDeclared(bytes, (size_t)size, find, text);
  free(bytes);
  PetscCall(error);
  PetscCheck(*text, file.comm, PETSC_ERR_FILE_UNEXPECTED,
             "%s: '%s' is not a text file; unpack it, or save it as plain text or CSV", file.option, file.path);
  PetscFunctionReturn(PETSC_SUCCESS);
}
