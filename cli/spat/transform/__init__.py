"""Runs dbt: the build, on DuckDB or Spark, and the replay."""
