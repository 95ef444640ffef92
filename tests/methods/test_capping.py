import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from support import data

from isofile.methods.build_back import BoundedTerm, attainable_range, build_back
from isofile.methods.capping import Package, PackageCoverage, PmfLimits, cap_factors

SIDES = ("property", "liability")
coverage_cells = st.tuples(
    st.integers(1, 1000).map(lambda thousands: thousands * 1000),
    st.integers(20, 200).map(lambda percent: percent / 100),
    st.booleans(),
)
side = st.lists(coverage_cells, min_size=1, max_size=4)
books = st.lists(st.tuples(side, side), min_size=1, max_size=5)


def capped(book, cap=1.0):
    packages = {}
    for top, sides in enumerate(book):
        for name, cells in zip(SIDES, sides, strict=True):
            pmf = sum(weight * indicated for weight, indicated, _ in cells) / sum(weight for weight, _, _ in cells)
            coverages = [
                PackageCoverage(*data(weight, indicated), is_multistate) for weight, indicated, is_multistate in cells
            ]
            packages[str(top), name] = Package(f"{top} {name}", coverages, *data(pmf), PmfLimits(*data(cap, 0.5, 1.5)))
    return cap_factors(packages)


def implicit(result):
    return {key: [round(pmf.value, 6) for pmf in package.capped] for key, package in result.packages.items()}


@given(books, st.sampled_from([0.8, 1.0, 1.2]))
@example([([(1000, 1.2, False)], [(1000, 1.3, False)]), ([(9000, 0.8, False)], [(9000, 0.9, False)])], 1.0)
@example([([(1000, 1.2, False)], [(1000, 1.3, False)])] * 3, 1.0)
def test_factors_stay_within_limits_and_revenue_is_kept_or_reported(book, cap):
    result = capped(book, cap)
    before = after = 0
    for package in result.packages.values():
        pairs = list(zip(package.coverages, package.capped, strict=True))
        weight = sum(coverage.weight.value for coverage, _ in pairs)
        revenue = sum(coverage.weight.value * factor.value for coverage, factor in pairs)
        for coverage, factor in pairs:
            assert 0.5 <= factor.value <= 1.5
            assert not coverage.is_multistate or factor.value == min(max(coverage.indicated.value, 0.5), 1.5)
        can_fall = any(not coverage.is_multistate and factor.value > 0.5 + 1e-9 for coverage, factor in pairs)
        assert revenue / weight <= cap + 1e-9 or not can_fall
        before += sum(coverage.weight.value * coverage.indicated.value for coverage, _ in pairs)
        after += min(revenue, cap * weight)
    assert before - after == pytest.approx(sum(amount.value for amount in result.unplaced.values()), abs=0.01)
    assert all(condition.smaller.value <= condition.larger.value + 1e-4 for condition in result.conditions)


def test_both_sides_over_the_cap_go_to_untouched_policies_on_their_own_side():
    result = capped(
        [
            ([(1000, 1.2, False)], [(1000, 1.3, False)]),
            ([(10_000, 0.8, False)], [(10_000, 0.9, False), (500, 0.7, True)]),
        ]
    )
    assert implicit(result) == {
        ("0", "property"): [1],
        ("0", "liability"): [1],
        ("1", "property"): [0.82],
        ("1", "liability"): [0.93, 0.7],
    }
    assert [amount.value for amount in result.unplaced.values()] == pytest.approx([0, 0], abs=1e-6)


def test_the_other_side_takes_revenue_first():
    result = capped([([(1000, 0.9, False)], [(1000, 1.25, False)]), ([(1000, 0.8, False)], [(1000, 0.8, False)])])
    assert list(implicit(result).values()) == [[1], [1], [0.8], [0.95]]


def test_with_every_policy_over_the_cap_all_of_the_excess_is_reported():
    result = capped([([(1000, 1.2, False)], [(1000, 1.3, False)])] * 2)
    assert {side: amount.value for side, amount in result.unplaced.items()} == pytest.approx(
        {"property": 400, "liability": 600}
    )


@given(st.lists(st.tuples(st.floats(0.5, 1.5), st.integers(1, 100)), min_size=1, max_size=8), st.floats(0.901, 1.099))
def test_the_build_back_meets_its_target_with_one_factor(cells, mean):
    terms = [BoundedTerm(*data(value, weight, 0.9, 1.1)) for value, weight in cells]
    volume = sum(weight for _, weight in cells)
    values, factor, _ = build_back(terms, *data(mean * volume), "factor")
    assert attainable_range(terms) == pytest.approx((0.9 * volume, 1.1 * volume))
    assert sum(figure.value * weight for figure, (_, weight) in zip(values, cells, strict=True)) == pytest.approx(
        mean * volume
    )
    assert [figure.value for figure in values] == pytest.approx(
        [min(max(value * factor.value, 0.9), 1.1) for value, _ in cells]
    )
