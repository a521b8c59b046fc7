"""The service between a controller and a roadside unit. docs/roadside.md is its manual.

`service` owns the sockets and the clock. It gives each intersection's `station` the readings that
`datagram` or `snmp` make. The station finds their `changes`, has the `recorder` keep those, and
sends what `spat.messages.live` says through an `outlet`. Only `played` needs DuckDB.
"""
