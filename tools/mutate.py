"""Measure how many errors `wearbook verify` detects: `python tools/mutate.py [--mutants N] [--seed N]`.

A mutant has one operator or constant changed, in a public module of `models` or in a derivation's own arithmetic. It
is caught if a derivation then fails. docs/verification.md gives the rules.

Each notebook runs once. When it first reaches the code of a mutant, the process forks. The child runs with the change
until something fails, and then the parent continues without it. So the earlier cells are never computed twice.
"""

import argparse
import ast
import builtins
import copy
import importlib.machinery
import json
import os
import random
import shutil
import signal
import sys
import tempfile
import traceback
import warnings
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from types import CodeType
from typing import Any, NamedTuple

ROOT = Path(__file__).resolve().parents[1]
PATIENCE = 60  # a mutant is caught if a cell uses this many CPU seconds, because verify has a time limit too
MOST_MEMORY = 4 << 30
OPERATORS = {
    **{ast.Add: ast.Sub, ast.Sub: ast.Add, ast.Mult: ast.Div, ast.Div: ast.Mult, ast.Pow: ast.Mult},
    **{ast.Lt: ast.GtE, ast.GtE: ast.Lt, ast.Gt: ast.LtE, ast.LtE: ast.Gt, ast.Eq: ast.NotEq, ast.NotEq: ast.Eq},
    **{ast.And: ast.Or, ast.Or: ast.And, ast.USub: ast.UAdd},
}


class Mutant(NamedTuple):
    file: str
    cell: int  # 0 in a module
    place: int  # of the node, in the order of ast.walk
    line: int
    before: str
    after: str

    def __str__(self) -> str:
        where = f"{self.file}, cell {self.cell}" if self.cell else self.file
        return f"{where}, line {self.line}: {self.before}  ->  {self.after}"


def changed(node: ast.AST) -> ast.expr | None:
    """A mutated copy of the node, or None if the node cannot be mutated."""
    new = copy.copy(node)
    if isinstance(new, ast.BinOp | ast.BoolOp | ast.UnaryOp) and type(new.op) in OPERATORS:
        new.op = OPERATORS[type(new.op)]()
    elif isinstance(new, ast.Compare) and type(new.ops[0]) in OPERATORS:
        new.ops = [OPERATORS[type(new.ops[0])](), *new.ops[1:]]
    elif (
        isinstance(new, ast.Constant) and type(new.value) in (int, float) and (0.1 <= new.value <= 10 or not new.value)
    ):
        new.value += 1  # larger and smaller numbers are sizes of grids, tolerances, and guards against overflow
    else:
        return None
    return new


def _places(node: ast.AST, arithmetic_only: bool, parent: ast.AST | None = None) -> Iterator[tuple[ast.AST, ast.AST]]:
    """Each node that may be changed, and the node in which to show the change. Messages and types are skipped."""
    if isinstance(node, ast.Raise | ast.JoinedStr):
        return
    operand = isinstance(node, ast.Constant) and isinstance(parent, ast.BinOp)
    negation = isinstance(node, ast.UnaryOp) and not isinstance(node.operand, ast.Constant)
    if changed(node) and (not arithmetic_only or operand or negation or isinstance(node, ast.BinOp)):
        yield node, parent if isinstance(node, ast.Constant) and parent else node
    for field, value in ast.iter_fields(node):
        for child in value if isinstance(value, list) else [value]:
            if isinstance(child, ast.AST) and field not in ("annotation", "returns"):
                yield from _places(child, arithmetic_only, node)


def mutants_of(source: str, file: str, cell: int = 0) -> Iterator[Mutant]:
    tree = ast.parse(source)
    order = {node: place for place, node in enumerate(ast.walk(tree))}
    for node, shown in _places(tree, arithmetic_only=bool(cell)):
        own, before = vars(node), ast.unparse(shown)
        node.__dict__ = vars(changed(node))
        after, node.__dict__ = ast.unparse(shown), own
        yield Mutant(file, cell, order[node], own["lineno"], before[:150], after[:150])


def code_cells(path: Path) -> dict[int, str]:
    cells = enumerate(json.loads(path.read_text(encoding="utf-8"))["cells"], 1)
    return {number: "".join(cell["source"]) for number, cell in cells if cell["cell_type"] == "code"}


def all_mutants(modules: Sequence[Path], notebooks: Sequence[Path]) -> list[Mutant]:
    found = [mutant for path in modules for mutant in mutants_of(path.read_text(encoding="utf-8"), path.name)]
    for path in notebooks:
        for number, source in code_cells(path).items():
            if "plt." not in source:  # cells that draw figures check nothing
                found += mutants_of(source, path.name, number)
    return found


def _with_switches(source: str, file: str, cell: int, mutants: Sequence[Mutant]) -> CodeType:
    """Compile the source with `changed if __mutated__(index) else original` at the place of each mutant."""
    tree = ast.parse(source)
    nodes = list(ast.walk(tree))
    switches = {nodes[mutant.place]: index for index, mutant in enumerate(mutants) if mutant[:2] == (file, cell)}

    class Switching(ast.NodeTransformer):
        def visit(self, node: ast.AST) -> Any:
            self.generic_visit(node)
            if node not in switches:
                return node
            test = ast.parse(f"__mutated__({switches[node]})", mode="eval").body
            return ast.copy_location(ast.IfExp(test, changed(node), node), node)

    return compile(ast.fix_missing_locations(Switching().visit(tree)), file, "exec")


def _run(notebook: Path, modules: Sequence[Path], mutants: Sequence[Mutant], waiting: set[int], log: int) -> None:
    """Run the notebook in this child process, and write the outcome of each mutant that it reaches to `log`."""
    import resource  # like fork, only on POSIX

    active = None

    def mutated(index: int) -> bool:
        nonlocal active
        if active is None and index in waiting:
            waiting.remove(index)
            if child := os.fork():
                status = os.waitpid(child, 0)[1]
                fate = "survived" if not status else "hung" if os.WTERMSIG(status) == signal.SIGPROF else "caught"
                os.write(log, f"{index} {fate}\n".encode())
            else:
                active = index
                signal.setitimer(signal.ITIMER_PROF, PATIENCE)
                resource.setrlimit(resource.RLIMIT_AS, (MOST_MEMORY, MOST_MEMORY))
        return index == active

    def get_code(loader: Any, name: str) -> Any:
        path = Path(loader.path).resolve()
        if path not in modules:
            return unchanged(loader, name)
        return _with_switches(path.read_text(encoding="utf-8"), path.name, 0, mutants)

    unchanged = importlib.machinery.SourceFileLoader.get_code
    importlib.machinery.SourceFileLoader.get_code = get_code
    builtins.__mutated__ = mutated
    shutil.rmtree = lambda *_, **__: None  # a child must not delete a temporary folder that its parent still reads
    os.chdir(notebook.parent)
    warnings.simplefilter("ignore")
    sys.stdout, variables = Path(os.devnull).open("w", encoding="utf-8"), {"__name__": "__main__"}  # noqa: SIM115
    try:
        for number, source in code_cells(notebook).items():
            signal.setitimer(signal.ITIMER_PROF, PATIENCE)
            exec(_with_switches(source, notebook.name, number, mutants), variables)
            if pyplot := sys.modules.get("matplotlib.pyplot"):
                pyplot.close("all")
    except BaseException:
        if active is None:
            traceback.print_exc()
        os._exit(1)
    os._exit(0)


def fates_of(mutants: Sequence[Mutant], modules: Sequence[Path], notebooks: Sequence[Path]) -> list[str]:
    """Each mutant's outcome: caught, hung, survived or unreached. This process must not have imported the modules."""
    fates = ["unreached"] * len(mutants)
    for notebook in notebooks:
        waiting = {index for index, fate in enumerate(fates) if fate in ("unreached", "survived")}
        with tempfile.TemporaryFile() as log, tempfile.TemporaryDirectory() as scratch:
            if not (child := os.fork()):
                tempfile.tempdir = scratch
                _run(notebook, modules, mutants, waiting, log.fileno())
            if os.waitpid(child, 0)[1]:
                sys.exit(f"{notebook.name} fails with nothing changed.")
            log.seek(0)
            for index, fate in map(bytes.split, log):
                fates[int(index)] = fate.decode()
        print(f"After {notebook.name}: {dict(Counter(fates))}", file=sys.stderr, flush=True)
    return fates


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--mutants", type=int, default=200, help="how many mutants to draw")
    parser.add_argument("--seed", type=int, default=3)
    parser.add_argument("--only", default="", metavar="TEXT", help="use only files with TEXT in their names")
    parser.add_argument("--models", type=Path, default=ROOT / "lib" / "wearbook" / "models")
    parser.add_argument("--derivations", type=Path, default=ROOT / "notebooks" / "derivations")
    options = parser.parse_args()
    os.environ.update(MPLBACKEND="Agg", OPENBLAS_NUM_THREADS="1")  # threads do not survive a fork

    modules = sorted(options.models.resolve().glob("[!_]*.py"))
    notebooks = sorted(options.derivations.resolve().glob("[!.]*.ipynb"))
    population = [mutant for mutant in all_mutants(modules, notebooks) if options.only in mutant.file]
    mutants = sorted(random.Random(options.seed).sample(population, min(options.mutants, len(population))))
    if not mutants:
        sys.exit("No mutants were found. Check --only and --mutants.")
    needed = [path for path in notebooks if any(mutant.file == path.name or not mutant.cell for mutant in mutants)]
    fates = dict(zip(mutants, fates_of(mutants, modules, needed), strict=True))

    for mutant, fate in fates.items():
        if fate != "caught":
            print(f"{fate}: {mutant}")
    caught = {mutant for mutant, fate in fates.items() if fate in ("caught", "hung")}
    for name, in_notebook in (("models", False), ("derivations", True)):
        group = {mutant for mutant in mutants if bool(mutant.cell) == in_notebook}
        print(f"{name}: {len(group & caught)} of {len(group)} caught")
    share = len(caught) / len(mutants)
    print(f"{len(caught)} of {len(mutants)} caught, {share:.1%}; drawn from {len(population)} with seed {options.seed}")
    sys.exit(share < 0.9)


if __name__ == "__main__":
    main()
