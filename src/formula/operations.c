#include "formula/operations.h"

#include <stddef.h>

#define DESCRIBE(id, name, arity, traits, value, differential) {name, arity, traits, differential},
const FbOperationInfo FbOperations[FB_OP_CONSTANT] = {FB_OPERATIONS(DESCRIBE)};
