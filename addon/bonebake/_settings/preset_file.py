"""Reads and writes Blender's operator-preset form. A file is parsed and never run, so a stranger's is safe."""

import ast
import codecs
import io
import tokenize
import warnings
from collections.abc import Container, Iterator
from dataclasses import dataclass, field
from typing import Any

from .._core import BakeError
from .declare import is_value, values_in

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_ROOT_PATHS = {"bpy.context.scene.bonebake", "bpy.context.active_operator"}
_BAT_BAKER_ROOT = "bpy.context.scene.BATBakerSettings"


class Group(dict[str, Any]):
    """Assigned values by name. Nested groups and lists of groups hold more of the same."""

    def __init__(self) -> None:
        super().__init__()
        self.lines: dict[str, int] = {}


@dataclass
class PresetFile:
    values: Group = field(default_factory=Group)
    from_bat_baker: bool = False


def decode(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding, errors="replace")
    if b"\0" in data[:2]:
        return data.decode("utf-16-be" if data[0] == 0 else "utf-16-le", errors="replace")
    try:
        return data.decode(tokenize.detect_encoding(io.BytesIO(data).readline)[0])
    except (SyntaxError, UnicodeError, LookupError):
        # Blender once wrote presets in the system's code page, most often this one.
        return data.decode("cp1252", errors="replace")


def parse(data: bytes) -> PresetFile:
    text = decode(data).replace("\r\n", "\n").replace("\r", "\n").removesuffix("\x1a")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            module = ast.parse(text)
    except SyntaxError as error:
        raise BakeError(f"line {error.lineno or 1} is not valid ({error.msg}).") from None
    except (ValueError, RecursionError, MemoryError):
        raise BakeError("line 1 does not begin a preset.") from None
    reader = _Reader()
    for statement in module.body:
        try:
            reader.read(statement)
        except (ValueError, TypeError, RecursionError, OverflowError):
            if cure := _cure_for_bare_word(statement):
                raise BakeError(f"line {statement.lineno}: {cure}") from None
            raise BakeError(
                f"line {statement.lineno} is not a plain assignment to a setting. Presets are never run, so remove it."
            ) from None
    return reader.preset


def _cure_for_bare_word(statement: ast.stmt) -> str | None:
    match statement:
        case ast.Assign(targets=[ast.Attribute()], value=ast.Name(id=word)):
            booleans = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}
            if word.lower() in booleans:
                return f"a preset does not know the word {word}. Write {booleans[word.lower()]}."
            return f"the word {word} needs quotes. Write '{word}'."
    return None


class _Reader:
    """Follows the statements that Blender writes, and raises ValueError at any other."""

    def __init__(self) -> None:
        self.preset = PresetFile()
        self.names: dict[str, Group] = {}

    def read(self, statement: ast.stmt) -> None:
        match statement:
            case ast.Import(names=[ast.alias(name="bpy", asname=None)]) | ast.Expr(value=ast.Constant(value=str())):
                pass
            case ast.Expr(value=ast.Call(func=ast.Attribute(value=items, attr="clear"), args=[], keywords=[])):
                self.list_at(items).clear()
            case ast.Assign(
                targets=[ast.Name(id=name)],
                value=ast.Call(func=ast.Attribute(value=items, attr="add"), args=[], keywords=[]),
            ):
                owner = self.list_at(items)
                self.names[name] = Group()
                owner.append(self.names[name])
            case ast.Assign(targets=[ast.Name(id=name)], value=ast.Attribute() as root):
                self.names[name] = self.group_at(root)
            case ast.Assign(targets=[ast.Attribute(value=owner_node, attr=name)], value=value):
                group = self.group_at(owner_node)
                group[name] = ast.literal_eval(value)
                group.lines[name] = statement.lineno
            case _:
                raise ValueError

    def group_at(self, node: ast.expr) -> Group:
        path = ast.unparse(node)
        if path in _ROOT_PATHS or path == _BAT_BAKER_ROOT:
            self.preset.from_bat_baker = path == _BAT_BAKER_ROOT
            return self.preset.values
        if path in self.names:
            return self.names[path]
        group: Group = self.member(node, Group)
        return group

    def list_at(self, node: ast.expr) -> list[Group]:
        items: list[Group] = self.member(node, list)
        return items

    def member(self, node: ast.expr, kind: type) -> Any:
        if not isinstance(node, ast.Attribute):
            raise ValueError
        owner = self.group_at(node.value)
        owner.lines.setdefault(node.attr, node.lineno)
        found = owner.setdefault(node.attr, kind())
        if not isinstance(found, kind):
            raise ValueError
        return found


def write(settings: Any, leave_out: Container[str] = ()) -> str:
    return "\n".join(
        ["import bpy", "settings = bpy.context.scene.bonebake", "", *_lines(settings, "settings", 1, leave_out), ""]
    )


def _lines(group: Any, path: str, depth: int, leave_out: Container[str] = ()) -> Iterator[str]:
    for name, spec, value in values_in(group):
        if name in leave_out:
            continue
        if is_value(spec):
            yield f"{path}.{name} = {str(value) if spec.choices else value!r}"
        elif spec.is_list:
            yield f"{path}.{name}.clear()"
            for item in value:
                yield f"item_sub_{depth} = {path}.{name}.add()"
                yield from _lines(item, f"item_sub_{depth}", depth + 1)
        else:
            yield from _lines(value, f"{path}.{name}", depth)
