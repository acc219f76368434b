"""Checks the stub of the compiled core against the extension that Python imports.

    python tools/check_stub.py [STUB]

mypy's stubtest cannot read the signatures of pybind11's functions, so this reads them from their
docstrings. It compares names, base classes, which attributes can be assigned, and the ways to call
each function. It compares types where pybind11 names a scalar or a class of the core. Elsewhere
pybind11 often knows only `object`, and the stub may say more.
"""

import argparse
import ast
import inspect
import re
import sys
from collections.abc import Iterator
from pathlib import Path
from types import ModuleType
from typing import NamedTuple

from efgbnb import _core

SCALARS = {"None", "bool", "int", "float", "bytes"}


class Call(NamedTuple):
    """One way to call a function."""

    parameters: str  # such as "(_, _, /, stop)"; the name of a positional-only one does not matter
    types: dict[str, str]  # by the words that name the place in a message


def type_name(annotation: ast.expr | None) -> str:
    """The same words for a type, whether pybind11 or the stub wrote it."""
    text = "nothing" if annotation is None else ast.unparse(annotation)
    text = re.sub(rf"\btyping\.|\b{re.escape(_core.__name__)}\.", "", text)
    text = text.replace(" | SupportsIndex", "")
    return text.replace("SupportsInt", "int").replace("SupportsFloat", "float")


def compare_types(place: str, declared: str, built: str) -> Iterator[str]:
    is_class = inspect.isclass(getattr(_core, built, None))
    # pybind11 does not say which pointers may be null.
    allowed = (built, f"{built} | None") if is_class else (built,)
    if (is_class or built in SCALARS) and declared not in allowed:
        yield f"{place} is {declared} in the stub, but {built} in the extension"


def calls(function: ast.FunctionDef) -> Iterator[Call]:
    """One for each number of defaults used, so that a default equals a pair of overloads."""
    arguments = function.args
    positional = [a for a in arguments.posonlyargs + arguments.args if a.arg != "self"]
    required = len(positional) - len(arguments.defaults)
    rest = [f"*{arguments.vararg.arg}"] if arguments.vararg else ["*"] * bool(arguments.kwonlyargs)
    for keyword, default in zip(arguments.kwonlyargs, arguments.kw_defaults, strict=True):
        rest.append(keyword.arg + ("=..." if default else ""))
    rest += [f"**{arguments.kwarg.arg}"] if arguments.kwarg else []
    for count in range(required, len(positional) + 1):
        given = positional[:count]
        # pybind11 numbers the parameters that have no names.
        names = [a.arg for a in given if a in arguments.args and not re.fullmatch(r"arg\d+", a.arg)]
        unnamed = ["_"] * (count - len(names))
        parameters = ", ".join(unnamed + ["/"] * bool(unnamed) + names + rest)
        types = {
            f"argument {number}": type_name(argument.annotation)
            for number, argument in enumerate(given + arguments.kwonlyargs, 1)
        }
        yield Call(f"({parameters})", {**types, "the result": type_name(function.returns)})


def signatures(function: object, name: str) -> list[ast.FunctionDef]:
    """Those in a docstring by pybind11, which lists overloads after a line that fits any call."""
    text = function.__doc__ or ""
    lines = re.findall(rf"^\d+\. {name}(\(.*)", text, re.MULTILINE)
    found = []
    for line in lines or re.findall(rf"\A{name}(\(.*)", text):
        # Python cannot parse the names of C++ types, or the reprs of most defaults.
        line = line.replace("(anonymous namespace)", "_").replace("::", ".")
        while (shorter := re.sub(r"<[^<>]*>", "_", line)) != line:
            line = shorter
        found += [n for n in ast.parse(f"def _{line}: ...").body if isinstance(n, ast.FunctionDef)]
    return found


def compare_function(place: str, stubs: list[ast.FunctionDef], function: object) -> Iterator[str]:
    if not (overloads := signatures(function, stubs[0].name)):
        yield f"{place} is a function in the stub, but has no signature in the extension"
        return
    declared, built = ([call for f in side for call in calls(f)] for side in (stubs, overloads))
    ours, theirs = (sorted({call.parameters for call in side}) for side in (declared, built))
    if ours != theirs:
        yield (
            f"{place} takes {' or '.join(ours)} in the stub, "
            f"but {' or '.join(theirs)} in the extension"
        )
        return
    for call in declared:
        for part, name in call.types.items():
            names = {other.types[part] for other in built if other.parameters == call.parameters}
            if len(names) == 1:
                yield from compare_types(f"{place}: {part}", name, names.pop())


def compare_attribute(place: str, declared: str, writable: bool, value: object) -> Iterator[str]:
    if isinstance(value, property):
        if writable and value.fset is None:
            yield f"{place} is read-only in the extension; declare it Final"
        if not writable and value.fset is not None:
            yield f"{place} is read-only in the stub, but not in the extension"
        for getter in signatures(value.fget, ""):
            yield from compare_types(place, declared, type_name(getter.returns))
    elif callable(value):
        yield f"{place} is an attribute in the stub, but is called in the extension"
    else:
        yield from compare_types(place, declared, type(value).__name__)


def compare_class(place: str, stub: ast.ClassDef, value: object) -> Iterator[str]:
    if not inspect.isclass(value):
        yield f"{place} is a class only in the stub"
        return
    declared = [type_name(base) for base in stub.bases]
    built = [base.__name__ for base in value.__bases__ if base.__name__ != "pybind11_object"]
    if declared != built:
        yield f"{place} has the bases {declared} in the stub, but {built} in the extension"
    yield from compare_members(f"{place}.", stub.body, value)


def compare_member(place: str, stubs: list[ast.stmt], value: object) -> Iterator[str]:
    """A name has several declarations if it is overloaded, or a property with a setter."""
    first = stubs[0]
    if isinstance(first, ast.ClassDef):
        yield from compare_class(place, first, value)
    elif isinstance(first, ast.AnnAssign):
        name = type_name(first.annotation)
        final = re.fullmatch(r"Final\[(.*)\]", name)
        yield from compare_attribute(place, final[1] if final else name, not final, value)
    elif isinstance(first, ast.FunctionDef):
        decorators = set(map(ast.unparse, first.decorator_list))
        if "property" in decorators:
            yield from compare_attribute(place, type_name(first.returns), len(stubs) > 1, value)
        elif ("staticmethod" in decorators) != isinstance(value, staticmethod):
            yield f"{place} is static in only one of the stub and the extension"
        else:
            overloads = [stub for stub in stubs if isinstance(stub, ast.FunctionDef)]
            yield from compare_function(place, overloads, value)


def is_bound(name: str, value: object) -> bool:
    """False for what Python and pybind11 add by themselves."""
    if name.startswith("__"):
        return inspect.isbuiltin(getattr(value, "__func__", None))
    return not name.startswith("_pybind11")


def compare_members(prefix: str, body: list[ast.stmt], owner: ModuleType | type) -> Iterator[str]:
    declared: dict[str, list[ast.stmt]] = {}
    for node in body:
        if isinstance(node, ast.ClassDef | ast.FunctionDef):
            declared.setdefault(node.name, []).append(node)
        elif isinstance(node, ast.AnnAssign) and type_name(node.annotation) != "TypeAlias":
            declared[ast.unparse(node.target)] = [node]
    built = {name: value for name, value in vars(owner).items() if is_bound(name, value)}
    for name in sorted(declared.keys() | built.keys()):
        if name not in declared:
            yield f"{prefix}{name} is missing from the stub"
        elif name in built:
            yield from compare_member(prefix + name, declared[name], built[name])
        # A private class, such as a protocol, serves only the stub's own annotations.
        elif not (name.startswith("_") and isinstance(declared[name][0], ast.ClassDef)):
            yield f"{prefix}{name} is not in the extension"


def main() -> int:
    parser = argparse.ArgumentParser(description="Checks the core's stub against the extension.")
    beside = Path(_core.__file__).with_name("_core.pyi")
    parser.add_argument("stub", nargs="?", type=Path, default=beside, help="default: %(default)s")
    stub = parser.parse_args().stub
    faults = dict.fromkeys(compare_members("", ast.parse(stub.read_bytes()).body, _core))
    for fault in faults:
        print(fault)
    print(f"{stub.name}: {len(faults)} differences from the extension")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
