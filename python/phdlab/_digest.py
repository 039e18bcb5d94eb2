"""A short text that changes when a rule or a tracker does, so that a study does not mix the runs of two.

pickle will not do: it stores a function by its name, which stays the same when its code is edited.
"""

import dis
import hashlib
import site
import sys
import sysconfig
from contextlib import suppress
from functools import cached_property
from types import CodeType, FunctionType, MethodType, ModuleType

import numpy as np

_LIBRARY_FOLDERS = (sysconfig.get_path("stdlib"), *site.getsitepackages(), site.getusersitepackages())
# What Python keeps in a class besides its behaviour. Some of it changes when an object is first copied.
_BOOKKEEPING = {"__dict__", "__doc__", "__firstlineno__", "__module__", "__slotnames__", "__weakref__", "_abc_impl"}
_BOOKKEEPING |= {"__annotations__", "__annotations_cache__", "__annotate_func__", "__dataclass_fields__"}


def digest(code: object) -> str:
    """Hashes the object's `resume_key` if it has one, and else its code and all that the code refers to."""
    walk = _Walk(code)
    walk.add(getattr(code, "resume_key", code))
    return walk.hash.hexdigest()[:16]


def _names(code: CodeType, *operations: str) -> set[str]:
    """The names that the code gives to these operations, also in its inner functions."""
    names = {instruction.argval for instruction in dis.get_instructions(code) if instruction.opname in operations}
    return names.union(*(_names(inner, *operations) for inner in code.co_consts if isinstance(inner, CodeType)))


def _imports(code: CodeType, namespace: dict[str, object]) -> list[ModuleType]:
    """The modules that the code imports when it runs, also in its inner functions."""
    instructions = [one for one in dis.get_instructions(code) if one.opname != "EXTENDED_ARG"]
    modules = []
    # Two constants stand before each import: its number of leading dots, and the names that it takes.
    for level, names, statement in zip(instructions, instructions[1:], instructions[2:], strict=False):
        if statement.opname == "IMPORT_NAME":
            # An optional library may be missing.
            with suppress(ImportError):
                modules.append(__import__(statement.argval, namespace, None, names.argval or (), level.argval))
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            modules += _imports(inner, namespace)
    return modules


class _Walk:
    def __init__(self, root: object) -> None:
        self.hash = hashlib.sha256()
        self._root = root
        # The rule's own module counts as the user's, even if it is installed.
        self._own_module = getattr(root, "__module__", None)
        # It holds the objects too, since Python would reuse the address of one that is freed.
        self._seen: dict[int, tuple[int, object]] = {}

    def add(self, root: object) -> None:
        # A stack, since a long chain of objects would exceed Python's limit of recursion.
        waiting = [root]
        while waiting:
            value = waiting.pop()
            if value is None or isinstance(value, int | float | complex | str | bytes):
                self.hash.update(f"{value!r},".encode(errors="backslashreplace"))
            elif id(value) in self._seen:
                self.hash.update(f"seen {self._seen[id(value)][0]},".encode())
            else:
                # Whether two equal tuples are one object depends on how Python has loaded the code.
                if not isinstance(value, tuple | frozenset):
                    self._seen[id(value)] = len(self._seen), value
                parts = self._parts(value)
                self.hash.update(f"{type(value).__qualname__} of {len(parts)},".encode())
                waiting.extend(parts)

    def _is_library(self, module: str | None) -> bool:
        if module == self._own_module:
            return False
        file = getattr(sys.modules.get(module or ""), "__file__", None) or ""
        package = (module or "").partition(".")[0]
        return package in sys.stdlib_module_names or package == __package__ or file.startswith(_LIBRARY_FOLDERS)

    def _parts(self, value: object) -> list[object]:
        match value:
            case list() | tuple():
                return list(value)
            case dict():
                return list(value.items())
            case set() | frozenset():
                return [*sorted(self._digest_alone(item) for item in value)]
            case np.ndarray() if not value.dtype.hasobject:
                return [value.dtype.str, value.shape, hashlib.sha256(value.tobytes()).digest()]
            case CodeType():
                return [value.co_code, value.co_consts, value.co_names, value.co_varnames]
            case FunctionType():
                return self._function_parts(value)
            case MethodType():
                return [value.__func__, value.__self__]
            case staticmethod() | classmethod():
                return [value.__func__]
            case property():
                return [value.fget]
            case cached_property():
                return [value.func]
            case ModuleType():
                return [value.__name__]
            case type() if self._is_library(value.__module__):
                return [value.__module__, value.__qualname__]
            case type():
                return [value.__bases__, *(item for item in vars(value).items() if item[0] not in _BOOKKEEPING)]
        return [type(value), getattr(value, "__dict__", {}).get("__wrapped__"), _state(value)]

    def _function_parts(self, function: FunctionType) -> list[object]:
        captured = []
        for cell in function.__closure__ or ():
            # A variable that has no value yet has an empty cell.
            with suppress(ValueError):
                captured.append(cell.cell_contents)
        if self._is_library(function.__module__):
            return [function.__module__, function.__qualname__, captured]
        names = sorted(_names(function.__code__, "LOAD_GLOBAL", "LOAD_NAME"))
        attributes = sorted(_names(function.__code__, "LOAD_ATTR", "LOAD_METHOD", "IMPORT_FROM"))
        used = [function.__globals__[name] for name in names if name in function.__globals__]
        # The list grows while it is read, which follows a path such as package.module.function.
        reached = captured + used + _imports(function.__code__, function.__globals__)
        for module in reached:
            if isinstance(module, ModuleType) and not self._is_library(module.__name__):
                members = [vars(module)[name] for name in attributes if name in vars(module)]
                reached.extend(member for member in members if not any(member is known for known in reached))
        return [function.__code__, function.__defaults__, function.__kwdefaults__, vars(function), reached]

    def _digest_alone(self, value: object) -> bytes:
        walk = _Walk(self._root)
        walk._seen = dict(self._seen)
        walk.add(value)
        return walk.hash.digest()


def _state(value: object) -> object:
    """What `copy.deepcopy` would take from the object."""
    try:
        reduced = value.__reduce_ex__(4)
    except Exception:
        # An open file or a lock has no state that could be compared.
        return None
    if isinstance(reduced, str):
        return reduced
    # The fourth and the fifth part iterate over the items of a container.
    return [reduced[:3], *(list(items or ()) for items in reduced[3:5])]
