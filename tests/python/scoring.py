"""Scores a replay against the raw event log, sharing no code with the product."""

import duckdb

# A green is complete if its phase's next change is to yellow, and a red if it is to green. Each
# whole second of those counts once. An answer is the time left, to be compared with `left_s`.
SCORE = """
    with changes as (
        select distinct SignalID::text as intersection_id, EventParam as phase, EventCode as code,
            epoch_ms(Timestamp) as started_ms
        from read_parquet($log) where EventCode in (1, 8, 10)
    ),

    intervals as (
        select *, lead(started_ms) over in_order as ended_ms
        from changes
        window in_order as (partition by intersection_id, phase order by started_ms, code = 1, code)
        qualify (code, lead(code) over in_order) in ((1, 8), (10, 1))
    ),

    seconds as (
        select intersection_id, phase, ended_ms,
            if(code = 1, 'green', 'red') as state,
            unnest(range((started_ms + 999) // 1000 * 1000, ended_ms, 1000)) as now_ms
        from intervals
    ),

    outcomes as (
        select answers.*, (ended_ms - now_ms) / 1000 as left_s
        from seconds
        left join read_parquet($answers) as answers
            on seconds.intersection_id = answers.intersection_id
                and seconds.phase = answers.phase
                and seconds.state = answers.state
                and now_ms = epoch_ms(observed_at)
    )

    select
        count(*) as n_seconds,
        count(likely_residual_s) / count(*) as answered,
        -- Both times are capped at 60 s, and a second with no answer costs all 60.
        avg(case
            when likely_residual_s is null then 60
            else abs(least(likely_residual_s, 60) - least(left_s, 60))
        end) as mae60_s,
        avg((left_s >= bound_residual_s)::integer) as bound_held,
        avg((left_s >= min_residual_s)::integer) as min_held,
        avg((left_s <= max_residual_s)::integer) as max_held
    from outcomes"""


def score(log, answers):
    """The figures of a replay's Parquet file, over the signals of a Parquet log."""
    with duckdb.connect() as db:
        found = db.execute(SCORE, {"log": str(log), "answers": str(answers)})
        names = [name for name, *_ in found.description]
        return dict(zip(names, found.fetchone(), strict=True))
