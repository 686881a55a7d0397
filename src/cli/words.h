/* Text and command lines as words, and which words are the names of options. */
#ifndef FB_CLI_WORDS_H
#define FB_CLI_WORDS_H

#include "cli/settings.h"

/* In "-name=value" the value is a word of its own, and counts as quoted. */
typedef struct {
  const char *text;
  const char *typed; /* on the command line, with its typographic characters, which a file's name may have */
  FbOrigin    origin;
  PetscBool   quoted;      /* so it is no option */
  PetscBool   starts_line; /* so it is no value */
} FbWord;

/* Both lists end with a NULL text, and belong to the settings. `text` comes from FbTextDecode(). */
PetscErrorCode FbWordsFromText(FbSettings *settings, const char source[], const char text[], FbWord *words[]);
PetscErrorCode FbWordsFromArguments(FbSettings *settings, int count, char *const arguments[], FbWord *words[]);

/* Whether the word has the form of an option's name. */
PetscBool FbWordIsName(const FbWord *word);

/* Whether the word goes on with a formula whose last word is `last`, or starts one if that is NULL. */
PetscBool FbWordContinuesFormula(const FbWord *word, const FbWord *last);

/* Both work in place. The second returns the start of the text without the white space round it. */
void  FbLowerCase(char text[]);
char *FbTrim(char text[]);

#endif
