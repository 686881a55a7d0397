"""Turns keywords into the texts of options, the functions and the files that the library takes."""
import inspect
import numbers
import os
import re
import tempfile
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, Optional

import numpy as np
from numpy.typing import NDArray

from ._catalogue import DEFINITION, ZONE, PREFIX, Option, catalogue, find
from ._native import decode, load

Function = Callable[..., Any]

WITH_NAMES = ("formula", "real", "name", "text")  # the kinds of option that can name a definition


def expand(keywords: Mapping[str, Any], family: str = "") -> dict[str, Any]:
    """The keywords by their full names, with let={...} spelt out, and without those that are None."""
    definitions = keywords.get("let") or {}
    if not isinstance(definitions, Mapping):
        raise ValueError("let: give a dictionary, such as let={'p': 1}")
    pairs = [*(pair for pair in keywords.items() if pair[0] != "let"),
             *((f"let_{name}", value) for name, value in definitions.items())]
    full: dict[str, Any] = {}
    given: set[str] = set()
    for typed, value in pairs:
        keyword = find(typed, family)[0]
        if value is not None and keyword.lower() in given:
            raise ValueError(f"{keyword} is given twice")
        if value is not None:
            full[keyword] = value
            given.add(keyword.lower())
    return full


def lowered(keywords: Mapping[str, Any]) -> dict[str, Any]:
    """A definition keeps the user's case for messages, but that does not tell it from another."""
    return {keyword.lower(): value for keyword, value in keywords.items()}


def word(keyword: str, value: object) -> str:
    if isinstance(value, (np.ndarray, np.generic)) and value.ndim == 0:
        value = value.item()
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, numbers.Integral):
        return str(int(value))
    if isinstance(value, numbers.Real):
        return repr(float(value))
    if not isinstance(value, (str, os.PathLike)):
        raise ValueError(f"{keyword}: it takes no {type(value).__name__}")
    text = os.fsdecode(value)
    if "\0" in text or not text.strip():
        raise ValueError(f"{keyword}: the text is empty, or holds a null character")
    return text


def is_list(value: object) -> bool:
    return isinstance(value, (list, tuple, range)) or (isinstance(value, np.ndarray) and value.ndim > 0)


def unmasked(values: Any) -> NDArray[Any]:
    """What is masked becomes NaN. numpy.asarray() would bring out the value that the mask hides."""
    if isinstance(values, np.ma.MaskedArray):
        return np.where(values.mask, np.nan, values.data)
    return np.asarray(values)


def integer(keyword: str, option: Option, text: str) -> str:
    """PETSc would let a large integer overflow, and read "1-3" as a range."""
    least, greatest = option.limits
    try:
        number = float(text)
    except ValueError:
        number = np.nan
    if not (number.is_integer() and least <= number <= greatest):
        raise ValueError(f"{keyword}: it must be a whole number from {least} to {greatest}, and is {text}")
    return str(int(number))


def spell(keyword: str, option: Option, value: Any) -> str:
    if option.kind == "choice" and value is True and option.alone:
        return option.alone
    if isinstance(value, (bool, np.bool_)) != (option.kind == "flag"):
        raise ValueError(f"{keyword}: it takes {option.argument or 'True or False'}, and not {value!r}")
    separator = ";" if ";" in option.argument else ","
    if is_list(value) and not (len(value) and (option.most_values > 1 or separator in option.argument)):
        raise ValueError(f"{keyword}: it takes {option.argument}, and not a list of {len(value)}")
    text = separator.join(word(keyword, item) for item in (value if is_list(value) else [value]))
    if option.kind == "integer":
        return ",".join(integer(keyword, option, item) for item in text.split(","))
    return text.lower() if option.kind == "choice" else text


def variables(keyword: str, function: Function) -> list[inspect.Parameter]:
    """The parameters without a default."""
    try:
        parameters = list(inspect.signature(function).parameters.values())
    except ValueError:
        parameters = [inspect.Parameter("unknown", inspect.Parameter.VAR_POSITIONAL)]
    if any(parameter.kind is parameter.VAR_POSITIONAL for parameter in parameters):
        raise ValueError(f"{keyword}: name the callable's parameters after the variables, as in lambda x, y: f(x, y)")
    return [parameter for parameter in parameters
            if parameter.default is parameter.empty and parameter.kind is not parameter.VAR_KEYWORD]


def datum(keyword: str) -> Optional[int]:
    """FB_FREE_VALUE is -fb_free_value."""
    return dict[str, int](load()[0].typeof("FbDatum").relements).get(f"FB_{keyword.upper()}")


class Settings:
    """Its temporary files last until close()."""

    def __init__(self, keywords: Mapping[str, Any]) -> None:
        self.keywords = keywords
        self.texts: dict[str, str] = {}
        self.definitions: dict[str, str] = {}
        self.functions: dict[str, Function] = {}
        self.folder: Optional[tempfile.TemporaryDirectory[str]] = None
        try:
            for keyword, value in keywords.items():
                self.add(keyword, value)
            self.refuse_conflicts()
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        if self.folder:
            self.folder.cleanup()

    def add(self, keyword: str, value: Any) -> None:
        option = find(keyword)[1]
        has_file = f"{keyword}_file" in catalogue()
        if has_file and {f"{keyword}_{form}" for form in ("file", "x", "y")} & self.keywords.keys() or (
                keyword.endswith("_file") and keyword.replace("_file", "_x") in self.keywords):
            raise ValueError(f"{keyword.removesuffix('_file')} is given in two ways; remove one of them")
        if callable(value) and datum(keyword) is not None:
            self.functions[keyword] = value
        elif callable(value):
            raise ValueError(f"{keyword}: it takes no callable; give a number or a formula")
        elif has_file and isinstance(value, os.PathLike):
            self.texts[f"{keyword}_file"] = word(keyword, value)
        elif has_file and isinstance(value, str) and Path(value).suffix[1:].isalpha() and os.path.isfile(value):
            raise ValueError(f"{keyword}: a text is a formula; give '{value}' as {keyword}_file, or as a Path")
        elif has_file and (is_list(value) or np.ndim(value) > 0):
            self.texts[f"{keyword}_file"] = self.write_points(keyword, value)
        elif option.keyword == ZONE and is_list(value):
            self.texts[keyword] = self.write_points(keyword, value)
        elif option.keyword == DEFINITION:
            self.definitions[keyword.removeprefix("let_")] = spell(keyword, option, value)
        else:
            self.texts[keyword] = spell(keyword, option, value)

    def write_points(self, keyword: str, value: Any) -> str:
        """Writes the points as a table, so that the library joins and checks them as it does any other."""
        try:
            points = unmasked(value).astype(float, casting="same_kind")
        except (TypeError, ValueError):
            points = np.empty(0)
        if points.ndim != 2 or points.shape[1] not in (2, 3):
            raise ValueError(f"{keyword}: points must be real numbers in rows of x, y or of x, y, z, as from "
                             "numpy.column_stack([x, y])")
        if points.shape[1] == 3 and "width" not in self.keywords:
            raise ValueError(f"{keyword}: rows of x, y, z need a width")
        self.folder = self.folder or tempfile.TemporaryDirectory(prefix="freebound-")
        path = Path(self.folder.name, "points of " + keyword)
        np.savetxt(path, points, fmt="%.17g", delimiter=",", header=",".join("xyz"[:points.shape[1]]), comments="")
        return str(path)

    def without_folder(self, text: str) -> str:
        return text.replace(self.folder.name + os.sep, "") if self.folder else text

    def listed(self) -> dict[str, str]:
        """For the report, by the names of the options."""
        definitions = {f"let_{name}": formula for name, formula in lowered(self.definitions).items()}
        texts = {**self.texts, **definitions, **dict.fromkeys(self.functions, "(a Python callable)")}
        return {PREFIX + keyword: self.without_folder(text) for keyword, text in texts.items()}

    def refuse_unused_definitions(self) -> None:
        """A definition is used if an option or a callable names it, or one that is used does."""
        unused = {name.lower(): name for name in self.definitions}
        texts = [text for keyword, text in self.texts.items() if find(keyword)[1].kind in WITH_NAMES]
        texts += [parameter.name for pair in self.functions.items() for parameter in variables(*pair)]
        while texts:
            names = re.findall(r"(?<![\w.])[a-z_]\w*", texts.pop().lower())
            texts += [self.definitions[unused.pop(name)] for name in names if name in unused]
        for name in unused.values():
            raise ValueError(f"{PREFIX}let_{name}: nothing uses it; check its spelling, or remove the definition")

    def refuse_conflicts(self) -> None:
        for keyword in "resume", "study_resume":
            if self.texts.get(keyword) == "true" and self.functions:
                raise ValueError(f"{keyword}: a report cannot tell one callable from another, so give formulas")
        ffi, lib = load()
        listed = self.listed()
        names = [ffi.new("char[]", name.encode()) for name in listed]
        values = [ffi.new("char[]", os.fsencode(text)) for text in listed.values()]
        culprit, message = ffi.new("int *"), ffi.new("char[1024]")
        lib.FbOptionFindConflict(len(listed), names, values, culprit, len(message), message)
        if culprit[0] >= 0:
            raise ValueError(decode(message))
