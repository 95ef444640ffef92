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
    reason: >-
      The text describes an iterative two-way fit. The class relativities follow a one-way analysis of Table 9 with
      credibility, on two constants that are not printed. The multiline 1.071 has not been derived.
  - table: 10, 16
    reason: >-
      The stated rule gives balancing factors for type of policy and class of 1.0076 and 0.9976 in Table 10, and 1.0012
      and 0.9899 in Table 16. The printed columns imply 1.0038, 0.9989, 0.9988 and 0.9931. Missing cells cannot explain
      it, since these need only the printed margins. It is worth 0.1 point of an indication, and moves no filed PMF.
