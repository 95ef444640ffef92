import pytest
from scipy import stats

from isofile.methods.intervals import student_multiple


@pytest.mark.parametrize("coverage", [0.5, 0.9, 0.99])
def test_students_t_agrees_with_scipy(coverage):
    for freedom in (*range(1, 12), 40):
        assert student_multiple(coverage, freedom) == pytest.approx(stats.t.ppf(0.5 + coverage / 2, freedom))
