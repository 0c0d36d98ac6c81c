-- A source that dates every value on the 1st, as Tidy Finance does, means the month. The value is then
-- known at the month's end. A year with dates on other days has true dates, and they stand.

with
characteristics as (select * from {{ source('raw', 'characteristics') }} where value is not null),

months as (
    select
        axis,
        {{ month_of('date') }} as month,
        max(day(date)) = 1 as has_only_the_first,
        bool_and(day(date) = 1 or date = last_day(date)) as has_only_ends
    from characteristics
    group by axis, {{ month_of('date') }}
),

named_months as (
    select
        axis,
        month,
        has_only_the_first
        and bool_and(has_only_ends) over this_year
        -- A year's only date may be the 1st by chance, so then the year before decides.
        and (count(*) over this_year > 1 or bool_and(has_only_ends) over two_years) as is_named
    from months
    window
        this_year as (partition by axis, year(month)),
        two_years as (partition by axis order by year(month) range between 1 preceding and current row)
)

select
    characteristics.axis,
    characteristics.identifier,
    case when named_months.is_named then last_day(characteristics.date) else characteristics.date end as known_on,
    characteristics.value as axis_value
from characteristics
left join named_months on characteristics.axis = named_months.axis and characteristics.date = named_months.month
