{# There are about ten keys for each sample, and they are quicker to make again than to store. #}
{{ config(materialized='view') }}

with keyed as (
    {% for context in contexts() -%}
        select
            intersection_id, instant_id, phase, state, fit, purpose, stride_s, local_ds, cycle_length_s,
            elapsed_ds, remaining_ds, {{ later_columns() | join(', ') }}, '{{ context.name }}' as context,
            {{ context.gives_bounds }} as gives_bounds, {{ context.forecasts }} as forecasts,
            {% for key in key_columns() -%}
                {{ context.key_columns[loop.index0] | default('null') }} as {{ key }},{{ ' ' }}
            {%- endfor %}
            {{ context.clock or 'null' }} as clock_ds, {{ step_length_ds(context) }} as step_length_ds
        from {{ ref('int_samples') }}
        where
            {{ is_clock_running(context) }}{{ " and state != 'yellow'" if not context.forecasts }}
            {%- for column in context.key_columns %} and {{ column }} is not null{% endfor %}
        {{ 'union all' if not loop.last }}
    {% endfor %}
)

select
    *,
    concat_ws(' ', {{ key_columns() | join(', ') }}) as cell_key,
    coalesce(clock_ds - clock_ds % step_length_ds, 0) as step_ds,
    coalesce(clock_ds % step_length_ds, 0) as into_step_ds
from keyed
