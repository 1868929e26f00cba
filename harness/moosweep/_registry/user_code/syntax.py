"""What a Python file says, without running it: a hash of its code, and the modules and files that it names."""

import ast
import hashlib
from collections.abc import Iterable, Iterator

IMPORTERS = {"import_module", "__import__", "run_module"}
BUILDERS = {"algorithm", "problem", "indicator", "fitness"}
_WRITERS = {"write_text", "write_bytes", "touch", "unlink"}


class Syntax:
    """Raises SyntaxError or ValueError. Code under `if __name__ == "__main__"` names things only in a `script`.

    Attributes:
        digest: the same whatever the comments, docstrings and layout are.
        imports: module names as they are written, with the dots of a relative import.
        texts: the strings in the code.
        written: those that are plainly the names of files that the code writes.
        imports_by_name: whether it imports a module whose name is a string.
        builds: the kind and the name in each call such as `moosweep.problem("zdt1")`.
    """

    def __init__(self, source: bytes, file: str, script: bool = False) -> None:
        tree = ast.parse(source, file)
        for node in ast.walk(tree):
            for block in (getattr(node, name, None) for name in ("body", "orelse", "finalbody")):
                if isinstance(block, list):
                    block[:] = [line for line in block if not _is_docstring_or_pass(line)]
        self.digest = hashlib.sha256(ascii(list(_tokens(tree))).encode()).hexdigest()[:16]
        if not script:
            for line in tree.body:
                if isinstance(line, ast.If) and ast.unparse(line.test) == "__name__ == '__main__'":
                    line.body = []
        nodes = list(ast.walk(tree))
        calls = [node for node in nodes if isinstance(node, ast.Call)]
        self.imports = {name for node in nodes for name in _imported(node)}
        self.texts = _texts(nodes)
        self.written = _written(nodes, calls)
        self.imports_by_name = any(_called(call) in IMPORTERS for call in calls)
        self.builds = {
            (_called(call), name) for call in calls if _called(call) in BUILDERS for name in _texts(call.args[:1])
        }


def _is_docstring_or_pass(line: ast.AST) -> bool:
    return isinstance(line, ast.Pass) or (isinstance(line, ast.Expr) and isinstance(line.value, ast.Constant))


def _tokens(tree: ast.AST) -> Iterator[object]:
    """Empty fields are left out, since each version of Python adds some."""
    for node in ast.walk(tree):
        yield type(node).__name__
        for name, value in ast.iter_fields(node):
            items = value if isinstance(value, list) else [] if value is None else [value]
            if items:
                yield name, [() if isinstance(item, ast.AST) else item for item in items]


def _imported(node: ast.AST) -> list[str]:
    if isinstance(node, ast.Import):
        return [alias.name for alias in node.names]
    if isinstance(node, ast.ImportFrom):
        module = "." * node.level + (f"{node.module}." if node.module else "")
        return [module + alias.name for alias in node.names]
    return []


def _texts(nodes: Iterable[ast.AST]) -> set[str]:
    return {node.value for node in nodes if isinstance(node, ast.Constant) and isinstance(node.value, str)}


def _called(call: ast.Call) -> str:
    return str(getattr(call.func, "attr", None) or getattr(call.func, "id", ""))


def _written(nodes: list[ast.AST], calls: list[ast.Call]) -> set[str]:
    places: list[ast.AST] = []
    for call in calls:
        modes = _texts([*call.args, *(keyword.value for keyword in call.keywords)])
        if _called(call) in _WRITERS:
            places.append(call.func)
        elif _called(call) == "open" and any(mode.strip("bt+") in ("w", "a", "x") for mode in modes):
            places += [call.func, *call.args[:1]]
    parts = [part for place in places for part in ast.walk(place)]
    names = {part.id for part in parts if isinstance(part, ast.Name)}
    for node in nodes:
        if isinstance(node, ast.Assign) and any(getattr(target, "id", None) in names for target in node.targets):
            parts += ast.walk(node.value)
    return _texts(parts)
