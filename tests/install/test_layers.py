"""The check of circles and of the folders' order, on small trees of its own."""
import pytest

from harness import ROOT, execute

SOUND = {
    "low/a.h": "int FbA(void);\nint FbB(void);\n",
    "low/a.c": '#include "low/a.h"\nint FbA(void)\n{\n  return *"FbB"; /* FbB */\n}\n',
    "low/b.c": '#include "low/a.h"\nint FbB(void)\n{\n  return FbA();\n}\n',
    "low/inner/f.c": "static int x = FbA();\n",
    "high/first/g.c": "int FbG(void)\n{\n  return FbB();\n}\n",
    "high/c.h": "",
    "cli/main.c": "static int x = FbC();\n",
    "high/c.c": "const int FbTable[2] = {1, 2};\nint FbC(void)\n{\n  return FbB();\n}\n",
}


def check(folder, additions):
    (folder / "docs").mkdir()
    rows = (f"| `{name}/` | A job |\n" for name in ["low", "high/first", "high", "cli"])
    (folder / "docs/architecture.md").write_text("".join(rows))
    (folder / "include").mkdir()
    (folder / "include/public.h").write_text("int FbC(void);\n")
    for name in {*SOUND, *additions}:
        (folder / "src" / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / "src" / name).write_text(SOUND.get(name, "") + additions.get(name, ""))
    return execute([ROOT / "scripts/layers", folder])


def test_sound_tree(tmp_path):
    assert check(tmp_path, {}).ended(0).stderr == ""


@pytest.mark.parametrize("additions, phrase", [
    ({"low/a.c": "static int (*hook)(void) = FbB;\n"}, "low/a uses low/b (FbB)"),
    ({"low/a.h": '#include "low/d.h"\n', "low/d.h": "", "low/d.c": "static int x = FbB();\n"}, "A circle"),
    ({"low/d.c": "static const int *x = FbTable;\n"}, "low/d uses high/c (FbTable), whose folder comes later"),
    ({"low/d.c": '#include "high/c.h"\n'}, "whose folder comes later"),
    ({"cli/main.c": "static const int *y = FbTable;\n"}, "cli/main uses high/c (FbTable), which is not public"),
    ({"low/inner/f.c": "static int y = FbG();\n"}, "low/inner/f uses high/first/g (FbG), whose folder comes later"),
    ({"high/first/g.c": "static int y = FbC();\n"}, "high/first/g uses high/c (FbC), whose folder comes later"),
    ({"other/e.c": ""}, "src/other is not in the table"),
])
def test_flaw(tmp_path, additions, phrase):
    assert phrase in check(tmp_path, additions).ended(1).stderr
