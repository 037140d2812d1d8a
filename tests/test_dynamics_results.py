"""The committed tables on capacity failures are what the code computes."""

import pandas as pd
import pytest
from thorough import count

import drmlab
from tools.reproduce import dynamics as reproduce
from tools.reproduce import planning


def read(name):
    return pd.read_csv(drmlab.data_path(f"results/dynamics_{name}.csv"))


def assert_committed(name, rows, keys):
    fresh, saved = pd.DataFrame(rows).set_index(keys), read(name).set_index(keys)
    assert len(fresh)
    pd.testing.assert_frame_equal(
        fresh, saved.loc[fresh.index, fresh.columns], check_dtype=False, rtol=1e-5
    )


@pytest.mark.slow
@pytest.mark.parametrize("figure", reproduce.FIGURES)
def test_the_start_of_each_figure_recomputes(figure):
    assert_committed("figures", reproduce.figure_rows(figure, 400), ["figure", "slot"])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "rows_of", "case", "keys"),
    [
        ("totals", reproduce.total_rows, (9, 17, 10_000), ["figure", "seed"]),
        (
            "active",
            reproduce.active_rows,
            ("AUM", "max", 21, 1800),
            ["scenario", "objective", "seed"],
        ),
        ("constant", reproduce.constant_rows, (50, 1000), ["n"]),
        (
            "compounding",
            reproduce.protection_rows,
            ("560 households (inferred)", True, "gra", 300, 29, 3600),
            ["town", "compound", "method", "min_off", "seed"],
        ),
        ("two_stages", reproduce.two_stage_rows, (300, 64, 1800), ["min_off", "delay", "seed"]),
        ("hindsight", reproduce.hindsight_rows, ("equal", 13), ["protection", "seed", "method"]),
        ("burden", reproduce.burden_rows, (True, 8, 10_000), ["protected", "seed"]),
    ],
)
def test_a_sample_of_the_other_rows_recomputes(name, rows_of, case, keys):
    assert_committed(name, rows_of(*case), keys)


@pytest.mark.parametrize(
    "name", ["totals", "active", "compounding", "two_stages", "hindsight", "burden"]
)
def test_every_case_has_thirty_seeds_or_more(name):
    rows_a_seed = read(name).seed.value_counts()
    assert len(rows_a_seed) >= 30 and rows_a_seed.nunique() == 1


@pytest.mark.parametrize("name", reproduce.EXCERPTS)
def test_an_excerpt_is_the_first_seeds_of_its_table(name):
    whole, seeds = reproduce.EXCERPTS[name]
    first = read(whole).query(f"seed < {seeds}").reset_index(drop=True)
    pd.testing.assert_frame_equal(read(name), first)


def test_the_table_of_single_failures_is_part_of_the_larger_one():
    single = read("compounding").query("setting == 'text' and not compound")
    part = read("protection")
    pd.testing.assert_frame_equal(single[part.columns].reset_index(drop=True), part)


@pytest.mark.slow
@pytest.mark.parametrize("case", ["equal off-times", "compounding"][: count(1, 2)])
def test_a_run_against_hindsight_recomputes(case):
    """The prices' path may differ between processors, so the two brackets need only overlap."""
    saved = pd.read_csv(drmlab.data_path("results/planning.csv")).set_index(["case", "seed"])
    saved, fresh = saved.loc[case, 10], planning.row(case, 10, 1000, 10_000)
    for method in planning.METHODS:
        assert fresh[method] == pytest.approx(saved[method], rel=1e-5)
    assert fresh["hindsight"] <= saved.bound and saved.hindsight <= fresh["bound"]
    assert fresh["bound"] <= (1 + planning.GAP) * fresh["hindsight"]


@pytest.mark.slow
def test_the_notebooks_forecast_gives_the_saved_values(monkeypatch):
    monkeypatch.setattr(planning, "WITH_FACTORIES", planning.WITH_FACTORIES[:1])
    saved = pd.read_csv(drmlab.data_path("results/planning_forecast.csv"))
    (fresh,) = planning.forecast_rows("compounding", [31])
    row = saved.set_index(["failures", "scenario", "seed"]).loc["compounding", "FUM", 31]
    assert [fresh[name] for name in row.index] == pytest.approx(row.tolist(), rel=1e-5)


def test_the_saved_shares_of_every_scenario_recompute():
    saved = pd.read_csv(drmlab.data_path("results/planning_scenarios.csv.gz"))
    assert (saved.value <= saved.hindsight).all() and (saved.hindsight <= saved.best).all()
    inst = drmlab.scenario("FCI", 1000, 2)
    storm = {"capacity": planning.compounding(10_000, 2), "min_off": planning.off_times(inst, 2)}
    rows = saved.query("scenario == 'FCI' and seed == 2 and trace == 'compounding'")
    fresh = [drmlab.simulate(inst, method, **storm).value for method in planning.HEURISTICS]
    assert fresh == pytest.approx(rows.value.tolist(), rel=1e-5)
