#include "base/spelling.h"

#include <strings.h>

int FbWordIndex(const char word[], size_t length, const char list[], char separator)
{
  for (int index = 0;; index++) {
    const size_t own = strcspn(list, (const char[]){separator, '\0'});

    if (own == length && !strncasecmp(word, list, length)) return index;
    if (!list[own]) return -1;
    list += own + 1;
  }
}

/* The least number of insertions, deletions, replacements and swaps of neighbours that turn one name into another. */
static int Distance(const char a[], const char b[])
{
  const int m = (int)strlen(a), n = (int)strlen(b);
  int       d[FB_MAX_NAME + 1][FB_MAX_NAME + 1] = {{0}};

  if (PetscMax(m, n) > FB_MAX_NAME) return FB_MAX_NAME;
  for (int i = 0; i <= m; i++)
    for (int j = 0; j <= n; j++) {
      if (!i || !j) d[i][j] = i + j;
      else d[i][j] = PetscMin(d[i - 1][j - 1] + (a[i - 1] != b[j - 1]), PetscMin(d[i - 1][j], d[i][j - 1]) + 1);
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
        d[i][j] = PetscMin(d[i][j], d[i - 2][j - 2] + 1);
    }
  return d[m][n];
}

/* A lone letter is as near to one name as to another, and a long name may hold two slips. */
FbGuess FbGuessBegin(const char typed[])
{
  const size_t length = strlen(typed);

  return (FbGuess){.typed = typed, .distance = length == 1 ? 1 : length < 6 ? 2 : 3};
}

void FbGuessConsider(FbGuess *guess, const char name[])
{
  const int distance = Distance(guess->typed, name);

  if (distance >= guess->distance) return;
  guess->distance = distance;
  (void)snprintf(guess->name, sizeof guess->name, "%.*s", FB_MAX_NAME, name);
}
