# A company's adoption of a circular: its multiplier, its rates, and the effect on its own book.
# Try a change without editing this file:  isofile adopt run NAME --set multiplier.selected=revenue-neutral
format: 1
review: adopt
company: Synthetic Insurance Company
filing: EXAMPLE-1                   # the company's own number
takes_effect: 2019-06-01
# The rate pages give takes_effect, a date such as 2019-06-01, as the day that the new rates start.
synthetic: true                     # remove this once the book is your own

# Any bop or cpp filing: review/name, or the path of its config. The state is that filing's.
adopts: bop/oregon-2018

# The book is premium at current rates, without any expense constant, in CSV, Excel or Parquet.
#   Businessowners   policy, territory, coverage, premium
#   package policy   policy, top, side, premium
# The coverage or side `other` is premium that the circular does not revise. To map your own headings and codes:
#   book: {file: "policies-*.csv", columns: {policy: Pol No}, codes: {coverage: {BLDG: buildings}}}
inputs: ../../inputs/adopt/example
book: synthetic-book.csv
by: [agent]                         # other columns of the book to show the effect by

# A company that skipped a circular gives its own present_loss_costs or current_pmfs here.
tables: {}

# Percents of premium. For an expense constant, add fixed_expenses with the fixed part of each.
expenses:
  production_pct: 15.0
  general_pct: 8.0
  taxes_pct: 3.0
  profit_pct: 5.0
  other_pct: -1.0

multiplier:
  modification: 0.950               # of the loss costs
  current: 1.320
  selected: formula                 # or a number, revenue-neutral, or target with target_change_pct
  # reason: why a selected number is not the formula's

# expense_constant: {current: 40, selected: formula}
minimum_premium:
  current: 350
  selected: 400

# Limits on the change in any one policy.
caps:
  max_increase_pct: 12
  max_decrease_pct: 10

# These are the company's to set. isofile states no law.
thresholds:
  review_pct: 15                    # warn of an overall change beyond this, either way
  notice_pct: 10                    # list the policies that rise by more

overrides: []
