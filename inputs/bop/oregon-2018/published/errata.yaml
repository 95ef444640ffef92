# Where filing BP-2018-RLA1 disagrees with itself. `verify` always lists these.
# An entry with a row and a column excuses that one figure. One without them is a remark.
errata:
  - table: B3_expected-ratios
    row: payroll
    column: loss_trend
    printed: 1.054
    reason: >-
      Table C7-3's selections give 1.080 × 0.980 = 1.058. No loss cost moves, because payroll is fully credible.
  - table: C7-2, C7-3
    reason: The footnotes put frequency per 100,000 exposures, but the figures are per 100.
  - table: C8-1
    reason: The labels of the last four lines are out of step with their figures. The CSV file has them in step.
  - table: D
    reason: The wind and hail table is headed territory 703. Oregon has only 701 and 702, and the figures are statewide.
  - table: A1, B1-1
    reason: Property loss costs for 2017 are 14,584,281 in A1 and 14,584,280 in B1-1. Each is kept as printed.
  - table: B3, B2-1
    reason: B3 has 184,421 less in building losses than B2-1, and that much more in contents. Each is kept as printed.
  - table: C1
    reason: The text puts the fire large-loss limits at 1985 cost levels in one place, and at 2008 levels in another.
