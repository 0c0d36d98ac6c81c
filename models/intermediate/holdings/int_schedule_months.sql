-- The formation date in force in each month, which the paper calls tau(t) (sections 3.1, 4.3 and 4.9).
-- Schedules that form on the same day hold the same portfolio until one of them forms again.
-- Later models therefore work by `formation_month`, and compute each portfolio once.

{{ schedule_months(built_schedules(), ref('int_months')) }}
