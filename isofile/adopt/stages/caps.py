"""The premium impact of capping, at each renewal until the change is fully phased in."""

from typing import NamedTuple

from isofile.adopt.config import AdoptConfig
from isofile.adopt.stages.rerating import Rerated, rerating
from isofile.engine.review import stage
from isofile.engine.run import Run
from isofile.figures.exhibit import Exhibit
from isofile.figures.formats import TWO_PLACES, WHOLE
from isofile.figures.layout import Column, Layout

_MAX_RENEWALS = 20
RENEWALS = Layout(
    "impact_caps",
    "Premium impact of capping, by renewal",
    [("renewal", "Renewal")],
    [
        Column("increases_capped", "Increases capped", WHOLE),
        Column("premium_given_up", "Premium forgone", TWO_PLACES),
        Column("decreases_capped", "Decreases capped", WHOLE),
        Column("premium_kept", "Premium retained", TWO_PLACES),
        Column("net_given_up", "Net forgone", TWO_PLACES),
    ],
    ["Renewal 1 is the first at the proposed rates. Every policy is assumed to renew unchanged, under the same caps."],
)


class _Renewal(NamedTuple):
    """The policies that are still capped at one renewal. The fields are the exhibit's columns."""

    increases_capped: int = 0
    premium_given_up: float = 0
    decreases_capped: int = 0
    premium_kept: float = 0


@stage("caps", "The premium impact of capping")
def caps(run: Run[AdoptConfig]) -> Exhibit | None:
    rerated = run.result(rerating)
    if not rerated.rating.has_caps:
        return None
    renewals = _capped_renewals(rerated)
    if len(renewals) < _MAX_RENEWALS:
        renewals.append(_Renewal())  # the first at which no policy is capped
    exhibit = run.open(RENEWALS)
    for number, renewal in enumerate(renewals, 1):
        row = exhibit.row(str(number))
        row.put_all({column: rerated.figure(value) for column, value in renewal._asdict().items()})
        row.put("net_given_up", row["premium_given_up"] - row["premium_kept"])
    exhibit.notes.append(phase_in_sentence(exhibit))
    return exhibit


def _capped_renewals(rerated: Rerated) -> list[_Renewal]:
    next_premium = rerated.rating.capped("uncapped", expiring="charged")
    rows = rerated.book.query(
        f"""WITH RECURSIVE still_capped(renewal, charged, uncapped) AS (
            -- The policies that are capped at the first renewal,
            SELECT 1, proposed, uncapped FROM {rerated.rating.rated_policies} WHERE proposed <> uncapped
            UNION ALL
            -- and of those at each renewal, the ones that are capped again at the next.
            SELECT renewal + 1, {next_premium}, uncapped FROM still_capped
            WHERE {next_premium} <> uncapped AND renewal < {_MAX_RENEWALS})
        SELECT sum((uncapped > charged)::INT) AS increases_capped,
            sum(greatest(uncapped - charged, 0)) / 100 AS premium_given_up,
            sum((uncapped < charged)::INT) AS decreases_capped,
            sum(greatest(charged - uncapped, 0)) / 100 AS premium_kept
        FROM still_capped GROUP BY renewal ORDER BY renewal"""
    )
    return [_Renewal(*row) for row in rows]


def is_phased_in(exhibit: Exhibit) -> bool:
    """Whether every policy pays its uncapped premium by the exhibit's last renewal."""
    last = list(exhibit.rows.values())[-1]
    return not (last["increases_capped"].value or last["decreases_capped"].value)


def phase_in_sentence(exhibit: Exhibit) -> str:
    if not is_phased_in(exhibit):
        return f"Some policies are still capped at renewal {_MAX_RENEWALS}."
    if len(exhibit.rows) == 1:
        return "No policy reaches a cap."
    return (
        f"The change phases in over {len(exhibit.rows)} renewals, after which every policy pays its uncapped premium."
    )
