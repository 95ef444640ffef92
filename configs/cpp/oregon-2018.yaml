# Commercial Package Policy: package modification factors (PMFs).
# Try a change without editing this file:  isofile cpp pmf NAME --cap --set caps.pmf=0.95
format: 1
review: cpp
state: Oregon
filing: ML-2018-RLA1
published_by: Insurance Services Office, Inc. (ISO)
takes_effect: 2019-05-01
manual_pages:
  credit_legend: Includes copyrighted material of Insurance Services Office, Inc., with its permission.

# The types of policy ("top" in the tables). `assignment` is the manual page's name, where it differs.
monoline: 10
types_of_policy:
  31: {name: Motel/Hotel}
  32: {name: Apartment, assignment: Apartment House}
  33: {name: Office}
  34: {name: Mercantile}
  35: {name: Institutional}
  36: {name: Services, assignment: Service}
  37: {name: Industrial, assignment: Industrial & Processing}
  38: {name: Contractors}

caps:
  pmf: 1.00                         # the most that a filed PMF may be
  implicit_min: 0.50                # the limits on one coverage's implicit PMF
  implicit_max: 1.50

# As published: the base of the statewide changes. Remove it to average the current PMFs instead.
statewide_current_pmf: {property: 0.983, liability: 0.888}

# The manual page's columns that this review does not change.
manual: {division_two: 0.90, other_divisions: 1.00}

# The folder is relative to this file. A table may be CSV, TSV or Excel: {file: book.xlsx, sheet: Cells}
inputs: ../../inputs/cpp/oregon-2018
tables:
  implicit_pmfs: implicit-pmfs.csv
  current_pmfs: current-pmfs.csv
  history: history.csv              # optional

# Each coverage is property or liability. Capping never moves a multistate one. In an analysis:
#   fit           bailey, least-squares, one-way (type of policy alone) or marginal (one-way for each variable)
#   scaled        true scales each variable's fitted relativities to average 1
#   credibility   loss-costs: Z = P / (P + k).  occurrences: Z = square root of (P / k).  none: Z = 1.
#   variables     in the order of the fit; `digits` restores leading zeros that Excel dropped
#   basis         what the exhibits say of the experience; no formula uses it
#   cells         the experience, with a column for each variable
#   carried       published relativities in place of a fit, where the cells have no territory or state. If yours have,
#                 remove `carried`, `carried_states`, `state_cells` and each `balancing_factor`.
#   balancing_factor   goes with those. A filing does not publish it, so it is inferred from the printed columns.
coverages:
  bg1:
    name: Basic Group I
    side: property
    loss_costs_from_cells: true     # Table 2 takes the cells' latest-year totals
    analysis:
      fit: least-squares
      scaled: true
      credibility: loss-costs
      variables:
        top: {k: 100000000}
        rating_group: {k: 40000000, digits: 2}
        territory: {k: 55000000, balancing_factor: 1.0054}
      carried: bg1-carried.csv
      basis:
        years: 5
        ending: 2017-06-30
        adjustments: developed to ultimate, with excess losses smoothed
      cells: bg1-cells.csv
      # To compute the cells' credibility-weighted ratios, give yearly_cells in place of cells, and:
      # cell_credibility:
      #   groups: {monoline: [10], premises: [31, 32, 33, 34, 35], operations: [36, 37, 38]}
      table_numbers: {relativities: "03", experience: "05"}

  bg2:
    name: Basic Group II
    side: property
    loss_costs_from_cells: true
    analysis:
      fit: one-way
      credibility: loss-costs
      variables:
        top: {k: 45000000}          # used once the cells have ten_year_loss_costs; until then Z is as published
      basis:
        years: 10
        ending: 2017-06-30
        limits: the current deductible
        adjustments: developed to ultimate, with excess losses smoothed
      cells: bg2-cells.csv
      table_numbers: {relativities: "07"}

  scl:
    name: Special Causes of Loss
    side: property
    loss_costs_from_cells: true
    analysis:
      fit: least-squares
      scaled: true
      credibility: loss-costs
      variables:
        top: {k: 40000000}          # the filing's text omits this K; its printed credibilities give it
        category: {k: 15000000, digits: 2}
      rounded_mean: true            # the table's relativities divide its ratios as printed
      basis:
        years: 5
        ending: 2017-06-30
        adjustments: developed to ultimate, with excess losses smoothed
      cells: scl-cells.csv
      table_numbers: {relativities: "04", experience: "06"}

  crime: {name: Crime, side: property, multistate: true}      # no analysis, so no change

  inland_marine:
    name: Inland Marine
    side: property
    multistate: true
    analysis:
      fit: marginal
      credibility: loss-costs
      pooled: true                  # all packages are one level, "multiline"
      # The filing prints none of these three constants. They take effect only without `carried`.
      variables:
        top: {k: 100000000}         # Basic Group I's, to which the filing likens this analysis
        rating_group: {k: 5270000}  # fitted to the printed class relativities
      base_ratio: 0.612             # fitted likewise; remove it for your own cells
      rounded_mean: true
      basis: {years: 5, ending: 2016-12-31}
      cells: inland-marine-cells.csv
      carried: inland-marine-carried.csv      # its multiline relativity cannot be reproduced
      table_numbers: {relativities: "08", experience: "09"}

  fidelity: {name: Fidelity, side: property, multistate: true}

  olt:
    name: OL&T
    side: liability
    analysis:
      fit: bailey
      credibility: occurrences
      variables:
        top: {k: 18000, balancing_factor: 1.0038}
        class_group: {k: 18000, digits: 2, balancing_factor: 0.9989}
        territory: {k: 18000, balancing_factor: 0.9975}
      basis: {years: 5, ending: 2017-06-30, limits: basic limits, adjustments: developed to ultimate}
      cells: olt-cells.csv
      carried: olt-carried.csv
      table_numbers: {relativities: "10", experience: "12"}

  mc:
    name: M&C
    side: liability
    analysis:
      fit: bailey
      credibility: occurrences
      variables:
        top: {k: 18000}
        class_group: {k: 18000, digits: 2}
      basis: {years: 5, ending: 2017-06-30, limits: basic limits, adjustments: developed to ultimate}
      cells: mc-cells.csv
      table_numbers: {relativities: "11", experience: "13"}

  local_products:
    name: Local Products/Completed Operations
    side: liability
    analysis:
      fit: bailey
      credibility: occurrences
      variables:
        top: {k: 15000, balancing_factor: 0.9988}
        class_group: {k: 15000, digits: 2, balancing_factor: 0.9931}
        state: {k: 5500, balancing_factor: 0.9973}
      basis: {years: 5, ending: 2016-12-31, limits: basic limits, adjustments: developed to ultimate}
      cells: local-products-cells.csv
      state_cells: local-products-state-cells.csv
      carried: local-products-carried.csv
      carried_states: local-products-carried-states.csv
      table_numbers: {relativities: "16", states: 16C, state_experience: "17", experience: "18"}

  products:
    name: Products
    side: liability
    multistate: true
    analysis:
      fit: bailey
      credibility: occurrences
      variables:
        top: {k: 20000}
        class_group: {k: 20000, digits: 2}
      basis: {years: 5, ending: 2016-12-31, limits: basic limits, adjustments: developed to ultimate}
      cells: products-cells.csv
      differentials: products-differentials.csv
      table_numbers: {relativities: "14", experience: "15"}

# Notes to print under an exhibit, by its table number or its name.
footnotes:
  02_revised-pmfs: >-
    The aggregate loss costs for liability are as the filing gives them, and differ from those at basic limits in
    Tables 12 to 18.
  09_inland-marine-experience: >-
    The LAE factor is 1.105. For monoline rating group 343, the filing prints 343.665 and 537.374. Its totals need a
    leading 1 in each, which is restored here.
  14_products-relativities: The filing heads this table Oregon, but its experience is multistate.
  15_products-experience: The filing's summary speaks of three years, but its table has five.
  16_local-products-relativities: The filing heads this table Oregon, but its experience is multistate.
  16C: The filing names no state but Oregon.
  18_local-products-multistate-experience: The filing's summary speaks of three years, but its table has five.

# Settings that the filing does not publish. Every output marks them, while they stay in this file.
inferred:
  coverages.scl.analysis.variables.top.k: >-
    Its one K for that coverage, $15,000,000, fits only the categories. The credibilities in Table 4 imply this one.
  coverages.*.balancing_factor: Each was inferred from a table's credibility-weighted and balanced relativities.

# Replaces a computed figure, which is then marked wherever it shows. For example:
#   - {table: 02_revised-pmfs, row: 33/property/total, column: capped_pmf, value: 0.98, reason: Judgment}
overrides: []
