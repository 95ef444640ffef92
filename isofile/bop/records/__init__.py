"""The stages that turn raw premium and loss records into the experience of Tables B1 and B2.

A policy, from written to earned:
    policies        rows of any shape become annual amounts, each in force between two days
    premiums        they are earned by the day, and re-rated at the present loss costs (Table R1)

A claim, from reported to adjusted:
    ledger          rows of any shape become amounts that count between two days
    loss_factors    the trends and the large-loss limits (Table R2)
    claims          each claim is netted and trended, and each occurrence is split into normal and excess
    losses          expected excess, frequency trend, development and expense are applied (Tables R2 and R3)

Made from both:
    reconciliation  what became of every record (Table R4), and the experience tables
    quality         the exhibits of data quality (Table R5)
    loss_history    the triangles and the trend histories

`monthly` is the long-term excess procedure, and `stages` puts all the stages in order. They share `config`,
`layout` (the files' columns), `period`, `codes`, `files` (an opened file) and `checks` (every check of the data).
"""
