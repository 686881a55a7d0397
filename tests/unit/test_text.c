#include "files.h"
#include "base/text.h"

static PetscErrorCode Decodes(const void *bytes, size_t size, const char expected[])
{
  char *text;

  PetscFunctionBeginUser;
  PetscCall(FbTextDecode(bytes, size, &text));
  PetscCheck(expected ? text && !strcmp(text, expected) : !text, PETSC_COMM_SELF, PETSC_ERR_PLIB,
             "got \"%s\", not \"%s\"", text ? text : "(binary)", expected ? expected : "(binary)");
  PetscCall(PetscFree(text));
  PetscFunctionReturn(PETSC_SUCCESS);
}

#define DECODES(literal, expected) PetscCall(Decodes(literal, sizeof(literal) - 1, expected))

static PetscErrorCode NarrowEncodings(void)
{
  PetscFunctionBeginUser;
  DECODES("", "");
  DECODES("\xEF\xBB\xBF-a 1\r\n-b\r-c\n\r\n", "-a 1\n-b\n-c\n\n");
  DECODES("\u2013a\u00A0\u201C1 \u2212 x\u201D\u200B\u2028\u2018\uFF11\u2019", "-a \"1 - x\"\n'1'");
  DECODES("\x96z\xA0\x93H\xF6he\x94 \x80", "-z \"H\u00F6he\" \u20AC");
  DECODES("\u00F6 and \xF6, cut \xE2\x88", "\u00F6 and \u00F6, cut \u00E2\u02C6");
  DECODES("padded\n\x1A\0\0\0\0\0\0\0\0", "padded\n");
  DECODES("PK\x03\x04 an archive", NULL);
  DECODES("a zero \0 in the middle of the text", NULL);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode WideEncodings(void)
{
  static const uint32_t utf16[] = {0xFEFF, 0x2212, '1', ' ', 0xD835, 0xDF03, '\r', '\n', 'x', ' ', 'y', 0};
  static const uint32_t utf32[] = {0xFEFF, 0x2212, '1', ' ', 0x1D703, '\r', '\n', 'x', ' ', 'y', 0};

  PetscFunctionBeginUser;
  for (int form = 0; form < 8; form++) {
    const int     width = form & 1 ? 4 : 2, big_endian = form & 2, unmarked = form >> 2;
    unsigned char bytes[64];
    size_t        size = 0;

    for (const uint32_t *unit = (width == 2 ? utf16 : utf32) + unmarked; *unit; unit++)
      for (int i = 0; i < width; i++) bytes[size++] = (unsigned char)(*unit >> 8 * (big_endian ? width - 1 - i : i));
    PetscCall(Decodes(bytes, size, "-1 \U0001D703\nx y"));
  }
  DECODES("\xFF\xFEx\0\x35\xD8y\0z", "x\uFFFDy\uFFFD");
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Files(void)
{
  enum { LIMIT = 1 << 20 };
  static char  large[LIMIT + 1];
  const FbFile file = {WORLD, "-test", "text.txt"};
  char        *text;

  PetscFunctionBeginUser;
  memset(large, 'a', sizeof large);
  ON_RANK_0(Store(file.path, large, LIMIT));
  PetscCall(FbTextRead(file, 1, &text));
  CHECK(strspn(text, "a") == LIMIT && !text[LIMIT]);
  PetscCall(PetscFree(text));
  ON_RANK_0(Store(file.path, large, LIMIT + 1));
  CHECK_RAISES(FbTextRead(file, 1, &text), PETSC_ERR_FILE_UNEXPECTED, "limit of 1 MB");
  ON_RANK_0(Store(file.path, "\x1F\x8B\x08", 3));
  CHECK_RAISES(FbTextRead(file, 1, &text), PETSC_ERR_FILE_UNEXPECTED, "not a text file");
  ON_RANK_0(!unlink(file.path));
  CHECK_RAISES(FbTextRead(file, 1, &text), PETSC_ERR_FILE_OPEN, "text.txt");
  CHECK_RAISES(FbTextRead((FbFile){WORLD, "-test", "."}, 1, &text), PETSC_ERR_FILE_OPEN, "directory");
  PetscFunctionReturn(PETSC_SUCCESS);
}

TEST_MAIN(NarrowEncodings, WideEncodings, Files)
