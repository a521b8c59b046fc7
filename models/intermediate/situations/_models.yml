# What a controller has seen so far, as rows that hold from at_ds to before until_ds. The macros in
# macros/situations read them off at chosen instants.
models:
  - name: int_calls
    description: One row each time a call on a light is placed or dropped. Overlapping loads repeat rows.
  - name: int_call_spans
    description: One row per call, until it is dropped or placed again.
  - name: int_colours
    description: One row each time a light changes colour, with how long its colours lasted lately.
  - name: int_stages
    description: One row per instant at which any phase changes, with the sets that are green and clearing.
  - name: int_alarms
    description: One row per instant with an alarm, with the latest preemption and reset.
