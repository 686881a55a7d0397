/* What a drawing shows: its layers, its blocks, and their names in any alphabet. */
#include "drawings.h"
#include "io/cad/drawing.h"

#define LAYERS                                                                                                         \
  "0 SECTION 2 TABLES 0 TABLE 2 LAYER 0 LAYER 2 Off 70 0 62 -7 0 LAYER 2 Frozen 70 1 62 7 0 LAYER 2 Locked 70 6 62 7 " \
  "0 ENDTAB 0 ENDSEC"
#define BLOCKS(blocks)      LAYERS " 0 SECTION 2 BLOCKS " blocks " 0 ENDSEC"
#define BLOCK(head, curves) "0 BLOCK 2 " head " " curves " 0 ENDBLK"

static FbCurveRequest OnLayer(const char layer[])
{
  FbCurveRequest request = RING;

  request.layer = layer;
  return request;
}

/* The drawings below have circles about the origin, whose radii tell them apart. */
static PetscErrorCode CheckRadius(const char drawing[], const char layer[], PetscReal radius)
{
  PetscFunctionBeginUser;
  PetscCall(Read(drawing, OnLayer(layer)));
  CHECK_CLOSE(FbNorm(At(0)), radius, 1e-14);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode OneLayerIsPicked(void)
{
  static const char two[] = "0 CIRCLE 8 Bore 40 1 0 CIRCLE 8 Rim 40 2";

  PetscFunctionBeginUser;
  REFUSED(Drawing(two), RING, "a second one at (2, 0); pick one of the layers 'Bore', 'Rim' with -test_layer");
  PetscCall(CheckRadius(Drawing(two), "RIM", 2));
  REFUSED(Drawing(two), OnLayer("Hub"), "the layer 'Hub' has no curves; give -test_layer one of 'Bore', 'Rim'");
  CHECK(!strcmp(FbLayerOptionOf((FbFile){.option = "-fb_initial_curve_file"}).text, "-fb_initial_curve_layer"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode HiddenCurvesAreReadOnlyByName(void)
{
  static const char all[] =
      "0 CIRCLE 8 OFF 40 1 0 CIRCLE 8 frozen 40 2 0 CIRCLE 8 Locked 40 3 0 CIRCLE 8 Off 60 1 40 4";

  PetscFunctionBeginUser;
  PetscCall(CheckRadius(DrawingAfter(LAYERS, all), NULL, 3));
  PetscCall(CheckRadius(DrawingAfter(LAYERS, all), "Off", 1));
  PetscCall(CheckRadius(DrawingAfter(LAYERS, all), "Frozen", 2));
  REFUSED(DrawingAfter(LAYERS, "0 CIRCLE 8 Off 40 1"), RING, "frozen or switched off; show the outline, or give");
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode LayerZeroGoesToTheInsert(void)
{
  static const char blocks[] = BLOCKS(BLOCK("Pair", "0 CIRCLE 8 0 40 1 0 CIRCLE 8 Rim 40 2") " " BLOCK(
      "Outer", "0 INSERT 8 0 2 PAIR") " " BLOCK("Disc", "0 CIRCLE 40 1"));
  static const char discs[]  = "0 INSERT 8 A 2 Disc 0 INSERT 8 B 2 Disc 41 5 42 5 0 INSERT 8 C 2 Disc 230 1 210 1";

  PetscFunctionBeginUser;
  PetscCall(CheckRadius(DrawingAfter(blocks, "0 INSERT 8 Off 2 Outer"), NULL, 2));
  PetscCall(CheckRadius(DrawingAfter(blocks, "0 INSERT 8 Frozen 2 Outer 0 CIRCLE 40 3"), NULL, 3));
  PetscCall(CheckRadius(DrawingAfter(blocks, "0 INSERT 60 1 2 Outer 0 INSERT 67 1 2 Disc 0 CIRCLE 40 3"), NULL, 3));
  PetscCall(CheckRadius(DrawingAfter(blocks, "0 INSERT 8 Frozen 2 Outer"), "Frozen", 1));
  PetscCall(CheckRadius(DrawingAfter(blocks, "0 INSERT 8 Part 2 Outer"), "Part", 1));
  PetscCall(CheckRadius(DrawingAfter(blocks, "0 INSERT 8 Part 2 Outer"), "Rim", 2));
  PetscCall(CheckRadius(DrawingAfter(blocks, discs), "B", 5));
  PetscCall(CheckRadius(DrawingAfter(blocks, "0 INSERT 8 Title 2 Absent 0 CIRCLE 40 3"), "0", 3));
  REFUSED(DrawingAfter(blocks, discs), OnLayer("0"), "one of 'A', 'B', 'C'");
  REFUSED(DrawingAfter(blocks, discs), OnLayer("C"), "the INSERT leaves the plane");
  REFUSED(DrawingAfter(blocks, "0 INSERT 2 Disc 0 CIRCLE 40 0.5"), RING, "several outlines");
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A half disc, in up to four blocks within each other. Its ends and its area are followed through each INSERT. */
static PetscErrorCode BlocksAreScaledTurnedAndMirrored(void)
{
  static Text blocks;
  uint64_t    seed = 5;

  PetscFunctionBeginUser;
  for (int trial = 0; trial < 24; trial++) {
    FbVec2    ends[2]     = {{3, 1}, {1, 1}};
    PetscReal area        = PETSC_PI / 2;
    char      inside[400] = "0 ARC 10 2 20 1 40 1 50 0 51 180 0 LINE 10 1 20 1 11 3 21 1";

    blocks.length = 0;
    Append(&blocks, "0 SECTION 2 BLOCKS");
    for (int depth = 0; depth <= trial % 4; depth++) {
      PetscReal r[7];

      for (int k = 0; k < 7; k++) r[k] = (0.5 + Random(&seed)) * (Random(&seed) < 0.5 ? -1 : 1);

      const int       facing = Random(&seed) < 0.5 ? -1 : 1;
      const PetscReal c = cos(2 * r[6]), s = sin(2 * r[6]);
      Append(&blocks, " 0 BLOCK 2 B%d 10 %.17g 20 %.17g %s 0 ENDBLK", depth, r[0], r[1], inside);
      (void)snprintf(inside, sizeof inside, "0 INSERT 2 B%d 41 %.17g 42 %.17g 10 %.17g 20 %.17g 50 %.17g 230 %d", depth,
                     r[2], r[3], r[4], r[5], r[6] * 360 / PETSC_PI, facing);
      area *= fabs(r[2] * r[3]);
      for (int k = 0; k < 2; k++) {
        const PetscReal x = r[2] * (ends[k].x - r[0]), y = r[3] * (ends[k].y - r[1]);

        ends[k] = (FbVec2){facing * (r[4] + c * x - s * y), r[5] + s * x + c * y};
      }
    }
    Append(&blocks, " 0 ENDSEC");
    PetscCall(Read(DrawingAfter(blocks.bytes, inside), RING));
    CHECK_CLOSE(Area(), area, 1e-11);
    CHECK(NearestBreak(ends[0]) < 1e-13 && NearestBreak(ends[1]) < 1e-13 && Corners(1) == 2);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* An array turns with its block, and its spacing is not scaled. Each of these is three teeth of width 2 along x. */
static PetscErrorCode Arrays(void)
{
  static const char        blocks[] = BLOCKS(BLOCK("Tooth", "0 LWPOLYLINE 10 0 20 0 10 0.5 20 1 10 1 20 0") " " BLOCK(
             "Upright", "0 LWPOLYLINE 10 0 20 0 10 -1 20 1 10 0 20 2"));
  static const char *const rows[] = {"0 INSERT 2 Tooth 41 2 70 3 44 2 71 5 45 0", "0 INSERT 2 Upright 50 -90 71 3 45 2",
                                     "0 INSERT 2 Tooth 10 -6 41 2 70 3 44 2 230 -1"};

  PetscFunctionBeginUser;
  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(rows); k++) {
    PetscCall(Read(DrawingAfter(blocks, rows[k]), STRIP(6)));
    CHECK(Arcs() == 6 && NearestBreak((FbVec2){5, 1}) < 1e-14);
    CHECK_CLOSE(-Area(), 3, 1e-13);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode BlocksKeepTheirHeights(void)
{
  static const char blocks[] = BLOCKS(BLOCK("Cap 30 1", "0 ARC 30 3 40 1 50 0 51 180"));

  PetscFunctionBeginUser;
  PetscCall(Read(DrawingAfter(blocks, "0 INSERT 2 Cap 30 1 43 2 230 -1 0 LINE 10 -1 30 -5 11 1 31 -5"), RING));
  CHECK_CLOSE(Area(), PETSC_PI / 2, 1e-12);
  REFUSED(DrawingAfter(blocks, "0 INSERT 2 Cap 0 LINE 10 -1 11 1"), RING, "z runs from 0 to 2");
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Block k has two copies of block k - 1, and block 0 has the entities. */
static const char *Doubling(int levels, const char entities[], const char others[])
{
  static Text blocks;
  char        top[100];

  blocks.length = 0;
  Append(&blocks, "0 SECTION 2 BLOCKS 0 BLOCK 2 B0 %s 0 ENDBLK", entities);
  for (int k = 1; k <= levels; k++)
    Append(&blocks, " 0 BLOCK 2 B%d 0 INSERT 2 B%d 0 INSERT 2 B%d 0 ENDBLK", k, k - 1, k - 1);
  (void)snprintf(top, sizeof top, "0 INSERT 2 B%d 70 30000 44 1 71 30000 45 1 %s", levels, others);
  return DrawingAfter(blocks.bytes, top);
}

static PetscErrorCode BadBlocks(void)
{
  static const char blocks[] =
      BLOCKS(BLOCK("A", "0 INSERT 2 B") " " BLOCK("B", "0 INSERT 2 a") " " BLOCK("Site 70 4", "1 site.dwg"));
  static Text wordy;

  PetscFunctionBeginUser;
  REFUSED(DrawingAfter(blocks, "0 INSERT 2 A"), RING, "the block 'a' contains itself");
  REFUSED(DrawingAfter(blocks, "0 INSERT 2 Site 0 CIRCLE 40 1"), RING, "'Site' is an external reference");
  REFUSED(DrawingAfter(blocks, "0 INSERT 2 Absent 0 CIRCLE 40 1"), RING, "'Absent' is not in the file");
  REFUSED(Doubling(64, "0 LINE 11 1", "0 POINT"), RING, "nested more than 64 deep");
  REFUSED(Doubling(60, "0 LINE 11 1", "0 POINT"), RING, "more than 20000 separate curves");
  PetscCall(CheckRadius(Doubling(60, "0 TEXT 1 A", "0 CIRCLE 40 1"), NULL, 1));
  PetscCall(CheckRadius(Doubling(60, "0 LINE 8 Notes 11 1", "0 CIRCLE 40 1"), "0", 1));
  Append(&wordy, "0 LINE 11 1 0 TEXT 1 %0*d", 500000, 0);
  REFUSED(Doubling(0, wordy.bytes, "0 POINT"), RING, "the copies of blocks come to more than 32 MB");
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The bytes are those of Python's codecs. The second byte of 表 is a backslash, and Ы« is valid UTF-8 by chance. */
static PetscErrorCode NamesInAnyAlphabet(void)
{
  static const struct {
    const char *version, *page, *saved, *typed;
  } names[] = {{"AC1015", "ANSI_1251", "\xCA\xEE\xED\xF2\xF3\xF0", "КОНТУР"},
               {"AC1015", "ANSI_1251", "\xDB\xAB\xFF", "ы\"Я"},
               {"AC1009", "dos866", "\x85\xAB\xEC", "Ель"},
               {"AC1018", "ANSI_932", "\x95\x5C\x96\xCA", "表面"},
               {"AC1018", "GB2312", "\xCD\xBC\xB2\xE3", "图层"},
               {"AC1012", "iso8859-2", "\xA3uk", "łuk"},
               {"AC1015", "ANSI_1251", "A\x98", "A\xEF\xBF\xBD"},
               {"AC1015", "ANSI_99", "Au\xDF", "Auß"},
               {"AC1015", "ANSI_1251", "Контур", "контур"},
               {"AC1021", "ANSI_1251", "Au\xDF", "Auß"},
               {"AC1015", "ANSI_1252", "Au\\U+00DFen\\U+2013\\U+03c2", "außen-Σ"},
               {"AC1015", "ANSI_1252", "Au\\U+00DFen", "Au\\U+00DFen"},
               {"AC1015", "ANSI_1252", "\\M+1955C\\M+5B2E3\\U+D842\\U+DFB7", "表层𠮷"},
               {"AC1015", "ANSI_1252", "\\U+000A\\U+D842\\M+9955C\\U+12", "\\U+000A\\U+D842\\M+9955C\\U+12"}};
  char header[200], entities[200];

  PetscFunctionBeginUser;
  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(names); k++) {
    (void)snprintf(header, sizeof header, "0 SECTION 2 HEADER 9 $ACADVER 1 %s 9 $DWGCODEPAGE 3 %s 0 ENDSEC",
                   names[k].version, names[k].page);
    (void)snprintf(entities, sizeof entities, "0 CIRCLE 40 1 0 CIRCLE 8 %s 40 2", names[k].saved);
    PetscCall(CheckRadius(DrawingAfter(header, entities), names[k].typed, 2));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

TEST_MAIN(OneLayerIsPicked, HiddenCurvesAreReadOnlyByName, LayerZeroGoesToTheInsert, BlocksAreScaledTurnedAndMirrored,
          Arrays, BlocksKeepTheirHeights, BadBlocks, NamesInAnyAlphabet, Forget)
