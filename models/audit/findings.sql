with
months as (select * from {{ ref('int_months') }}),

calendar_gaps as (
    select date, cast(null as bigint) as stock_id, {{ days_between('previous_date', 'date') }} as value
    from {{ ref('int_calendar') }}
    where {{ days_between('previous_date', 'date') }} > {{ longest_step_in_days() }}
),

dominant_stocks as (
    select month_end as date, max_by(stock_id, market_cap) as stock_id, max(market_cap) / sum(market_cap) as value
    from {{ ref('int_base_stocks') }}
    group by month_end
    having max(market_cap) > sum(market_cap) / 2
),

unclassified_stocks as (
    select
        month_end as date,
        max_by(stock_id, case when not is_classified then market_cap end) as stock_id,
        sum(case when not is_classified then market_cap end) / sum(market_cap) as value
    from {{ ref('int_month_end_listings') }}
    group by month_end
    having sum(case when not is_classified then market_cap end) > sum(market_cap) / 200
),

stale_months as (
    select month, max_by(stock_id, weight) as stock_id, sum(weight) as weight
    from {{ ref('stale_exits') }}
    group by schedule, month
),

stale_exits as (
    select
        months.month_end as date,
        max_by(stale_months.stock_id, stale_months.weight) as stock_id,
        max(stale_months.weight) as value
    from stale_months
    inner join months on stale_months.month = months.month
    where stale_months.weight > 0.01
    group by months.month_end
),

no_delistings as (
    select last_month_end as date, stock_id, n_unexplained as value
    from {{ ref('int_endings') }}
    where n_unexplained > greatest(n_ended / 2, 2)
),

currency_changes as (
    select date, cast(null as bigint) as stock_id, ret as value from {{ ref('int_currency_changes') }}
),

unknown_reasons as (
    select date, stock_id, ret as value
    from {{ ref('int_delistings') }}
    where lacks_return_and_reason and {{ setting('impute_delistings') }}
),

extreme_returns as (
    select date, stock_id, ret as value from {{ ref('int_stock_days') }} where ret > 10
),

extreme_cap_changes as (
    select months.month_end as date, later.stock_id, later.month_end_cap / earlier.month_end_cap - 1 as value
    from {{ ref('int_stock_months') }} as later
    inner join months on later.month = months.month
    inner join {{ ref('int_stock_months') }} as earlier
        on later.stock_id = earlier.stock_id and {{ months_after('later.month', -1) }} = earlier.month
    where later.month_end_cap > 100 * earlier.month_end_cap * later.growth and later.growth > 0
),

rows_after_delisting as (
    select min(daily.date) as date, daily.stock_id, count(*) as value
    from {{ ref('int_vendor_rows') }} as daily
    inner join {{ ref('int_legacy_delistings') }} as events
        on daily.stock_id = events.stock_id and daily.date > events.last_trade_date
    where daily.layout = 'legacy'
    group by daily.stock_id
),

found as (
    {% for finding, affects_results, description in [
        ('calendar_gaps', true,
            ('Whole months are missing' if is_monthly_panel() else 'More than 14 days lie between two dates')
            ~ ', and the returns in between count nowhere. '
            ~ 'Load the missing dates, or keep the sample on one side of the gap.'),
        ('currency_changes', true,
            'Nearly all stocks have about the same huge return, as when prices pass to a new currency or unit. '
            ~ 'Convert the earlier prices and caps to the later unit, and load again.'),
        ('dominant_stocks', true,
            'One stock has over half of the market cap at a month-end. '
            ~ 'Check the units of its price, shares and cap.'),
        ('unclassified_stocks', true,
            'Stocks with over 0.5% of the market cap are left out of the universe, because nothing says '
            ~ 'whether they may be bought. '
            ~ ('Load the names table of the same vintage.' if is_crsp() else 'Fill in is_eligible.')),
        ('stale_exits', true,
            'Over 1% of the market left at a stale price in one month, so its later returns or '
            ~ 'delistings count nowhere. Check the extract for missing rows and delistings.'),
        ('no_delistings', true,
            'NO DELISTING RETURNS: most stocks that end in a year have no delisting row, which biases '
            ~ 'returns along the axis. '
            ~ ('Export again with no filter on share or exchange codes, or load the delisting table.'
                if is_crsp() else 'If the data have such rows, mark them with --map is_delisting=SQL.')),
        ('unknown_reasons', true,
            'A missing delisting return was not imputed, because its reason is unknown. '
            ~ ('Load the delisting table too.' if is_crsp() else 'Give each delisting row a return.')),
        ('extreme_returns', false,
            'A ' ~ ('monthly' if is_monthly_panel() else 'daily')
            ~ ' return is above 1,000%. If it is an error, fix the file and load it again.'),
        ('extreme_cap_changes', false,
            'A market cap grew 100 times more in a month than its returns explain. '
            ~ 'Check the units of its shares and cap.'),
        ('rows_after_delisting', false,
            'Rows dated after a delisting were replaced by its return. Check the date if they show trades.'),
    ] %}
        select
            '{{ finding }}' as finding,
            date,
            stock_id,
            cast(value as double) as value,
            {{ text(description) }} as description,
            {{ affects_results }} as affects_results,
            cast(null as double) as weight,
            date as last_date,
            {{ 'abs(value)' if finding == 'currency_changes' else 'cast(null as double)' }} as size,
            {{ finding == 'currency_changes' }} as is_false_return,
            null as axes
        from {{ finding }}
        union all
    {% endfor %}

    select
        finding,
        date,
        stock_id,
        value,
        case finding
            {% for finding, description in [
                ('repeated_returns',
                    "A stock has the same return again and again while its market cap stands still, as when a "
                    ~ "dead stock's last row is copied forward. Remove the copied rows, and load again."),
                ('unadjusted_splits',
                    "A stock has a large return that its market cap does not follow, as when a split is not "
                    ~ "adjusted for. Correct the return, and load again."),
                ('missing_returns',
                    "A stock has market caps but no returns, so it is held at a return of zero. "
                    ~ "Fill in its returns or leave it out, and load again."),
                ('cap_jumps',
                    "A stock's market cap jumps with no return to match, which changes its weight and its rank. "
                    ~ "Unless a merger or a spin-off explains it, correct its shares or cap, and load again."),
                ('cap_spells',
                    "A stock's market cap jumps with no return to match, and is back in a later month. Portfolios "
                    ~ "formed in between give it the wrong weight and rank. Correct its cap, and load again."),
                ('reused_identifiers',
                    "A stock comes back after a month or more with no rows, at a cap that its return does not explain. "
                    ~ "If another company took its ticker, give that one an identifier of its own. If it is the same "
                    ~ "company, put the whole move in the return of its first day back. Then load again."),
                ('cap_spikes',
                    "A stock's market cap jumps with no return to match, and is back by the month's end. Only the "
                    ~ "daily schedule uses such a cap. Before you rely on that schedule, correct it and load again."),
                ('returns_lost_in_halts',
                    "A stock reopens after a halt at another market cap and with no return, so the move counts "
                    ~ "nowhere. Put the move in the return of the day it reopens, and load again."),
                ('twin_share_classes',
                    "Two stocks have nearly the same market cap and move together, as when two share classes each "
                    ~ "carry the whole company's cap, which then counts twice. If so, give each class its own "
                    ~ "cap or keep one of them, and load again."),
            ] %}
                when '{{ finding }}' then {{ text(description) }}
            {% endfor %}
        end as description,
        affects_results,
        weight,
        last_date,
        size,
        is_false_return,
        axes
    from {{ ref('contradictions') }}
)

select
    found.finding,
    found.date,
    found.stock_id,
    found.value,
    found.description,
    found.affects_results,
    stocks.label,
    found.weight,
    found.last_date,
    case when found.finding = 'cap_spikes' then 'daily' end as schedule,
    found.size,
    found.is_false_return,
    found.axes
from found
left join {{ ref('stocks') }} as stocks on found.stock_id = stocks.stock_id
order by found.finding, found.weight desc, found.date, found.stock_id
