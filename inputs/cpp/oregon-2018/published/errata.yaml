# Where filing ML-2018-RLA1 disagrees with itself. `verify` always lists these.
# An entry with a row and a column excuses that one figure. One without them is a remark.
errata:
  - table: 09_inland-marine-experience
    row: 10/343
    column: experience_ratio
    printed: 343.665
    correct: 1343.665
    reason: A leading digit was lost in print. With it, all of the table's totals foot.
  - table: 09_inland-marine-experience
    row: 10/343
    column: relativity
    printed: 537.374
    correct: 1537.374
    reason: The same leading digit was lost.
  - table: 02_revised-pmfs
    row: 36/liability/local_products
    column: indicated_pmf
    printed: 1.507
    correct: 1.508
    reason: 1.500 × 1.005 is exactly 1.5075, and the filing rounds this one tie down.
  - table: "4"
    reason: The text gives one K, 15,000,000. The credibilities by type of policy follow a K of 40,000,000.
  - table: "7"
    reason: Footnote D is misprinted. The figures follow (3) × (4) + 1.001 × (1 - (4)).
  - table: "8"
    reason: The relativities cannot be had from Table 9, whose Bailey fit gives about 1.55 in place of 1.071.
