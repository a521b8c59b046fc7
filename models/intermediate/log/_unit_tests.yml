# Steps: 1 green, 2 yellow, 3 red, 4 red clearance over.
unit_tests:
  - name: changes_pair_up_in_order_and_a_lost_one_breaks_its_stays
    model: int_stays
    given:
      - input: ref('int_changes')
        format: csv
        rows: |
          intersection_id,log_date,phase,at_ds,step,is_stand_in,is_seen,is_sampled
          a,1970-01-01,2,0,1,false,true,false
          a,1970-01-01,2,300,2,false,true,false
          a,1970-01-01,2,339,3,true,true,false
          a,1970-01-01,2,340,3,false,true,false
          a,1970-01-01,2,360,4,false,true,false
          a,1970-01-01,2,1000,1,false,true,false
          a,1970-01-01,2,1340,3,false,true,false
          a,1970-01-01,2,1360,4,false,true,false
      - {input: ref('int_ring_changes'), rows: []}
      - {input: ref('dim_rings'), rows: []}
    expect:
      # The stand-in at 339 yields to the proper code. The second service lost its yellow, which
      # spoils the green but not the split.
      format: csv
      rows: |
        state,started_ds,ended_ds,fault
        green,0,300,
        yellow,300,340,
        red,340,1000,
        split,0,360,
        green,1000,1340,broken_order
        red,1340,,no_end
        split,1000,1360,
