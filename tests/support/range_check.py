"""Run the firmware on CPython with a 32-bit board's limits enforced on every operation.

CPython never wraps and a PC's MicroPython wraps at 64 bits, so neither shows an overflow, and the
emulator is too slow for hours of signal. This loads a second copy of the firmware, rewritten so that
it raises OverflowError where a board would wrap, shift by 32 or more, index before a buffer, or allocate
a big integer or a float.
"""

import ast
import contextlib
import importlib
import importlib.abc
import importlib.machinery
import sys

from microhrv_host.runtimes.cpython import apply
from microhrv_host.settings import resolve

_allocation_allowed = False


def _word(value):
    if type(value) is int and not -(1 << 31) <= value < 1 << 31:
        raise OverflowError(f"{value} wraps in 32-bit viper")
    return value


def _small(value):
    too_big = type(value) is int and not -(1 << 30) <= value < 1 << 30
    if (too_big or type(value) is float) and not _allocation_allowed:
        raise OverflowError(f"{value} is no small integer")
    return value


def _shift(count):
    if not 0 <= count < 32:
        raise OverflowError(f"a viper shift by {count} differs between processors")
    return count


def _index(at):
    if at < 0:
        raise OverflowError(f"viper index {at} lies before its buffer")
    return at


def _guard(check, node):
    return ast.copy_location(ast.Call(ast.Name(check.__name__ + "_check", ast.Load()), [node], []), node)


class _Rewriter(ast.NodeTransformer):
    viper = False
    inside_function = False

    def visit_FunctionDef(self, node):
        outer = self.viper, self.inside_function
        self.viper = any("viper" in ast.unparse(decorator) for decorator in node.decorator_list)
        self.inside_function = True
        node.body = [self.visit(statement) for statement in node.body]
        self.viper, self.inside_function = outer
        return node

    def visit_BinOp(self, node):
        self.generic_visit(node)
        if self.viper and isinstance(node.op, ast.LShift | ast.RShift):
            node.right = _guard(_shift, node.right)
        return _guard(_word if self.viper else _small, node) if self.inside_function else node

    def visit_AugAssign(self, node):
        current = ast.parse(ast.unparse(node.target), mode="eval").body
        for part in ast.walk(current):
            ast.copy_location(part, node)
        value = ast.copy_location(ast.BinOp(current, node.op, node.value), node)
        return self.visit(ast.copy_location(ast.Assign([node.target], value), node))

    def visit_AnnAssign(self, node):
        return (
            self.visit(ast.copy_location(ast.Assign([node.target], node.value), node)) if node.value else node
        )

    def visit_Assign(self, node):
        self.generic_visit(node)
        if self.viper and any(isinstance(target, ast.Attribute) for target in node.targets):
            node.value = _guard(_small, node.value)
        return node

    def visit_Subscript(self, node):
        self.generic_visit(node)
        if self.viper:
            node.slice = _guard(_index, node.slice)
        elif self.inside_function and isinstance(node.ctx, ast.Load):
            return _guard(_small, node)
        return node

    def visit_Call(self, node):
        self.generic_visit(node)
        if self.viper and ast.unparse(node.func) not in ("int", "range"):
            node.args = [_guard(_small, argument) for argument in node.args]
        return node

    def visit_Return(self, node):
        self.generic_visit(node)
        if self.viper and node.value:
            node.value = _guard(_small, node.value)
        return node


def execute(source, namespace, file_name="<checked>"):
    """Run firmware source text in `namespace`, with the checks."""
    namespace.update({check.__name__ + "_check": check for check in (_word, _small, _shift, _index)})
    tree = ast.fix_missing_locations(_Rewriter().visit(ast.parse(source)))
    exec(compile(tree, file_name, "exec"), namespace)


class _Loader(importlib.machinery.SourceFileLoader):
    def exec_module(self, module):
        execute(self.get_source(self.name), vars(module), self.path)


class _Finder(importlib.abc.MetaPathFinder):
    def find_spec(self, name, path, target=None):
        spec = importlib.machinery.PathFinder.find_spec(name, path) if _is_firmware(name) else None
        if spec:
            spec.loader = _Loader(name, spec.origin)
        return spec


def _is_firmware(name):
    return name.partition(".")[0] == "microhrv"


def _unload():
    return {name: sys.modules.pop(name) for name in list(sys.modules) if _is_firmware(name)}


@contextlib.contextmanager
def checked_firmware():
    """Inside, importing any `microhrv` module gives its checked copy."""
    plain = _unload()
    finder = _Finder()
    sys.meta_path.insert(0, finder)
    try:
        yield
    finally:
        sys.meta_path.remove(finder)
        _unload()
        sys.modules.update(plain)


@contextlib.contextmanager
def allocating():
    """Start-up and the summary may use big integers."""
    global _allocation_allowed
    _allocation_allowed = True
    try:
        yield
    finally:
        _allocation_allowed = False


def checked_lines(recording, settings=None):
    """The JSON lines of a recording, from the checked firmware."""
    lines = []
    with checked_firmware():
        with allocating():
            player = importlib.import_module("microhrv.player").Player(
                settings or resolve(recording),
                recording.rate or 0,
                lambda record: lines.append(record.to_json()),
            )
        for event in recording.events:
            apply(player, event)
        with allocating():
            player.finish()
    return lines
