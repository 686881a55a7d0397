/* Tells whether two files hold the same bytes. It guards against mistakes, and not against forgery. */
#ifndef FB_IO_DIGEST_H
#define FB_IO_DIGEST_H

#include "base/file.h"

typedef struct {
  char text[17]; /* 64 bits in hexadecimal */
} FbDigest;

/* Rank 0 reads the file, and every rank gets its digest. Reports hold digests, so the method must never change. */
PetscErrorCode FbDigestFile(FbFile file, FbDigest *digest);

#endif
