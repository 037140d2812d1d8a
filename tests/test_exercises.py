"""The exercise checker, and the students' copy of the notebooks."""

import json
import sys
from fractions import Fraction
from functools import partial
from itertools import cycle, product

import nbformat
import numpy as np
import pandas as pd
import pytest
from thorough import THOROUGH

from drmlab import Feeder, Instance, simulate, solve
from drmlab.cli import main
from drmlab.exercises import (
    failures,
    feeder,
    greedy,
    loads,
    optima,
    own_algorithm,
    problem,
    projection,
    rounding,
    timing,
)
from drmlab.exercises.checker import as_code, as_mask, exercise, require
from drmlab.exercises.solutions import without_solutions
from drmlab.theory import turned_knapsack
from tools.claims import prose, solutions
from tools.notebooks import NOTEBOOKS


@pytest.mark.parametrize(
    "check, answers",
    [
        (problem.only_together, (12j, ...)),
        (problem.demand, (lambda kw, power_factor: ...,)),
        (greedy.gra_skip, (lambda inst: ...,)),
        (greedy.by_hand, ([...], 0, 2, [0])),
        (greedy.by_hand, ({...}, 0, 2, [0])),
    ],
)
def test_a_gap_is_not_a_mistake(check, answers):
    verdict = check(*answers)
    assert verdict.status == "blank" and not verdict and "Your turn" in repr(verdict)


def half_done(kw, power_factor):
    reactive = ...
    return kw + 1j * reactive


def not_begun(kw, power_factor):
    """A gap that raises no error."""
    if ...:
        return kw


def wrong_with_no_gap(kw, power_factor) -> tuple[int, ...]:
    return np.ones(2)[..., kw]  # and ... in a comment


def test_a_gap_inside_a_function_is_not_a_mistake():
    answers = half_done, not_begun, lambda *given: half_done(*given), wrong_with_no_gap
    assert [problem.demand(answer).status for answer in answers] == [*["blank"] * 3, "wrong"]


def paste(verdict):
    """The counter-example, run in a notebook that has imported nothing."""
    code = verdict.message.split("to paste:\n")[1].split("\nYour answer")[0]
    *imports, inputs = code.splitlines()
    exec("\n".join(imports), names := {})
    return eval(f"{inputs},", names)


def test_a_counter_example_can_be_pasted_and_is_one():
    verdict = greedy.gra_skip(lambda inst: solve(inst, "gra").retained)
    (pasted,) = paste(verdict)
    assert verdict.status == "wrong" and as_code(pasted) == as_code(verdict.inputs[0])
    assert solve(pasted, "gra").value < solve(pasted, "gra skip").value


@pytest.mark.parametrize(
    "given",
    [
        np.array([3 + 4j, 1]),
        pd.Series([1.5, 2], pd.date_range("2030-06-01", periods=2, freq="8h")),
        Fraction(1, 3),
        Instance([1, 2], [0, 1], [1, 1], 3, must_run=[False, True]),
    ],
    ids=lambda given: type(given).__name__,
)
def test_a_pasted_input_is_what_the_function_was_given(given):
    verdict = exercise(lambda answer: require(answer(given, 7), "No."))(lambda *_: False)
    pasted, seven = paste(verdict)
    assert (type(pasted), seven) == (type(given), 7)
    assert str(pasted) == str(given).replace("Freq: 8h, ", "")


@pytest.mark.parametrize(
    "share, passes", [(0.85, False), (0.96, True), (1.04, True), (1.15, False)]
)
def test_the_size_of_the_table_is_judged_in_bytes(share, passes):
    assert bool(timing.table_bytes(lambda n, eps: share * n * (2 * n / eps) / 8)) == passes


@pytest.mark.parametrize(
    "answer, complaint",
    [
        (lambda inst: 1 / 0, "ZeroDivisionError"),
        (lambda inst: None, "returned None"),
        (lambda inst: range(len(inst)), "overloads the disc"),
        (lambda: [], "TypeError"),
        (lambda inst: sys.exit(3), "SystemExit: 3"),
    ],
)
def test_a_faulty_function_is_explained_with_its_input(answer, complaint):
    verdict = projection.on_the_bisector(answer)
    assert verdict.status == "wrong" and complaint in verdict.message
    assert isinstance(verdict.inputs[0], Instance) and "last_value" not in verdict.message


PAPER = ["gva", "gda", "gra", "1dpa", "2sa"]
FORMS = {
    "set": lambda mask: set(np.flatnonzero(mask)),
    "list": lambda mask: np.flatnonzero(mask).tolist()[::-1],
    "array": np.flatnonzero,
    "mask": np.array,
    "mask as a list": lambda mask: np.array(mask).tolist(),
}
each_form = pytest.mark.parametrize("form", FORMS.values(), ids=list(FORMS))


@each_form
def test_a_set_is_read_in_any_form_whether_or_not_it_fits(form):
    inst = Instance([1, 2, 3], [0, 1, -1], [1, 1, 1], capacity=0)
    for mask in product([False, True], repeat=3):
        assert tuple(as_mask(form(mask), inst)) == mask


@pytest.mark.parametrize(
    "answer, complaint",
    [([0, 0, 0], "twice"), ([-1], "numbered 0 to 1"), ([True], "1 True/False marks for 2")],
)
def test_a_malformed_set_is_explained(answer, complaint):
    assert complaint in problem.cautious(lambda S, u, C: answer).message


@each_form
@pytest.mark.parametrize(
    "check, right",
    [
        (lambda kept: greedy.by_hand(kept, 0, 2, [0, 1]), (False, False, True)),
        (lambda kept: greedy.by_hand([2], 0, 2, kept), (True, True, False)),
        (lambda kept: projection.by_hand(kept, [0]), (False, True, True)),
        (lambda kept: projection.by_hand([1, 2], kept), (True, False, False)),
    ],
)
def test_of_all_the_sets_that_can_be_typed_only_the_right_one_passes(check, right, form):
    assert [mask for mask in product([False, True], repeat=3) if check(form(mask))] == [right]


def cautious(inst):
    return solve(Instance(inst.magnitude, 0 * inst.q, inst.value, inst.capacity)).retained


def on_the_bisector(inst):
    singles = filter(inst.fits, np.eye(len(inst), dtype=bool))
    weights = inst.p * np.cos(inst.theta / 2) + inst.q * np.sin(inst.theta / 2)
    line = Instance(weights, 0 * weights, inst.value, inst.capacity * np.cos(inst.theta / 2))
    return max([solve(line).retained, *singles], key=inst.value.dot)


def gra_skip(inst):
    singles = list(filter(inst.fits, np.eye(len(inst), dtype=bool)))
    kept = np.zeros(len(inst), dtype=bool)
    for k in np.argsort(-inst.value / np.maximum(inst.magnitude, 1e-9), kind="stable"):
        kept[k] = True
        kept[k] = inst.fits(kept)
    return max([kept, *singles], key=inst.value.dot)


def topped_up(inst):
    kept = solve(inst, "gra").retained.copy()
    for k in np.flatnonzero(~kept):
        kept[k] = True
        kept[k] = inst.fits(kept)
    return kept


def check_cautious(method):
    return problem.cautious(lambda S, u, C: method(Instance(S.real, S.imag, u, C)))


# Each check whose answer is a function that returns a set, and a method that is right.
RETURNS_A_SET = {
    check_cautious: cautious,
    greedy.gra_skip: gra_skip,
    projection.on_the_bisector: on_the_bisector,
    own_algorithm.topped_up: topped_up,
}


@pytest.mark.slow
@pytest.mark.parametrize("check", RETURNS_A_SET)
def test_a_right_method_passes_in_any_form(check):
    """The forms take turns over a check's instances. A thorough run also tries each on them all."""
    alone = [[form] for form in FORMS.values()] if THOROUGH else []
    for forms in map(cycle, [FORMS.values(), *alone]):
        assert check(lambda inst, f=forms: next(f)(solve(inst, RETURNS_A_SET[check]).retained))


@pytest.mark.slow
@pytest.mark.parametrize("check", RETURNS_A_SET)
def test_no_other_method_passes_for_the_one_asked_for(check):
    def passes(method):
        return check(lambda inst: solve(inst, method).retained)

    assert not list(filter(passes, [*PAPER, "gra skip", "exact"]))


def with_our_knapsack(inst):
    singles = filter(inst.fits, np.eye(len(inst), dtype=bool))
    return max([turned_knapsack(inst, inst.theta / 2, inst.theta), *singles], key=inst.value.dot)


def lazily_with_our_method(inst):
    yield from np.flatnonzero(solve(inst, "gra skip").retained)


@pytest.mark.slow
@pytest.mark.parametrize(
    "check, answer",
    [
        (greedy.gra_skip, lambda inst: solve(inst, "gra", skip=True)),
        (greedy.gra_skip, lazily_with_our_method),
        (projection.on_the_bisector, with_our_knapsack),
        (rounding.one_third, lambda inst: solve(inst, "exact").retained),
    ],
)
def test_calling_our_method_is_not_writing_it(check, answer):
    verdict = check(answer)
    assert verdict.status == "wrong" and "write your own" in verdict.message
    assert sys.getprofile() is None


def test_a_verdict_holds_the_instance_that_was_given_or_made_and_the_error():
    made = Instance([1, 1, 1], [0, 0, 0], [1, 1, 1], 2)
    assert greedy.skipping_helps_gda(made).instance is made
    assert greedy.fool_both(lambda size: made).instance is made
    failed = greedy.gra_skip(lambda inst: 1 / 0)
    assert failed.instance is failed.inputs[0] and isinstance(failed.error, ZeroDivisionError)
    assert problem.demand(lambda kw, power_factor: 0).instance is None


@pytest.mark.parametrize("demand", [0.5 + 0.3j, 3 + 1j, 30j])
def test_the_checks_own_power_flow_agrees_with_a_feeder(demand):
    parent, z = {2: 1, 3: 2, 4: 2}, {2: 0.01 + 0.02j, 3: 0.02 + 0.01j, 4: 0.03j}
    rows = [(parent[j], j, 1000 * z[j].real, 1000 * z[j].imag) for j in parent]
    lines = pd.DataFrame(rows, columns=["from_bus", "to_bus", "r_ohm", "x_ohm"])
    load = pd.DataFrame({"bus": [3], "p_kw": demand.real, "q_kvar": demand.imag, "value": 1})
    flow, ours = Feeder(lines, load, kv=1, capacity=0).flow(), feeder.voltages(parent, z, 3, demand)
    assert flow.collapsed == (ours is None) == (demand == 30j)
    assert flow.collapsed or np.allclose(ours[1:], flow.voltage[[1, 2, 3, 4]])


def test_the_slot_in_which_a_customer_is_back_on_is_that_of_simulate():
    def simulated(cut, restored, t_off):
        supply = [1] * cut + [0] * (restored - cut) + [1] * 6
        run = simulate(Instance([1], [0], [1], 1), "gra", capacity=supply, min_off=t_off)
        return cut + run.retained[cut:, 0].argmax()

    assert failures.back_on(simulated)


def is_flat(method, inst):
    return solve(inst.with_capacity(1300), method).value == solve(inst, method).value


def bill_factor(method, inst, trace, t_off):
    locked, free = (simulate(inst, method, capacity=trace, min_off=t) for t in (t_off, 0))
    return locked.cost / free.cost


def drawn_by_kw_plan(method, inst):
    by_kw = Instance(inst.p, 0 * inst.q, inst.value, inst.capacity)
    return abs(inst.load(solve(by_kw, method).retained))


def price_of_protecting(method, inst, k):
    only_k = np.arange(len(inst)) == k
    protected = Instance(inst.p, inst.q, inst.value, inst.capacity, must_run=only_k)
    return solve(inst, method).value - solve(protected, method).value


def smallest_source(method, inst, share):
    wanted = share * inst.value.sum()
    return next(c for c in range(99) if solve(inst.with_capacity(c), method).value >= wanted)


@pytest.mark.slow
@pytest.mark.parametrize(
    "check, answer, right",
    [
        (failures.is_flat, is_flat, ["gra"]),
        (failures.bill_factor, bill_factor, ["gra"]),
        # With no reactive power, 1DPA and 2SA are exact.
        (loads.drawn_by_kw_plan, drawn_by_kw_plan, ["1dpa", "2sa", "exact"]),
        (loads.price_of_protecting, price_of_protecting, ["exact"]),
        (loads.smallest_source, smallest_source, ["exact"]),
    ],
)
def test_a_figure_worked_out_with_another_method_is_rejected(check, answer, right):
    assert [method for method in [*PAPER, "exact"] if check(partial(answer, method))] == right


@pytest.mark.parametrize("scale", [1, 0.1, 1 / 3, 1e-12, 7e12])
def test_a_cut_is_judged_alike_at_any_scale(scale):
    def cut(slack):
        return lambda Y: ([scale * (2 * y - 1) for y in Y], scale * sum(Y) - scale * slack)

    assert [bool(optima.forbid(cut(slack))) for slack in (0, 0.5, 1, 1.5)] == [0, 1, 1, 0]


@pytest.mark.parametrize(
    "p, q, capacity, defeated",
    [
        ([1, 1], [12, -12], 10, True),  # both shortcuts
        ([6, 6, -5], [0, 0, 0], 7, True),  # only the pruning
        ([6, 5, -6], [0, 0, 0], 7, False),  # customer 2 is decided before customer 1
        ([6, 6, 5], [0, 0, 0], 7, False),
    ],
)
def test_defeating_one_shortcut_is_enough(p, q, capacity, defeated):
    assert bool(optima.cancelling(Instance(p, q, [1] * len(p), capacity))) == defeated


def test_an_answer_cannot_change_the_question():
    @exercise
    def smallest(answer):
        numbers = np.array([2, 1])
        require(answer(numbers) == numbers.min(), "Not the smallest.")

    assert not smallest(lambda numbers: numbers.fill(0) or 0)
    assert smallest(min)


def test_an_answer_stays_text():
    assert "<img" not in problem.demand(lambda kw, power_factor: "<img src=x>")._repr_html_()


def test_only_solutions_are_taken_out():
    hint = "Why?\n\n<details><summary>Hint</summary>Think.</details>"
    fold = "<details>\n<summary>Solution</summary>\n\nBecause.\n</details>"
    cells = [nbformat.v4.new_markdown_cell(text) for text in (f"{hint}\n\n{fold}\n\nNext.", fold)]
    copy = without_solutions(nbformat.writes(nbformat.v4.new_notebook(cells=cells)).encode())
    assert ["".join(cell["source"]) for cell in json.loads(copy)["cells"]] == [f"{hint}\n\nNext."]


@pytest.mark.slow
def test_a_student_gets_every_cell_to_fill_in_and_no_solution(tmp_path, capsys):
    assert main(["notebooks", str(tmp_path), "--student"]) == 0
    assert any(solutions(prose(nbformat.read(path, 4))) for path in NOTEBOOKS)
    for path in NOTEBOOKS:
        ours, theirs = (nbformat.read(p, 4) for p in (path, tmp_path / "notebooks" / path.name))
        nbformat.validate(theirs)
        assert prose(theirs).count("<details") == prose(ours).count("<summary>Hint")
        assert prose(theirs).count("**Exercise") == prose(ours).count("**Exercise")
        code = [[c for c in book.cells if c.cell_type == "code"] for book in (ours, theirs)]
        assert code[0] == code[1]

    assert "may hold solutions" not in capsys.readouterr().out
    main(["notebooks", str(tmp_path), "--student"])
    assert "may hold solutions" in capsys.readouterr().out


def test_a_counter_example_is_the_input_as_it_was_before_the_answer_changed_it():
    @exercise
    def check(answer):
        require(answer(pd.Series([1, 2], ["a", "b"]), {5}) == 3, "No.")

    def spoiling(series, members):
        series["a"] = 99
        members.clear()

    assert "pd.Series([1, 2]," in check(spoiling).message and "{5}" in check(spoiling).message
