"""When portfolios are formed. The schedules are defined in dbt_project.yml, for SQL and Python."""

from capaxis._store.project import project_config

SCHEDULES: dict[str, str] = {
    name: schedule["words"]
    for name, schedule in project_config()["vars"]["schedule_definitions"].items()
}
"""Each schedule's name, and its words in results, such as "annual July formation"."""
