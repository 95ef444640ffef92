from hypothesis import given
from hypothesis import strategies as st

from isofile.adopt.search import nearest_multiplier

policies = st.lists(st.tuples(st.integers(1, 1000), st.floats(0.5, 1.5)), min_size=1, max_size=6)


@given(policies, st.floats(0, 0.5), st.floats(0, 0.5), st.floats(-0.6, 0.6))
def test_no_multiplier_comes_nearer_than_the_one_found(book, up, down, target):
    written = sum(premium for premium, _ in book)

    def gap(multiplier):
        return (
            sum(premium * min(max(factor * multiplier - 1, -down), up) for premium, factor in book) / written - target
        )

    slope = sum(premium * factor for premium, factor in book) / written
    found, missed = nearest_multiplier(gap, (1 + target) / slope, slope)
    assert missed == gap(found)
    assert abs(missed) <= min(abs(gap(each)) for each in (0.001, found - 0.001, found + 0.001, 9.999)) + 1e-12


def test_a_straight_line_takes_two_trials():
    trials = []
    assert nearest_multiplier(lambda each: trials.append(each) or each - 1.4054, 1.4054, 1)[0] == 1.405
    assert trials == [1.405, 1.406]
