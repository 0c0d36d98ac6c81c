{{ config(severity='warn') }}

select description as problem from {{ ref('setting_conflicts') }}
