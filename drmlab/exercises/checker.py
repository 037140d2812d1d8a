"""Turn a function that hunts for a counter-example into a check that a reader can call.

>>> @exercise
... def doubling(double):
...     for x in range(5):
...         require(double(x) == x + x, "That is not twice the input.")
>>> doubling(lambda x: x * x)
Not yet. That is not twice the input.
Input: 1
Your answer: 1
>>> doubling(lambda x: 2 * x).status, doubling(lambda x: ...).status
('right', 'blank')
"""

import ast
import copy
import functools
import inspect
import sys
import textwrap
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from html import escape
from typing import Any, Literal

import numpy as np

from drmlab.labels import labels_of
from drmlab.model import Instance, Mask, Solution, ratio
from drmlab.solvers import Method, solve
from drmlab.solvers.own import MethodError

_OPENINGS = {"blank": "Your turn.", "wrong": "Not yet.", "right": "Passed."}
_BLANK = "Replace each ... above with your answer, and run the cell again."
NOT_YOURS = "That is right, but it calls drmlab's method. This exercise asks you to write your own."
_IMPORTS = {  # what the code of a counter-example may hold, and the line that it then needs
    "Instance(": "from drmlab import Instance",
    "np.": "import numpy as np",
    "pd.": "import pandas as pd",
    "Fraction(": "from fractions import Fraction",
}


@dataclass(frozen=True, repr=False)
class Verdict:
    """What a check found. `inputs` holds the arguments on which a wrong function failed."""

    status: Literal["blank", "wrong", "right"]
    message: str
    inputs: tuple[Any, ...] = ()
    instance: Instance | None = field(default=None, compare=False)
    """The instance that a wrong answer was given or made, if any. `Playground` opens it."""
    error: BaseException | None = field(default=None, compare=False)
    """What a wrong answer raised, if anything."""

    def __bool__(self) -> bool:
        return self.status == "right"

    def __repr__(self) -> str:
        return f"{_OPENINGS[self.status]} {self.message}"

    def _repr_html_(self) -> str:
        sentence, _, example = escape(self.message).partition("\n")
        html = f"<p><b>{_OPENINGS[self.status]}</b> {sentence}</p>"
        return html + (f'<pre style="white-space: pre-wrap">{example}</pre>' if example else "")


class _WrongAnswer(Exception):
    pass


def require(condition: object, complaint: str, *, of_last_call: bool = True) -> None:
    """End a check with `complaint` unless the condition holds. The verdict quotes the last call of
    the reader's function, if the complaint is about that."""
    if not condition:
        raise _WrongAnswer(complaint, of_last_call)


def as_code(thing: Any) -> str:
    """`thing` as short Python, with lists for its arrays."""
    if isinstance(thing, Instance):
        fields = ["p", "q", "value", "capacity", *["must_run"] * thing.any_must_run]
        return f"Instance({', '.join(f'{f}={as_code(getattr(thing, f))}' for f in fields)})"
    if isinstance(thing, np.ndarray | np.generic):
        return as_code(thing.tolist())
    if isinstance(thing, list):
        return f"[{', '.join(map(as_code, thing))}]"
    if isinstance(thing, set) and thing:
        return f"{{{', '.join(map(as_code, thing))}}}"
    if isinstance(thing, tuple) and len(thing) > 1:
        return f"({', '.join(map(as_code, thing))})"
    return repr(thing).removesuffix(".0")


def _as_argument(thing: Any) -> str:
    """Python that gives `thing` back with its type, on which the reader's function may rely."""
    if isinstance(thing, np.ndarray):
        return f"np.array({thing.tolist()})"
    if (index := labels_of(thing)) is not None:
        labels = f"pd.Index({list(map(str, index))}, dtype={str(index.dtype)!r})"
        return f"pd.Series({thing.tolist()}, {labels})"
    return as_code(thing)


def _to_paste(inputs: tuple[Any, ...]) -> str:
    """The inputs as code that runs in any notebook, whatever that has imported."""
    code = ", ".join(map(_as_argument, inputs))
    imports = [line for name, line in _IMPORTS.items() if name in code]
    return "\n".join(["Input, as code to paste:", *imports, code]) if imports else f"Input: {code}"


def holds_gap(node: ast.AST) -> bool:
    """Whether code holds a `...`, other than NumPy's in an index or one in a type."""
    parts = [node.value] if isinstance(node, ast.Subscript) else ast.iter_child_nodes(node)
    return (isinstance(node, ast.Constant) and node.value is ...) or any(map(holds_gap, parts))


def _has_gap(function: Any) -> bool:
    try:
        return holds_gap(ast.parse(textwrap.dedent(inspect.getsource(function))))
    except Exception:  # it is no function, or its source cannot be had or parsed on its own
        return False


def _is_blank(answer: Any) -> bool:
    if isinstance(answer, list | tuple | set):
        return any(map(_is_blank, answer))
    return answer is ...


def not_calling(*ours: str) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    """Mark a check whose answer may not call these functions of drmlab, which do its job."""

    def mark(hunt: Callable[..., Any]) -> Callable[..., Any]:
        vars(hunt)["forbidden"] = ours
        return hunt

    return mark


class Spy:
    """Calls a reader's function, and notices if that calls one of drmlab's `forbidden` ones."""

    def __init__(self, forbidden: tuple[str, ...] = ()) -> None:
        self.forbidden, self.noticed = forbidden, False

    def call(self, function: Callable[..., Any], /, *inputs: Any, **options: Any) -> Any:
        def notice(frame: Any, _event: str, _argument: Any) -> None:
            if frame.f_code.co_name in self.forbidden:
                self.noticed |= frame.f_globals.get("__name__", "").startswith("drmlab.")

        before = sys.getprofile()
        sys.setprofile(notice if self.forbidden else before)
        try:
            answer = function(*inputs, **options)
            return list(answer) if self.forbidden and inspect.isgenerator(answer) else answer
        finally:
            self.noticed |= bool(self.forbidden) and sys.getprofile() is not notice
            sys.setprofile(before)


class _LastCall(Spy):
    """Remembers the latest call of the reader's function, which is the counter-example."""

    inputs: tuple[Any, ...] = ()
    answer: Any = None
    returned: str | None = None  # the answer in words; None until there has been a call

    def report(self) -> str:
        return "" if self.returned is None else f"\n{_to_paste(self.inputs)}{self.returned}"

    def watch(self, function: Callable[..., Any]) -> Callable[..., Any]:
        @functools.wraps(function)
        def watched(*inputs: Any, **options: Any) -> Any:
            self.inputs, self.answer, self.returned = inputs, None, ""
            self.answer = self.call(function, *map(_own_copy, inputs), **options)
            self.returned = f"\nYour answer: {textwrap.shorten(as_code(self.answer), 600)}"
            require(not _is_blank(self.answer), _BLANK)
            return self.answer

        return watched


def _own_copy(thing: Any) -> Any:
    """A copy that the reader's function may change without misleading the check or its report."""
    can_change = isinstance(thing, list | dict | set | np.ndarray) or labels_of(thing) is not None
    return copy.deepcopy(thing) if can_change else thing


def exercise(hunt: Callable[..., str | None]) -> Callable[..., Verdict]:
    """Make a check of `hunt`, which takes the reader's answers and calls `require` on them.

    The check never raises, so that Run All goes on. `hunt` may return a sentence of praise.
    """

    @functools.wraps(hunt)
    def check(*answers: Any) -> Verdict:
        if _is_blank(answers):
            return Verdict("blank", _BLANK)
        last = _LastCall(getattr(hunt, "forbidden", ()))
        raised: BaseException | None = None
        try:
            praise = hunt(*(last.watch(a) if callable(a) else a for a in answers))
            require(not last.noticed, NOT_YOURS, of_last_call=False)
        except _WrongAnswer as wrong:
            complaint, of_last_call = wrong.args
            last = last if of_last_call else _LastCall()
        except MethodError as error:  # from a check that hands the function to `solve`
            complaint, raised = f"{error.args[0]}.", error.__cause__
        except (Exception, SystemExit) as error:
            complaint, raised = f"Trying your answer raised {type(error).__name__}: {error}", error
        else:
            return Verdict("right", praise or "The check found no counter-example.")
        # A gap outside the function that was handed in shows only in the error that it causes.
        if _BLANK in complaint or any(map(_has_gap, answers)) or "'ellipsis'" in complaint:
            return Verdict("blank", _BLANK)
        instances = (x for x in (*last.inputs, last.answer, *answers) if isinstance(x, Instance))
        message = complaint + last.report()
        return Verdict("wrong", message, last.inputs, next(instances, None), raised)

    return check


def small_instances(count: int = 300, largest: int = 7) -> Iterator[Instance]:
    """Instances in the first quadrant with small whole numbers, the fewest customers first, so
    that a counter-example can be followed by hand. Ties and zero demands are among them."""
    rng = np.random.default_rng(0)
    for n in np.linspace(2, largest + 1, count, endpoint=False).astype(int):
        p, q = rng.integers(0, 7, (2, n))
        yield Instance(p, q, rng.integers(1, 10, n), rng.integers(3, 4 * n + 1))


def as_mask(answer: Any, inst: Instance) -> Mask:
    """One True or False for each customer, from a mask or from a set, list or array of customer
    numbers. The customers need not fit. Any other answer ends the check, with the reason.

    >>> as_mask({2, 0}, Instance([1, 1, 1], [0, 0, 0], [1, 1, 1], capacity=1)).tolist()
    [True, False, True]
    """
    return solution_of(inst.with_capacity(2 * inst.magnitude.sum()), answer).retained


def solution_of(inst: Instance, answer: Any) -> Solution:
    """The reader's set, in any form that `as_mask` takes. One that does not fit ends the check."""

    def your_answer(_: Instance) -> Any:
        return answer

    your_answer.__name__ = "Your answer"  # as errors will call it
    return solve(inst, your_answer)


def share(inst: Instance, method: Method) -> float:
    """The value that a method keeps, over the optimum."""
    return ratio(solve(inst, method).value, solve(inst, "exact", gap=0).value)
