"""Read tests/claims/<notebook>.py, and weave it and the folded solutions into a notebook's run.

docs/writing-notebooks.md describes the file.
"""

import ast
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from nbformat.v4 import new_code_cell

from drmlab.exercises.preamble import needed, statements
from drmlab.exercises.solutions import SOLUTION

FOLDER = Path(__file__).parent.parent / "tests" / "claims"
PROBE = "probe"  # the metadata key that marks, and describes, a cell that is not the notebook's own
_HEADING = re.compile(r"# %% (after|wrong|change|quick) (.+)")


@dataclass
class Section:
    kind: str
    subject: str
    code: str
    """The file's preamble and this section, with every line at its place in the file."""


def sections(file: Path) -> list[Section]:
    lines = file.read_text(encoding="utf-8").splitlines() if file.exists() else []
    starts = [number for number, line in enumerate(lines) if line.startswith("# %%")]
    found = []
    for start, end in zip(starts, [*starts[1:], len(lines)], strict=False):
        heading = _HEADING.fullmatch(lines[start])
        if not heading:
            raise ValueError(f"{file.name}:{start + 1} must say after, wrong, change or quick")
        code = lines[: starts[0]] + [""] * (start - starts[0]) + lines[start:end]
        found.append(Section(heading[1], heading[2], "\n".join(code)))
    return found


def tags(cell: Any) -> list[str]:
    return cell.metadata.get("tags", [])


def prose(book: Any) -> str:
    return "\n".join(cell.source for cell in book.cells if cell.cell_type == "markdown")


def solutions(text: str) -> list[str]:
    """The Python blocks inside the folded solutions in some Markdown."""
    folds = SOLUTION.findall(text)
    return [code for fold in folds for code in re.findall(r"```python\n(.*?)```", fold, re.DOTALL)]


def with_claims(book: Any, file: Path) -> list[Any]:
    """The notebook's cells with the claims among them, and then its solutions and wrong answers."""
    found = [section for section in sections(file) if section.kind in ("after", "wrong")]
    for section in found:
        named = [cell for cell in book.cells if section.subject in tags(cell)]
        if len(named) != 1:
            raise ValueError(f"{file.name}: {len(named)} cells have the tag {section.subject!r}")
        if section.kind == "wrong" and "exercise" not in tags(named[0]):
            raise ValueError(f"{file.name}: the cell {section.subject!r} is not tagged exercise")

    def about(cell: Any, kind: str) -> list[Section]:
        return [s for s in found if s.kind == kind and s.subject in tags(cell)]

    story, answers, unsolved = [_with_prose(book)], [], None
    for cell in book.cells:
        story.append(cell)
        story += [_aside(s, s.code, file) for s in about(cell, "after")]
        if "exercise" in tags(cell):
            answers.append(probe("the unfilled exercise", _expect(cell, "blank")))
            if unsolved is not None:
                break
            unsolved = cell
        blocks = solutions(cell.source) if cell.cell_type == "markdown" else []
        answers += [probe("a solution", code) for code in blocks]
        if blocks and unsolved is not None:
            answers.append(probe("the solved exercise", _expect(unsolved, "right")))
            for wrong in about(unsolved, "wrong"):
                answers.append(_aside(wrong, f"{wrong.code}\n{_expect(unsolved, 'wrong')}", file))
            unsolved = None
    if unsolved is not None:
        raise ValueError(f"no solution with code follows this exercise:\n{unsolved.source}")
    return story + answers


def with_changes(book: Any, file: Path, is_draft: bool = False) -> list[Any]:
    """The notebook's cells as a reader has changed them, and then what must hold afterwards.

    A draft leaves out the cells that would only repeat the first run.
    """
    code = [cell for cell in book.cells if cell.cell_type == "code"]
    before = [cell.source for cell in code]
    changes = replace(book, file, "change")
    if is_draft:
        after, checks = [cell.source for cell in code], [change.code for change in changes]
        code = [code[number] for number in worth_running(before, after, checks)]
    afterwards = [_aside(change, change.code, file) for change in changes]
    return [*code, _with_prose(book), *afterwards]


def replace(book: Any, file: Path, kind: str) -> list[Section]:
    """Edit the notebook's code as each OLD -> NEW of this kind says. Returns those sections."""
    edits = [section for section in sections(file) if section.kind == kind]
    code = [cell for cell in book.cells if cell.cell_type == "code"]
    for edit in edits:
        old, _, new = edit.subject.partition(" -> ")
        if not new or sum(cell.source.count(old) for cell in code) != 1:
            raise ValueError(f"{file.name}: in OLD -> NEW, {old!r} must occur once in the code")
        for cell in code:
            cell.source = cell.source.replace(old, new)
    return edits


def worth_running(before: list[str], after: list[str], checks: list[str]) -> list[int]:
    """The numbers of the cells that an edit reaches, and of those that they or the `checks` need.

    An edit reaches its own cell, and any that comes to use a name which an edited statement sets.
    """
    wanted = {statement for check in checks for statement in needed(after, check)}
    numbers = []
    for number, cell in reversed(list(enumerate(after))):
        preamble = needed(after[:number], cell)
        is_reached = cell != before[number] or preamble != needed(before[:number], cell)
        if is_reached or wanted.intersection(map(ast.unparse, statements(cell))):
            wanted.update(preamble)
            numbers.append(number)
    return numbers[::-1]


def _expect(exercise: Any, status: str) -> str:
    """Code that repeats the check which ends an exercise's cell, and expects this verdict."""
    call = ast.unparse(ast.parse(exercise.source).body[-1])
    return f"assert (verdict := {call}).status == {status!r}, ({call!r}, verdict)"


def _with_prose(book: Any) -> Any:
    """A cell that hands the notebook's Markdown to the kernel, for the sections that follow."""
    return probe("the prose", f"__prose__ = {' '.join(prose(book).split())!r}")


def _aside(section: Section, code: str, file: Path) -> Any:
    """A cell that runs code on a copy of the notebook's names, so that it rebinds none of them."""
    names = "globals() | {'prose': __prose__}"
    source = f"exec(compile({code!r}, {str(file)!r}, 'exec'), {names})"
    return probe(f"{section.kind} {section.subject}", source)


def probe(description: str, code: str) -> Any:
    return new_code_cell(code, metadata={PROBE: description, "tags": ["raises-exception"]})
