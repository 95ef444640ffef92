# Each scenario has a name and a list of settings, as they are typed after --set.
Liability trend two points lower: ["trend.liability.severity_pct-=2"]
A higher tail and less LAE: ["development.tail+=0.05", "expense_factors.liability-=0.02"]
