"""What the report and the PDF say and draw for this review."""

from isofile.cpp.charts import charts
from isofile.cpp.summary import in_brief, opening
from isofile.engine.documents import Documents
from isofile.engine.manual import Manual, ManualTable

SECTIONS = {
    "Scope of the revision": ["01_*"],
    "Calculation of the PMFs": ["02_*"],
    "Relativity analyses": ["[0-9]*"],
    "What if, and how sure": ["Q*"],
    "History": ["history_*"],
}

MANUAL = Manual(
    "Commercial Lines Manual",
    "Division Nine – Multiple Line",
    "Commercial Package Policy",
    "MLCP-PMF-",
    {
        "package-modification-factors": ManualTable(
            rule="Package Modification Factors",
            table="1.",
            title="Package Modification Factors",
            headings={
                "assignment": "Package modification assignment (PMA)",
                "division_two": "Premium from Division Two",
                "property": "Property, from Divisions Three, Four, Five and Eight",
                "liability": "Liability, from Divisions Four and Six",
                "other_divisions": "Premium from all other divisions",
            },
        )
    },
)

DOCUMENTS = Documents(charts, in_brief, sections=SECTIONS, opening=opening, manual=lambda run: MANUAL)
