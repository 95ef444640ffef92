"""What the caps give up, and how many renewals they take to work off."""

from isofile.adopt.config import AdoptConfig
from isofile.adopt.stages.rerating import rerating
from isofile.engine.review import stage
from isofile.engine.run import Run
from isofile.figures.exhibit import Exhibit
from isofile.figures.formats import TWO_PLACES, WHOLE
from isofile.figures.layout import Column, Layout

MOST_RENEWALS = 20
RENEWALS = Layout(
    "impact_caps",
    "Premium that the caps give up, by renewal",
    [("renewal", "Renewal")],
    [
        Column("increases_capped", "Increases capped", WHOLE),
        Column("premium_given_up", "Premium given up", TWO_PLACES),
        Column("decreases_capped", "Decreases capped", WHOLE),
        Column("premium_kept", "Premium kept", TWO_PLACES),
        Column("net_given_up", "Net given up", TWO_PLACES),
    ],
    ["Renewal 1 is the first at the proposed rates. Every policy is taken to renew unchanged, under the same caps."],
)


@stage("caps", "Working off the caps")
def caps(run: Run[AdoptConfig]) -> Exhibit | None:
    rerated = run.result(rerating)
    if not rerated.rating.has_caps:
        return None
    renewed = rerated.rating.capped("uncapped", "charged")
    held = rerated.book.query(
        f"""WITH RECURSIVE held(renewal, charged, uncapped) AS (
            SELECT 1, proposed, uncapped FROM {rerated.rating.policies} WHERE proposed <> uncapped
            UNION ALL
            SELECT renewal + 1, {renewed}, uncapped FROM held WHERE {renewed} <> uncapped AND renewal < {MOST_RENEWALS})
        SELECT sum((uncapped > charged)::INT), sum(greatest(uncapped - charged, 0)) / 100,
            sum((uncapped < charged)::INT), sum(greatest(charged - uncapped, 0)) / 100
        FROM held GROUP BY renewal ORDER BY renewal"""
    )
    exhibit = run.open(RENEWALS)
    for renewal, values in enumerate([*held, (0, 0, 0, 0)][:MOST_RENEWALS], 1):
        row = exhibit.row(str(renewal)).put_all(dict(zip(exhibit.columns, map(rerated.figure, values), strict=False)))
        row.put("net_given_up", row["premium_given_up"] - row["premium_kept"])
    exhibit.notes.append(working_off(exhibit))
    return exhibit


def is_worked_off(exhibit: Exhibit) -> bool:
    last = list(exhibit.rows.values())[-1]
    return not (last["increases_capped"].value or last["decreases_capped"].value)


def working_off(exhibit: Exhibit) -> str:
    if not is_worked_off(exhibit):
        return f"Some policies are still capped at renewal {MOST_RENEWALS}."
    if len(exhibit.rows) == 1:
        return "No policy reaches a cap."
    return f"The caps take {len(exhibit.rows)} renewals to work off: every policy then pays its full premium."
