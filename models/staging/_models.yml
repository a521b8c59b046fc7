models:
  - name: stg_events
    description: One row per landed event, repeats and unknown codes included.
  - name: stg_phase_samples
    description: One row per landed sample of a phase's colour.
  - name: stg_ring_samples
    description: One row per landed sample of the phases that the two rings are timing.
  - name: stg_minutes
    description: One row per load, intersection, kind of log and minute, with its count of rows.
  - name: stg_files
    description: One row per load and file that it did not refuse.
  - name: stg_loads
    description: One row per load, with the time of its ingest in UTC. Loads of earlier releases have none.
  - name: stg_rejects
    description: One row per rejected row of a file, with its line and reason.
  - name: stg_timezones
    description: One row per intersection in settings/timezones.csv, where * stands for the rest.
  - name: stg_rings
    description: One row per intersection and phase in settings/rings.csv, where * stands for the rest.
  - name: stg_holidays
    description: One row per day in settings/holidays.csv.
