"""What the report and the PDF say and draw for this review."""

from isofile.bop.charts import charts
from isofile.bop.summary import in_brief, opening
from isofile.engine.documents import Documents
from isofile.engine.manual import Manual, ManualTable

SECTIONS = {
    "Scope of the revision": ["A*"],
    "Calculation of changes": ["B*"],
    "Loss trend": ["C[1-7][-_]*"],
    "Loss development": ["C8[-_]*"],
    "Other supporting material": ["C9[-_]*", "C1[01][-_]*", "D*"],
    "From the records": ["R[1-4][-_]*"],
    "Data quality": ["R5[-_]*"],
    "What if, and how sure": ["Q*"],
    "Supplement and history": ["supplement_*", "history_*"],
}

MANUAL = Manual(
    "Commercial Lines Manual",
    "Division Ten – Businessowners",
    "Loss Cost Pages",
    "BP-LC-",
    {
        "base-loss-costs": ManualTable(
            rule="Loss Costs",
            table="#1(LC)",
            title="Base Loss Costs – Property And Liability",
            headings={
                "buildings": "Building, per $100 of limit",
                "contents": "Business personal property, per $100 of limit",
                "occupants": "Occupant liability, per $100 of limit",
                "sales": "Occupant liability, per $1,000 of annual sales",
                "payroll": "Occupant liability, per $1,000 of annual payroll",
                "lessors": "Lessors liability, per $100 of limit",
            },
        ),
        "permanent-yards": ManualTable(
            rule="Rule 23. Premium Development – Mandatory Coverages",
            table="23.C.6.c.(3)(LC)",
            title="Permanent Yards – Maintenance Or Storage Premium Determination",
            headings={"protection_class": "Public protection class", "loss_cost": "Loss cost per $100"},
        ),
        "wind-hail-credits": ManualTable(
            rule="Rule 29. Endorsements",
            table="29.A.39.d.(LC)",
            title="Windstorm Or Hail Exclusion Credits",
        ),
        "employment-practices": ManualTable(
            rule="Rule 29. Endorsements",
            table="29.B.7.b.(5)(LC)",
            title="Employment-Related Practices Liability Premium Determination",
            headings={
                "employees": "Number of employees",
                "mercantile_restaurant": "Mercantile or restaurant, per employee",
                "wholesale": "Wholesale, per employee",
                "all_other": "All other, per employee",
            },
        ),
    },
)

DOCUMENTS = Documents(charts, in_brief, sections=SECTIONS, opening=opening, manual=lambda run: MANUAL)
