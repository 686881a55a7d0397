/* As in AutoCAD, what a block has on layer 0 goes to the layer of its INSERT. Freezing that layer hides the whole
   block, and switching it off hides only that part. */
#include "io/cad/dxf_model.h"

#include "io/cad/dxf_entities.h"
#include "io/cad/dxf_insert.h"
#include "io/cad/dxf_tables.h"

enum { FROZEN = 1, EXTERNAL = 4 }; /* flags of a layer, and of a block */
enum { SHOWN = 60 };

/* A block is read again for each copy. These limits keep a small file from filling the stack or taking minutes. */
enum { DEEPEST = 64, MOST_MEGABYTES = 32 };

typedef struct {
  PetscBool frozen, off;
} Layer;

/* What is known of a block. The index tells whether its curves on layer 0 are taken, which is all that its INSERT
   decides about its contents. */
typedef struct {
  PetscBool read[2], empty[2];
  PetscBool open, has_layer_0;
} Block;

typedef struct {
  FbDxfTable layer_table, block_table;
  Layer     *layers;
  Block     *blocks;
  FbName     wanted;   /* without a start, if any layer will do */
  FbNameList seen;     /* the layers that have curves or frozen blocks */
  size_t     repeated; /* bytes of blocks that were read again */
  FbDrawing *drawing;
} Model;

/* Model space, which has no block, or one copy of a block. */
typedef struct {
  Block *block;
  FbName layer;
  int    depth;
} Scope;

static PetscErrorCode ReadRecords(Model *model, Scope scope, FbDxfGroup *record);

static Layer LayerNamed(const Model *model, FbName name)
{
  const PetscInt k = FbDxfTableFind(&model->layer_table, name);

  return k < 0 ? (Layer){PETSC_FALSE, PETSC_FALSE} : model->layers[k];
}

static int IsWanted(const Model *model, FbName layer)
{
  return model->wanted.start && !FbDxfCompareNames(layer, model->wanted);
}

static int IsTaken(const Model *model, FbName name)
{
  if (model->wanted.start) return IsWanted(model, name);

  const Layer layer = LayerNamed(model, name);
  return !layer.frozen && !layer.off;
}

/* Adds one copy of a block, in its own coordinates. */
static PetscErrorCode ReadBlock(Model *model, FbDxfGroup insert, FbDxfGroup start, Scope scope)
{
  Block         *block  = scope.block;
  const int      taken  = IsTaken(model, scope.layer);
  const PetscInt before = model->drawing->count;
  FbDxfGroup     record = start;

  PetscFunctionBeginUser;
  if (block->empty[taken]) PetscFunctionReturn(PETSC_SUCCESS);
  if (scope.depth > DEEPEST)
    PetscCall(FbRefuseLine(insert.file, insert.line, "blocks are nested more than %d deep; explode them", DEEPEST));
  block->open = PETSC_TRUE;
  PetscCall(ReadRecords(model, scope, &record));
  if (block->read[taken]) model->repeated += (size_t)(record.rest - start.rest);
  if (model->repeated > (size_t)MOST_MEGABYTES << 20)
    PetscCall(FbRefuseLine(insert.file, insert.line,
                           "the copies of blocks come to more than %d MB; remove what is not the outline",
                           MOST_MEGABYTES));
  block->open         = PETSC_FALSE;
  block->read[taken]  = PETSC_TRUE;
  block->empty[taken] = (PetscBool)(model->drawing->count == before);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The INSERT's own numbers are read only if it brings curves, so a tilted symbol on another layer does no harm. */
static PetscErrorCode ReadCopies(Model *model, FbDxfGroup record, FbDxfGroup block, Scope scope)
{
  FbDxfInsert insert = {.counts = {1, 1}};

  PetscFunctionBeginUser;
  for (PetscInt cell = 0; cell < insert.counts[0] * insert.counts[1]; cell++) {
    const PetscInt first = model->drawing->count;

    PetscCall(ReadBlock(model, record, block, scope));
    if (model->drawing->count == first) break;
    if (cell == 0) PetscCall(FbDxfReadInsert(record, block, &insert));
    FbDrawingMove(model->drawing, first, FbDxfInsertCell(&insert, cell));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* `uses_layer` tells whether the INSERT puts curves on its own layer, or is hidden by that layer. */
static PetscErrorCode ReadInsert(Model *model, FbDxfGroup record, FbName layer, int depth, PetscBool *uses_layer)
{
  const FbName   name  = FbDxfText(record, FB_DXF_NAME);
  const PetscInt k     = FbDxfTableFind(&model->block_table, name);
  const int      shown = PetscMin(name.length, SHOWN);
  int            flags = 0;

  PetscFunctionBeginUser;
  *uses_layer = (PetscBool)(LayerNamed(model, layer).frozen && !IsWanted(model, layer));
  if (*uses_layer) PetscFunctionReturn(PETSC_SUCCESS);
  if (k >= 0) PetscCall(FbDxfFlags(model->block_table.entries[k].record, &flags));
  if (k < 0 || flags & EXTERNAL) {
    if (IsTaken(model, layer))
      PetscCall(FbRefuseLine(record.file, record.line, "the block '%.*s' is %s, or pick another layer with %s", shown,
                             name.start,
                             k < 0 ? "not in the file; save the whole drawing" : "an external reference; bind it",
                             FbLayerOptionOf(record.file).text));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  if (model->blocks[k].open)
    PetscCall(
        FbRefuseLine(record.file, record.line, "the block '%.*s' contains itself; draw it again", shown, name.start));
  PetscCall(
      ReadCopies(model, record, model->block_table.entries[k].record, (Scope){&model->blocks[k], layer, depth + 1}));
  *uses_layer = model->blocks[k].has_layer_0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadEntity(Model *model, Scope scope, FbDxfGroup record)
{
  FbDxfReader *const read       = FbDxfReaderOf(record);
  PetscBool          uses_layer = PETSC_TRUE;
  PetscReal          invisible = 0, on_paper = 0;

  PetscFunctionBeginUser;
  if (!read && !FbNameIs(record.value, "INSERT")) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FbDxfFind(record, FB_DXF_INVISIBLE, &invisible));
  if (!scope.block) PetscCall(FbDxfFind(record, FB_DXF_ON_PAPER, &on_paper));
  if (invisible != 0 || on_paper != 0) PetscFunctionReturn(PETSC_SUCCESS);

  const FbName own      = FbDxfText(record, FB_DXF_LAYER);
  const int    inherits = !own.length || FbNameIs(own, "0");
  const FbName layer    = inherits ? scope.layer : own;
  if (!read) PetscCall(ReadInsert(model, record, layer, scope.depth, &uses_layer));
  else if (IsTaken(model, layer)) {
    PetscCall(FbDrawingOpen(model->drawing, record.line, layer));
    PetscCall(read(record, model->drawing));
  }
  if (uses_layer) FbNameListAdd(&model->seen, layer);
  if (uses_layer && inherits && scope.block) scope.block->has_layer_0 = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* From the record that opens a section or a block to the one that ends it. */
static PetscErrorCode ReadRecords(Model *model, Scope scope, FbDxfGroup *record)
{
  PetscFunctionBeginUser;
  while (!FbNameIs(record->value, "ENDSEC") && !FbNameIs(record->value, "EOF") &&
         !(scope.block && FbNameIs(record->value, "ENDBLK"))) {
    const FbDxfGroup entity = *record;

    PetscCall(FbDxfNextRecord(record)); /* first, so that only whole records are read */
    PetscCall(ReadEntity(model, scope, entity));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FindEntities(FbDxfGroup *record)
{
  PetscFunctionBeginUser;
  do {
    PetscCall(FbDxfNextRecord(record));
    if (FbNameIs(record->value, "EOF"))
      PetscCall(FbRefuseLine(record->file, record->line, "the drawing has no section of ENTITIES; save it again"));
  } while (!FbNameIs(record->value, "SECTION") || !FbNameIs(FbDxfText(*record, FB_DXF_NAME), "ENTITIES"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A layer is switched off by the sign of its colour. */
static PetscErrorCode ReadLayers(Model *model)
{
  PetscFunctionBeginUser;
  for (size_t k = 0; k < model->layer_table.count; k++) {
    PetscReal colour = 0;
    int       flags  = 0;

    PetscCall(FbDxfFlags(model->layer_table.entries[k].record, &flags));
    PetscCall(FbDxfFind(model->layer_table.entries[k].record, FB_DXF_COLOUR, &colour));
    model->layers[k] = (Layer){(PetscBool)((flags & FROZEN) != 0), (PetscBool)(colour < 0)};
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RefuseEmpty(const Model *model, FbDxfGroup section)
{
  const FbLayerOption option = FbLayerOptionOf(section.file);

  PetscFunctionBeginUser;
  if (!model->seen.count)
    PetscCall(FbRefuseLine(section.file, section.line,
                           "the drawing has no lines, arcs, ellipses, polylines or splines in model space; draw the "
                           "outline there"));
  if (model->wanted.start)
    PetscCall(FbRefuseLine(section.file, section.line, "the layer '%.*s' has no curves; give %s one of %s",
                           PetscMin(model->wanted.length, SHOWN), model->wanted.start, option.text, model->seen.text));
  PetscCall(FbRefuseLine(section.file, section.line,
                         "all curves are on layers that are frozen or switched off; show the outline, or give %s one "
                         "of %s",
                         option.text, model->seen.text));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadModelSpace(Model *model, FbDxfGroup section)
{
  FbDxfGroup record = section;

  PetscFunctionBeginUser;
  PetscCall(ReadLayers(model));
  PetscCall(ReadRecords(model, (Scope){.layer = {"0", 1}}, &record));
  if (!model->drawing->count) PetscCall(RefuseEmpty(model, section));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbDxfReadModel(FbDxfGroup start, const char layer[], FbDrawing *drawing)
{
  Model      model   = {.wanted = {layer, layer ? (int)strlen(layer) : 0}, .drawing = drawing};
  FbDxfGroup section = start;

  PetscFunctionBeginUser;
  PetscCall(FindEntities(&section));
  PetscCall(FbDxfTableCreate(start, "LAYER", &model.layer_table));
  PetscCall(FbDxfTableCreate(start, "BLOCK", &model.block_table));
  PetscCall(PetscCalloc1(model.layer_table.count, &model.layers));
  PetscCall(PetscCalloc1(model.block_table.count, &model.blocks));

  const PetscErrorCode error = ReadModelSpace(&model, section);
  PetscCall(PetscFree(model.layers));
  PetscCall(PetscFree(model.blocks));
  PetscCall(PetscFree(model.layer_table.entries));
  PetscCall(PetscFree(model.block_table.entries));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}
