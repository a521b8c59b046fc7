"""The service between a controller and a roadside unit. docs/roadside.md is its manual.

`service` owns the sockets and the clock. `datagram` and `snmp` turn what a controller sends into
readings, and `service` passes each to that intersection's `station`. The station turns readings
into events (`changes`), logs them (`recorder`), gets a message from `spat.messages.live`, and sends
it through an `outlet`.

`player` imitates a controller for `spat play`. Only its input, `player_rows`, needs DuckDB.
"""
