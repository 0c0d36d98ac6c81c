"""Say where stored portfolios will not be used as a user may expect."""

from capaxis._ingest.base.account import Journal, listed, quoted
from capaxis._ingest.store.draft import Draft


def explain_portfolios(draft: Draft, journal: Journal) -> None:
    sets = draft.workspace.keep(
        f"""select distinct region, portfolio_set, origin, frequency, axis, second_axis
        from {draft.rows("portfolios")}"""
    )
    unweighted = draft.workspace.values(
        f"""select portfolio_set || ' (' || region || ')' from {sets} where origin <> 'user'
        group by all having not bool_or(frequency = 'monthly') order by all"""
    )
    if unweighted:
        journal.lines.append(
            f"The daily portfolios of {listed(unweighted)} have no weights yet. Load French's "
            "monthly file of the same portfolios too, which has their market caps."
        )
    shadowed = draft.workspace.values(
        f"""select distinct own.axis from {sets} as own join {sets} as french
            on own.region = french.region and own.frequency = french.frequency
            and own.axis in (french.axis, french.second_axis)
        where own.origin = 'user' and french.origin <> 'user' order by all"""
    )
    if shadowed:
        journal.warnings.append(
            f"Both your portfolios and French's give the axis {listed(map(quoted, shadowed))}, and "
            "results will use yours. To have both, give --portfolios a name of its own, after "
            "`capaxis undo` or in another folder."
        )
