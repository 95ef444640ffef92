# A company's adoption of an ISO reference filing: its loss cost multiplier (LCM), its rates and their impact.
# Try a change without editing this file:  isofile adopt run NAME --set multiplier.selected=revenue-neutral
format: 1
review: adopt
company: Synthetic Insurance Company
naic: "00000"
filing: EXAMPLE-1                   # the company's own number
takes_effect: 2019-06-01            # for new business; add renewals_take_effect if that differs
applies_to_future_revisions: false  # whether the multiplier applies to ISO's later filings too
prior_change: {change_pct: 2.0, effective: 2018-06-01}
synthetic: true                     # remove this once the book and the experience are your own

# Any bop or cpp filing: review/name, or the path of its config. The state is that filing's.
adopts: bop/oregon-2018

# The book is premium at current rates, without any expense constant, in CSV, Excel or Parquet.
#   Businessowners   policy, territory, coverage, premium
#   package policy   policy, top, side, premium
# The coverage or side `other` is premium that the circular does not revise, and `fee` is a flat charge.
# For a policy system's export, write the book's settings under it:
#   book:
#     file: export.xlsx
#     columns: {policy: Pol No}                  # your own headings
#     codes: {coverage: {BLDG: buildings}}       # and codes
#     as_of: 2018-12-31                          # rate the terms in force on this day
#     where: {status: [Active]}
#     annualize: true
inputs: ../../inputs/adopt/example
book: synthetic-book.csv
by: [agent]                         # other columns of the book to show the rate impact by

# Factors by company, tier, coverage or territory go in `deviations`. A company that skipped a circular gives its own
# present_loss_costs or current_pmfs.
tables: {}

# Percents of premium. For an expense constant, add fixed_expenses with the fixed part of each.
expenses:
  production_pct: 15.0
  general_pct: 8.0
  taxes_pct: 3.0
  profit_pct: 5.0
  other_pct: -1.0

# The company's own results, which support its modification. Delete the section to file without them.
experience:
  file: synthetic-experience.csv    # year, earned_premium, losses, claims; optionally group
  rate_changes: synthetic-rate-changes.csv
  evaluated: 2018-03-31
  full_credibility_claims: 1082     # within 5%, nine times in ten; left out, ISO's standard applies

multiplier:
  form: oregon                      # or naic
  modification: 0.950               # of the loss costs; or `indicated`
  # modification_reason: why it is not the indicated one
  current: 1.320
  selected: formula                 # or a number, revenue-neutral, or target with target_change_pct
  # reason: why a selected number is not the formula's
  other_expenses_reason: The provision for other expenses is an offset for investment income.
  # investment_income: how it is taken into account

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
  notice_pct: 10                    # list the policies with a larger increase

# The memorandum marks each of these until you supply it.
# memorandum:
#   actuary: name, title and qualifications
#   information_date: 2019-01-31
#   data_review: where the data came from, and how it was reviewed
#   limitations: the uncertainty in the results
#   later_events: any since the information date

overrides: []
