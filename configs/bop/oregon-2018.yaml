# Businessowners advisory loss costs.
# Keys that end in _pct are percents: 6.0 means 6%. Dates are year-month-day or month/day/year.
# Try a change without editing this file:  isofile bop run NAME --set trend.burglary.severity_pct=5
format: 1
review: bop
state: Oregon
filing: BP-2018-RLA1
published_by: Insurance Services Office, Inc. (ISO)
takes_effect: 2019-04-01            # when it really does; trend runs to the assumed date below
manual_pages:
  credit_legend: Includes copyrighted material of Insurance Services Office, Inc., with its permission.

# Any of the six will do.
coverages: [buildings, contents, lessors, occupants, sales, payroll]

# Every projection period is measured from these.
dates:
  experience_ending: 2017-09-30     # end of the latest accident year: any quarter's last day
  last_approval: 2018-03-01         # when the present loss costs took effect
  effective: 2019-03-01             # when the revised ones are assumed to
  months_to_average_accident: 12    # after the effective date
  months_to_average_writing: 6

# What each exhibit says of its data. No formula uses these.
basis:
  evaluated: 2017-12-31
  deductible: 500
  liability_limit: 300000
  liability_trend_losses: paid      # in Table C7
  expenses_in_thousands: true       # in Table C11
  expenses_are_direct: true
  indices: {buildings: Xactware Commercial Index, contents: Producer Price Index}
  large_losses:
    fire_breakpoint: 50000
    fire_maximum: 250000
    fire_excess_factor: 1.425
    burglary_cutoff: 20000
    liability_cutoff: 50000
    normal_loss_ratio: 2.0

# Notes to print under an exhibit, by its table number or its name.
footnotes:
  B3_property-loss-trend: As published, this table puts $184,421 under contents that Table B2-1 has under buildings.
  C1-1: The filing dates the cost level of the fire limits at both 1985 and 2008. Burglary's is 1989.
  C4_quarterly-indices: The Producer Price Index is for finished goods less energy. Both indices are 100 in 2008.
  C7-2_sales-history: The filing's footnote says 100,000 exposures, but its figures are per 100.
  C7-3_payroll-history: The filing's footnote says 100,000 exposures, but its figures are per 100.
  C9: The selections for sales and payroll rest on Moody's Analytics' models of consumption and of contractors' earnings.
  C11-1: The amounts are A.M. Best's compilation of Insurance Expense Exhibits.
  C11-2: The amounts are A.M. Best's compilation of Insurance Expense Exhibits.
  C11-3: The experience is general liability without medical professional liability, from ISO's special call.

# Table B1: one weight for each accident year, oldest first. They must add up to 1.
year_weights: [0.10, 0.15, 0.20, 0.25, 0.30]

# Tables C1 to C7: the selected annual changes, chosen with the fits in view.
# Frequency is shown per 100,000 exposures unless frequency_per says otherwise.
trend:
  fire_buildings:    {severity_pct: 6.0, frequency_pct: -4.0}
  fire_contents:     {severity_pct: 6.0, frequency_pct: -2.5}
  ec_buildings:      {severity_pct: 6.5}
  ec_contents:       {severity_pct: 3.0}
  aop_buildings:     {severity_pct: 4.0}
  aop_contents:      {severity_pct: 4.5}
  burglary:          {severity_pct: 4.0, frequency_pct: -4.0}
  lessors_occupants: {severity_pct: 7.5, frequency_pct: -4.5}
  sales:             {severity_pct: 8.5, frequency_pct: -2.5, frequency_per: 100}
  payroll:           {severity_pct: 8.0, frequency_pct: -2.0, frequency_per: 100}
trend_fit_years: [10, 8, 6]

# Table C4: the external cost indices.
cost_factors:
  quarters: 12                      # in the fit of the annual change
  latest_point_weights:             # to steady the latest index; oldest quarter first
    contents: [0.33, 0.67]

# Table C5: loss trend adjustments.
trend_adjustments:
  internal_weight: 2/3              # of the selected trend, against the external one
  # The filing's C5 rests on a review six months older than its C4. These dates give its printed
  # midpoints (11/15/2017, 4/1/2015) and average accident date (9/1/2019).
  # Remove this block and tables.carried_cost_factors to use Table C4 instead.
  carried:
    experience_ending: 2017-03-31
    index_ending: 2017-12-31
    effective: 2018-09-01
    annual_change: {buildings: 0.0236, contents: 0.0116}

# Table C2-4. As published: calculating it takes every state in the region.
excess:
  regional_component: 0.295

# Table C8: liability development.
development:
  average: best-3-of-5              # or simple, or volume
  latest: 5                         # link ratios that the average looks at
  tail: 1.000                       # beyond the triangles' last age
  k:                                # state credibility is L / (L + K), by the earlier age in months
    15: 5000000
    27: 65000000
  credibility_years: 3              # L is this many of the latest years' losses

# Table C9: projected annual growth. Lessors and occupants follow contents.
exposure_trend_pct: {buildings: 2.0, contents: 1.7, sales: 1.7, payroll: 2.8}

# Table C10: the standard for full credibility.
credibility:
  probability: 0.95                 # that the number of occurrences is...
  tolerance: 0.05                   # ...this close to its mean
  selected_standards: {property: 8300, lessors_occupants: 5200, sales: 7600, payroll: 5200}

# Table C11: loss adjustment expense (LAE) factors.
expense_factors: {fire: 1.100, ec: 1.125, aop: 1.125, burglary: 1.210, liability: 1.085}

# Table B1, line 9. A group that is not listed takes its indicated change.
# The groups are property, lessors_occupants, sales and payroll. For example: {property: 3.0}
selected_change_pct: {}

# Limits on the change in any one loss cost. The others are built back to keep the statewide change.
# For example: {lessors_occupants: {max_increase_pct: 15, max_decrease_pct: 15}}
swing_caps: {}

# Section D: the wind and hail share is rounded to a step, then limited.
wind_hail:
  step_pct: 5
  limits:
    buildings: {min_pct: 10, max_pct: 50}
    contents:  {min_pct: 5, max_pct: 50}

# Settings that the filing does not publish. Every output marks them, while they stay in this file.
inferred:
  trend_adjustments.carried.*_ending: They were inferred from the midpoints in its footnotes.
  trend_adjustments.carried.effective: It was inferred from the average accident date in its footnotes.

# Replaces a computed figure, which is then marked wherever it shows.
# The table, row and column are as in the CSV files.
overrides:
  - table: B3_expected-ratios
    row: payroll
    column: loss_trend
    value: 1.054
    reason: The filing prints 1.054, though Table C7-3's selections give 1.058.

# The folder is relative to this file. A table may be CSV, TSV or Excel: {file: book.xlsx, sheet: Losses}
inputs: ../../inputs/bop/oregon-2018
tables:
  present_loss_costs: present-loss-costs.csv
  latest_loss_costs: latest-loss-costs.csv
  experience: experience.csv
  experience_factors: experience-factors.csv  # what it was adjusted with; --restate starts from these
  margins: margins.csv              # or give `cells`, and the minimum bias is computed
  losses_by_type: losses-by-type.csv
  credibility: credibility.csv
  indices: indices.csv
  index_averages: index-averages.csv
  carried_cost_factors: carried-cost-factors.csv
  # The rest are optional. Without one, its exhibits are left out.
  exposure_increases: exposure-increases.csv
  trend_history: trend-history.csv
  ec_excess: ec-excess.csv
  aop_excess: aop-excess.csv
  state_triangle: state-triangle.csv
  lessors_occupants_triangle: lessors-occupants-triangle.csv
  sales_triangle: sales-triangle.csv
  payroll_triangle: payroll-triangle.csv
  fire_allied_expenses: fire-allied-expenses.csv
  burglary_expenses: burglary-expenses.csv
  liability_expenses: liability-expenses.csv
  wind_hail: wind-hail.csv
  permanent_yards: permanent-yards.csv
  employment_practices: employment-practices.csv
  prior_factors: prior-factors.csv
  loss_shares: loss-shares.csv
  history: history.csv
