"""Small logs in the controllers' and recorders' own formats."""

import io
import json
import struct

import openpyxl

MAXTIME = """<?xml version="1.0" encoding="utf-8"?>
<EventResponses><EventResponse>
<Description><IntersectionNumber>42</IntersectionNumber></Description>
<Event ID="1" TimeStamp="3-4-2024 6:00:00.5" EventTypeID="1" Parameter="2"/>
<Event ID="2" TimeStamp="3-4-2024 6:00:20.0" EventTypeID="8" Parameter="two"/>
</EventResponse></EventResponses>"""


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(out := io.BytesIO())
    return out.getvalue()


def econolite(*events):
    """A log that begins on 4 March 2024 at 06:00:00.4, from (code, parameter, tenths)."""
    lines = ["Version #:,3", "log.dat", "IP Address:,10.0.0.7", "Phases in use:,2,6"]
    header = "".join(f"3-4-2024 6:00:00.4,{line}\n" for line in lines)
    return header.encode() + b"".join(struct.pack(">BBH", *event) for event in events)


def ode(received_at, ms, state, minute_of_year=None):
    events = {"movementEventList": [{"eventState": state}]}
    movements = {"movementList": [{"signalGroup": 2, "state_time_speed": events}]}
    one = {"id": {"id": 9}, "moy": minute_of_year, "timeStamp": ms, "states": movements}
    data = {"intersectionStateList": {"intersectionStatelist": [one]}}
    return json.dumps({"metadata": {"odeReceivedAt": received_at}, "payload": {"data": data}})


def processed(at, state):
    states = [{"signalGroup": 2, "stateTimeSpeed": [{"eventState": state}]}]
    return json.dumps({"intersectionId": 9, "utcTimeStamp": at, "states": states}, indent=2)
