/* Huge pages for the program's heap. A solve is so short that the first touch of its memory, one small page at a time,
   can take as long as the arithmetic. The library leaves its caller's heap alone. */
#ifndef FB_CLI_HEAP_H
#define FB_CLI_HEAP_H

/* Prepares for allocations of about `bytes` in all, which cost nothing until they are used. Where that is not possible,
   it does nothing and returns zero. */
int FbHeapExpect(double bytes);

#endif
