/* Every -fb_ option, declared once for its reading, its default, its range, -help and docs/options.md. */
#ifndef FB_API_OPTIONS_DECLARATIONS_H
#define FB_API_OPTIONS_DECLARATIONS_H

#include "api/objects.h"

/* The struct that an option's value goes to, which also decides who reads it. */
typedef enum {
  FB_HOME_PROGRAM, /* none: the library does not read it */
  FB_HOME_SOLVER,  /* the solver; FbSolverSetFromOptions() fills only this */
  FB_HOME_TASK,    /* the solver too, for what is beyond one solve */
  FB_HOME_BRANCH,  /* the solver's FbContinuation, if it follows a branch */
  FB_HOME_WAVE,    /* the solver's FbWaveSpec, if it has a wave */
  FB_HOME_STUDY
} FbHome;

typedef enum {
  FB_SLOT_NONE,     /* the code that needs the value looks it up */
  FB_SLOT_INTEGERS, /* a list ends in zeros */
  FB_SLOT_REAL,
  FB_SLOT_BOOL,
  FB_SLOT_ENUM, /* in the order of the choices; the last of a list serves for the rest */
  FB_SLOT_TEXT,
  FB_SLOT_DATUM,
  FB_SLOT_LIST,
  FB_SLOT_FILE
} FbSlot;

typedef struct {
  const char  *name;     /* with its dash */
  const char  *argument; /* as -help shows it; for a choice, the choices between bars */
  FbOptionKind kind;
  int          least, greatest; /* of an integer */
  int          items;           /* the longest list, if the value may be one */
  PetscBool    positive;        /* and finite, in place of a range */
  PetscBool    unbounded;       /* a real that may also be "inf" */
  PetscBool    unsigned_real;   /* which may be zero, but not less */
  PetscBool    optional;        /* the library also takes 0, for none, which is the default */
  PetscBool    keeps_runs;      /* may change when a study resumes: no result depends on it, or runs record it */
  const char  *fallback;        /* a number, a flag or an enum starts as this; a text starts as NULL */
  const char  *alone;           /* what the option means to the program without a value, if anything */
  const char  *help, *group;    /* only a group's first option has its name */
  FbHome       home;
  FbSlot       slot;
  size_t       place; /* the offset in the home, or which datum, list or file */
} FbDeclaration;

/* Ends with a NULL name. */
extern const FbDeclaration FbDeclarations[];

/* The option with this lower-case name, or NULL; and the option of a study's list or file. */
const FbDeclaration *FbDeclarationFind(const char name[]);
const FbDeclaration *FbDeclarationOf(FbSlot slot, size_t place);

/* The index of a word among the option's choices, in either case, or -1. */
PetscInt FbDeclarationChoice(const FbDeclaration *option, const char word[]);

/* Gives the options of a home their defaults in that struct. */
PetscErrorCode FbDeclarationsSetDefaults(FbHome home, void *holder);

/* Each refuses what the option does not allow. */
PetscErrorCode FbRequireNumber(MPI_Comm comm, const char name[], PetscReal value);
PetscErrorCode FbRequireList(MPI_Comm comm, const FbDeclaration *option, PetscInt count, const PetscInt values[]);

#endif
