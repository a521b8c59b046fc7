"""The states that follow the present one, from forecast tables that are written by hand."""

import json
from datetime import datetime

import pytest
from pycrate_asn1dir.ITS_IS import SPATEM_PDU_Descriptions

from j2735.decoder import decode
from roadside.rig import MAIN, ZONE, Rig, forwarded, write_bundle
from spat.j2735 import Edition, EventState, encode_spat, spatem_frame, uper_frame
from spat.j2735.identity import Identity, road_authority_id
from spat.messages import Broadcast, Costs, MessageTables
from spat.messages.composer import Composer
from spat.messages.groups import Group
from spat.messages.next_greens import NextGreens
from spat.messages.options import MessageOptions
from spat.messages.scene import Scene
from spat.messages.timing import Timing
from spat.roadside.outlet import Radio
from spat.spat_reader import Answer, Signal, instant

NOW = instant(datetime(2024, 1, 4, 7, 10), ZONE)
RED, GREEN, YELLOW = "stop-And-Remain", "protected-Movement-Allowed", "protected-clearance"
UNKNOWN = 36_001
# Whenever a light is green or yellow, its next green starts in 200 s, and ends in 220, 230, 240,
# 250 or 260 s. Whenever it is red, its next green ends in 300 s.
CELLS = {"green": "200 0 0 0 0 20 10 10 10 10", "red": "300 0 0 0 0"}
KEYS = [(light, state) for light in (1, 2, 4, 5, 6, 8) for state in ("green", "yellow", "red")]
FORECASTS = {
    "forecast_keys": [f"{n},overall,,{light},{state}" for n, (light, state) in enumerate(KEYS)],
    "forecast_cells": [
        f"{n},0,1000,{CELLS.get(state, CELLS['green'])}" for n, (_, state) in enumerate(KEYS)
    ],
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Every phase has a yellow of 4 s."""
    return write_bundle(tmp_path_factory.mktemp("forecasts"), files=FORECASTS)


def follow(folder, *events, now=NOW, edition=Edition.Y2016, **options):
    broadcast = Broadcast(MessageTables(folder), edition, **options)
    for event in events:
        broadcast.event(now, *event)
    return broadcast


def events_of(spat, group, now=NOW):
    """The group's events, each with its state, and its times in tenths from `now`."""
    [found] = [s for s in spat["intersections"][0]["states"] if s["signalGroup"] == group]
    return [
        {"state": event["eventState"]}
        | {
            name.removesuffix("Time"): (mark - now) % 36_000 if mark < 36_000 else None
            for name, mark in event["timing"].items()
            if name != "confidence"
        }
        for event in found["state-time-speed"]
    ]


def column(events, name):
    return [event[name] for event in events]


@pytest.mark.parametrize("edition", Edition)
@pytest.mark.parametrize(
    ("code", "states", "ends"),
    [
        (1, [GREEN, YELLOW, RED, GREEN], [2000, 2400]),
        (8, [YELLOW, RED, GREEN], [40, 2000, 2400]),
        (10, [RED, GREEN], [3000]),
    ],
)
def test_the_states_run_through_the_end_of_the_next_green(folder, edition, code, states, ends):
    events = events_of(follow(folder, (code, 2), edition=edition).message(NOW), 2)
    assert column(events, "state") == states
    assert column(events, "likely")[-len(ends) :] == ends
    assert column(events[1:], "start") == column(events[:-1], "likely")
    assert set(column(events[:-1], "next")) == {events[-1]["start"]}


def test_only_a_coming_yellow_has_bounds_and_they_are_the_greens(folder):
    rig = Rig(folder).warm_up()
    rig.show(1, ends={2: (290, 300)}, **MAIN)
    green, yellow, *later = events_of(rig.sent[-1], 2, rig.now_ms // 100 - 1)
    assert (yellow["minEnd"], yellow["likely"], yellow["maxEnd"]) == (
        330,
        green["likely"] + 40,
        340,
    )
    assert column(later, "minEnd") + column(later, "maxEnd") == [None] * 4


@pytest.mark.parametrize(("red_ds", "is_moved"), [(1000, False), (4000, True)])
def test_a_green_starts_when_the_controller_says_and_keeps_its_end_if_it_can(
    folder, red_ds, is_moved
):
    rig = Rig(folder).warm_up()
    rig.show(1, ends={4: (red_ds, red_ds)}, **MAIN)
    _, green = events_of(rig.sent[-1], 4, rig.now_ms // 100 - 1)
    assert green["start"] == red_ds < green["likely"]
    assert (abs(green["likely"] - 3000) > 20) == is_moved
    [state] = [s for s in rig.sent[-1]["intersections"][0]["states"] if s["signalGroup"] == 4]
    assert not (is_moved and "confidence" in state["state-time-speed"][1]["timing"])


def test_the_end_of_a_coming_green_takes_the_costs_of_a_green(folder):
    cautious = follow(folder, (1, 2), green_costs=Costs(1, 9))
    assert events_of(cautious.message(NOW), 2)[-1]["likely"] == 2200


def test_a_coming_end_stays_until_it_leaves_the_middle_of_its_forecast(folder):
    broadcast = follow(folder, (1, 2))
    ends = [events_of(broadcast.message(NOW + ds), 2)[-1]["likely"] for ds in range(0, 121, 5)]
    # The middle quarter of the five cases begins at the second, 230 s ahead.
    assert ends == [2400] * 24 + [2420]


def test_coming_times_roll_over_the_hour_and_stop_where_receivers_cannot_read_them(folder):
    late = instant(datetime(2024, 1, 4, 7, 58), ZONE)
    spat = follow(folder, (8, 2), now=late).message(late)
    assert column(events_of(spat, 2, late), "likely") == [40, 2000, 2400]
    assert decode(encode_spat(spat, Edition.Y2016)) == spat
    # Before minute 51, the 2016 edition reaches only to the end of the hour.
    coming = [
        (EventState.RED, Timing("red", 100, None, 35_990)),
        (EventState.PROTECTED_GREEN, Timing("green", 35_990, None, 36_100)),
    ]
    present = {2: (EventState.PROTECTED_YELLOW, Timing("yellow", 60, 100, 100, 100))}
    composer = Composer(MessageOptions(Edition.Y2016))
    spat = composer.compose(Identity({"id": 1}), present, Scene({}, {}), 7000, {2: coming})
    assert column(events_of(spat, 2), "state") == [YELLOW, RED]


def test_a_light_with_no_yellow_that_rests_dark_goes_from_green_to_dark(folder):
    broadcast = follow(folder, (1, 2))
    broadcast.tables.phases[2] = broadcast.tables.phases[2]._replace(yellow_ds=None)
    broadcast.tables.dark_at_rest.add(2)
    assert column(events_of(broadcast.message(NOW), 2), "state") == [GREEN, "dark", GREEN]


@pytest.mark.parametrize(
    ("group", "now", "ever_permissive", "sent"),
    [
        (Group(1, 2), GREEN, (), [YELLOW]),
        (Group(1, 2), "permissive-Movement-Allowed", (), []),
        (Group(1, 2001, has_flashing_arrow=True), RED, (), []),
        (Group(1, None), GREEN, {1}, [YELLOW, RED, "permissive-Movement-Allowed"]),
        (
            Group(None, 1),
            "permissive-Movement-Allowed",
            (),
            ["permissive-clearance", RED, "permissive-Movement-Allowed"],
        ),
    ],
)
def test_a_turn_is_promised_no_protection_and_no_order_that_is_unsure(
    group, now, ever_permissive, sent
):
    states = {key: [Timing("yellow"), Timing("red"), Timing("green")] for key in (1, 2, 2001)}
    assert [state for state, _ in group.coming(EventState(now), states, ever_permissive)] == sent


@pytest.mark.parametrize(
    ("bundle", "event", "has_next"),
    [
        ({"files": FORECASTS}, (105, 1), False),
        ({"files": FORECASTS, "verdict": "retimed", "is_fit_to_broadcast": False}, (82, 1), False),
        # An earlier release's tables give the next green from the median red.
        ({}, (82, 1), True),
    ],
)
def test_a_mode_unfit_tables_and_earlier_tables_send_no_coming_states(
    tmp_path, bundle, event, has_next
):
    spat = follow(write_bundle(tmp_path, **bundle), (1, 2), event).message(NOW)
    [green] = events_of(spat, 2)
    assert (green["next"] is not None) == has_next


@pytest.mark.parametrize(("fits_no_plan", "lights"), [(False, {2, 4}), (True, set())])
def test_while_no_plan_fits_not_even_a_yellow_is_forecast(folder, fits_no_plan, lights):
    signal, greens = Signal(MessageTables(folder)), NextGreens(MessageOptions())
    signal.event(NOW, 8, 2)
    signal.event(NOW, 10, 4)
    red = Answer("red", NOW, 60, points=[(60, 1)], fits_no_plan=fits_no_plan)
    yellow = Answer("yellow", NOW, 40, fits_no_plan=fits_no_plan)
    greens.renew(signal, {2: yellow, 4: red}, {2, 4}, 1, NOW)
    assert greens.by_light.keys() == lights


def test_the_option_sends_the_same_first_event_alone(spat, folder):
    def send(*options):
        options = ["--bundle", folder.parent, "--at", "2024-01-04 07:10:00", *options]
        done = spat("message", "-", *options, input="7,2024-01-04 07:10:00,1,2\n")
        return events_of(json.loads(done.stdout)["value"]["SPAT"], 2)

    first, *coming = send()
    assert len(coming) == 3 and send("--first-event-only") == [first]


def test_a_spatem_reaches_the_next_red_or_green_in_order_of_minimum(folder):
    broadcast = follow(folder, (1, 2), (8, 6), (10, 1), (10, 5), (10, 4), (10, 8), is_spatem=True)
    spatem = SPATEM_PDU_Descriptions.SPATEM
    spatem.from_uper(spatem_frame(broadcast.message(NOW)))
    spat = spatem.get_val()["spat"]
    # Group 1 has a flashing arrow.
    _, *plain = spat["intersections"][0]["states"]
    assert len(plain) == 5
    for state in plain:
        for event in state["state-time-speed"]:
            assert {"maxEndTime", "likelyTime", "confidence"} <= event["timing"].keys()
            assert UNKNOWN not in event["timing"].values()
        events = events_of(spat, state["signalGroup"])
        assert {RED, GREEN} & set(column(events[1:], "state"))
        assert column(events, "minEnd") == sorted(column(events, "minEnd"))
        assert all(e["minEnd"] <= e["likely"] <= (e["maxEnd"] or 36_000) for e in events)


@pytest.mark.parametrize("n_groups", [8, 16, 24, 36])
@pytest.mark.parametrize("form", ["2016", "2024", "spatem"])
def test_a_big_signal_drops_its_furthest_states_evenly_to_fit_a_datagram(form, n_groups):
    edition = Edition.Y2024 if form == "2024" else Edition.Y2016
    identity = Identity({"region": 1, "id": 1}, road_authority_id("1.3.6.1.4.1.99999.5"))

    def state(start_ds):
        return EventState.RED, Timing("red", start_ds, *[start_ds + 99] * 3, 0.9, start_ds + 99)

    present = {n: state(1) for n in range(1, n_groups + 1)}
    coming = {n: [state(100 * place + n) for place in (1, 2, 3)] for n in present}
    composer = Composer(MessageOptions(edition, is_spatem=form == "spatem"))
    spat = composer.compose(identity, present, Scene({}, {}), 1000, coming)
    if form == "spatem":
        data = spatem_frame(spat)
    else:
        data = Radio("183", "CONT", is_signed=False).immediate_forward(uper_frame(spat, edition))
    counts = [len(state["state-time-speed"]) for state in spat["intersections"][0]["states"]]
    assert len(data) <= 1400 and (len(data) > 1280 or set(counts) == {4})
    # The groups with the higher numbers have the later states.
    assert counts == sorted(counts, reverse=True) and counts[0] - counts[-1] <= 1
    if form == "2016":
        assert forwarded(data) == spat["intersections"][0]
