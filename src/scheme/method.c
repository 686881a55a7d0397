#include "scheme/method.h"

const char *const FbSchemeNames[3]   = {"coupled", "decoupled", "collocation"};
const char *const FbJacobianNames[2] = {"approximate", "exact"};
const char *const FbUpdateNames[2]   = {"vertical", "normal"};
const char *const FbPointSetNames[2] = {"csp", "greville"};
