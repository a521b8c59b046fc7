"""The service between a controller and a roadside unit. docs/roadside.md is its manual.

`service` owns the sockets and the clock. `datagram` and `snmp` turn what a controller sends into
readings, and `service` passes each to that intersection's `station`. The station drops stale ones
(`freshness`), turns the rest into events (`changes`), logs those (`recorder`), gets a message from
`spat.messages.pipeline`, and sends it through an `outlet`.

`player` imitates a controller for `spat play`. Only its input, `player_rows`, needs DuckDB.
"""
