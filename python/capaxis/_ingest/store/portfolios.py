"""Say where stored portfolios will not be used as a user may expect."""

from capaxis._ingest.base.account import Journal, listed, quoted
from capaxis._ingest.store.draft import Draft
from capaxis._store.sorts import GLOBAL_Q, OSAP
from capaxis.errors import InputError

_WHOSE = {  # in order of precedence
    **{"user": "your portfolios", "french": "French's", GLOBAL_Q: "Hou, Xue and Zhang's"},
    OSAP: "Open Source Asset Pricing's",
}


def explain_portfolios(draft: Draft, journal: Journal) -> None:
    sets = draft.workspace.keep(
        f"""select distinct region, portfolio_set, origin, frequency, axis, second_axis,
            coalesce(provider, if(origin = 'user', 'user', 'french')) as maker
        from {draft.rows("portfolios")}"""
    )
    unweighted = draft.workspace.values(
        f"""select portfolio_set || ' (' || region || ')' from {sets} where maker = 'french'
        group by all having not bool_or(frequency = 'monthly') order by all"""
    )
    if unweighted:
        journal.lines.append(
            f"The daily portfolios of {listed(unweighted)} have no weights yet. Load French's "
            "monthly file of the same portfolios too, which has their market caps."
        )
    for (axis,) in draft.workspace.rows(
        f"""select axis from {sets} where origin = 'user'
        group by region, axis, frequency having count(*) > 1 order by all limit 1"""
    ):
        raise InputError(
            f"Other portfolios of yours give the axis {quoted(axis)} already. Load these under the "
            "same --portfolios as those to revise them, or else give the sort another name."
        )
    clashes = draft.workspace.rows(
        f"""select makers, list(distinct axis order by axis) from (
            select name as axis, list(distinct maker order by maker) as makers
            from (
                select *, unnest([axis, if(maker = 'french', second_axis, null)]) as name
                from {sets}
            )
            where name is not null group by region, frequency, name having len(makers) > 1
        ) group by makers order by all"""
    )
    for makers, axes in clashes:
        whose = [_WHOSE[maker] for maker in _WHOSE if maker in makers]
        journal.warnings.append(
            f"Both {' and '.join(whose)} give the axis "
            f"{listed(map(quoted, axes))}, and results will use "
            f"{'yours' if 'user' in makers else whose[0]}. To have both, run "
            "`capaxis undo`, and load one under another name, with --portfolios NAME or, if it has "
            "many sorts, with --map \"axis=signalname || '_2'\"."
        )
