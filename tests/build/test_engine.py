"""What we rely on in DuckDB, and what a new release of it could change."""

import yaml

from capaxis._build import dbt_project_dir
from capaxis._store.engine import connect


def test_hash_gives_the_values_that_stored_checksums_hold(tmp_path):
    """If it changed, every stored year would look restated by the next load of the same rows."""
    values = "10001::bigint, date '2001-02-03', -0.0125::double, 'permno', true, null::double"
    with connect(tmp_path) as connection:
        assert connection.sql(f"select hash({values}), hash(row({values}))").fetchall() == [
            (9305947735291658259, 9305947735291658259)
        ]


def test_the_optimizer_that_builds_turn_off_exists(tmp_path):
    profiles = yaml.safe_load((dbt_project_dir() / "profiles.yml").read_text())
    name = profiles["capaxis"]["outputs"]["duckdb"]["config_options"]["disabled_optimizers"]
    with connect(tmp_path) as connection:
        known = {own for (own,) in connection.sql("from duckdb_optimizers()").fetchall()}
    assert set(name.split(",")) <= known
