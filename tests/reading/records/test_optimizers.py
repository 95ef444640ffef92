"""Why DuckDB's `statistics_propagation` optimizer is turned off."""

from record_files import CLEAN, FIELDS
from support import write

from isofile.reading.grid import Location
from isofile.reading.records.reader import Records


def test_a_sum_is_right_after_a_left_join_that_matches_nothing() -> None:
    """The optimizer sees that no refund is above 5, takes the join to have no rows, and casts the sum to a byte."""
    records = Records([Location(write("a.csv", CLEAN))], FIELDS)
    records.query("CREATE TABLE amounts AS SELECT territory, (100 * premium)::BIGINT AS cents FROM records")
    records.query("CREATE TABLE refunds AS SELECT '001' AS territory, 3 AS refund")
    totals = records.query(
        "SELECT territory, sum(cents) FROM amounts LEFT JOIN (FROM refunds WHERE refund > 5) USING (territory) "
        "GROUP BY ALL ORDER BY ALL"
    )
    records.close()
    assert totals == [("001", 123_450), ("002", -2_000)]
