"""The commands, over real sockets on this machine."""

import json
import subprocess
import time

import pytest

from harness import field_data
from roadside.rig import (
    DAY_MS,
    MAIN,
    SIDE,
    await_green,
    await_line,
    bound_socket,
    datagram,
    forwarded,
    free_port,
    recorded,
    running,
    states,
    url,
    write_bundle,
)
from spat.roadside.outlet import Radio

GREEN, RED = "protected-Movement-Allowed", "stop-And-Remain"


def test_immediate_forward_is_written_as_in_a_real_datagram():
    real = field_data("roadside/rsu41_immediate_forward_mmitss.txt").read_text()
    frame = bytes.fromhex(real.partition("Payload=")[2])
    assert Radio("SCH", "ALT").immediate_forward(frame).decode().split() == real.split()


def test_the_players_signal_is_served_with_no_warehouse_code_until_sigterm(tmp_path):
    port, logs = free_port(), tmp_path / "logs"
    with bound_socket() as unit:
        options = ["--listen", url(port), "--send", url(unit), "--edition", 2016, "--record", logs]
        with running("serve", "--intersection", 1, *options, python=["-Ximporttime"]) as serve:
            await_line(serve, "Serving 1.")
            with running("play", "--send", url(port)):
                assert await_green(unit)["id"] == {"region": 0, "id": 1}
        unit.setblocking(False)
        with pytest.raises(BlockingIOError):
            for _ in range(10_000):
                last = unit.recv(9000)
    assert serve.returncode == 0
    assert set(states(forwarded(last)).values()) == {"unavailable"}
    assert (recorded(logs)[0][1], recorded(logs)[-1][1]) == (184, 182)
    imported = {line.rpartition("|")[2].strip().partition(".")[0] for line in serve.lines}
    assert "typer" in imported
    assert not imported & {"dbt", "duckdb", "pandas", "numpy", "pysnmp"}


def test_one_feeds_trouble_does_not_touch_the_others(tmp_path):
    port, bundle = free_port(), tmp_path / "bundle"
    (write_bundle(bundle, "8") / "cells.csv").write_text("cut")
    with (
        bound_socket() as unit,
        bound_socket() as taken,
        bound_socket() as controller,
        bound_socket("127.0.0.3") as stranger,
    ):
        (tmp_path / "feeds.csv").write_text(
            f"intersection_id,listen,controller,send\n7,{url(port)},127.0.0.1,{url(unit)}\n"
            f"8,{url(port)},127.0.0.2,{url(taken)}\n9,{url(taken)},,{url(free_port())}\n"
        )

        def broadcast(_):
            ms = time.time_ns() // 1_000_000 % DAY_MS
            for _ in range(20):
                stranger.sendto(datagram(ms, **SIDE), ("127.0.0.1", port))
            controller.sendto(datagram(ms, **MAIN), ("127.0.0.1", port))

        options = ["--feeds", tmp_path / "feeds.csv", "--bundle", bundle, "--edition", 2016]
        with running("serve", *options) as serve:
            await_line(serve, "Serving 7, 8, 9.")
            write_bundle(bundle, "7")
            await_line(serve, "intersection 7: took up tables")
            said = states(await_green(unit, broadcast))
    assert (said[2], said[4], serve.returncode) == (GREEN, RED, 0)
    told = "".join(serve.lines)
    assert "cells.csv does not match its checksum" in told
    assert "intersection 8: heard 0.0/s; sent 0.0/s" in told
    assert "warning: intersection 9: cannot listen on" in told
    assert " foreign" in told


def test_with_no_unit_lines_go_to_stdout(tmp_path):
    options = ["--bundle", write_bundle(tmp_path), "--listen", url(free_port())]
    with running("serve", "--intersection", 7, *options, stdout=subprocess.PIPE) as serve:
        [intersection] = json.loads(serve.stdout.readline())["value"]["SPAT"]["intersections"]
    assert set(states(intersection).values()) == {"unavailable"}


def test_a_reader_that_stops_reading_stalls_neither_the_others_nor_the_exit(tmp_path):
    names = range(1, 31)
    for name in names:
        write_bundle(tmp_path / "bundle", str(name))
    with bound_socket() as unit:
        port = free_port()
        lines = [f"{n},{url(port)},127.0.0.{n},{url(unit) * (n == 1)}\n" for n in names]
        (tmp_path / "feeds.csv").write_text(
            "".join(["intersection_id,listen,controller,send\n", *lines])
        )
        options = ["--feeds", tmp_path / "feeds.csv", "--bundle", tmp_path / "bundle"]
        with running("serve", *options, stdout=subprocess.PIPE) as serve:
            # Meanwhile the others print 1,450 lines, more than the pipe and the queue can hold.
            for _ in range(50):
                unit.recv(9000)
    assert serve.returncode == 0
    assert "; unsent " in "".join(serve.lines)


def test_mistakes_in_the_setup_are_warned_of_while_the_service_runs(tmp_path):
    ports = [free_port() for _ in range(3)]
    (tmp_path / "file").touch()
    (tmp_path / "feeds.csv").write_text(
        "intersection_id,listen,controller,poll,community_file,j2735_id\n"
        f"1,{url(ports[0])}\n2,{url(ports[1])},127.0.0.2,,,1\n3,{url(ports[2])}\n"
        f"4,,,{url(free_port(), 'snmp')},absent\n"
    )
    options = ["--feeds", tmp_path / "feeds.csv", "--record", tmp_path / "file" / "logs"]
    with (
        bound_socket() as one,
        bound_socket("127.0.0.3") as other,
        running("serve", *options, stdout=subprocess.DEVNULL) as serve,
    ):
        await_line(serve, "Serving 1, 2, 3, 4.")
        for sender, port in [(one, ports[0]), (other, ports[0]), (other, ports[1])]:
            sender.sendto(datagram(**MAIN), ("127.0.0.1", port))
        for _ in range(2):
            await_line(serve, "nothing usable has been heard")
    for warning in [
        "1: both 127.0.0.1 and 127.0.0.3 send to its port",
        "2: it is sent as J2735 id 1, and so is intersection 1",
        f"2: nothing usable has been heard on 127.0.0.1:{ports[1]}. 127.0.0.3 sends there",
        f"3: nothing usable has been heard on 127.0.0.1:{ports[2]}. Check that the controller",
        f"3: {tmp_path / 'file' / 'logs'}: ",
        "4: the community file cannot be read",
    ]:
        assert f"warning: intersection {warning}" in "".join(serve.lines)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("", "Give --intersection with --listen or --poll, or give --feeds"),
        ("--intersection 7", "there is no default"),
        ("--intersection elm --listen {}", "Give --j2735-id"),
        ("--intersection 7 --listen {}", "cannot listen on 127.0.0.1"),
        ("--intersection 7 --listen {} --format spatem --sign", "Leave out --sign"),
        ("--intersection 7 --poll snmp://127.0.0.1:{port}", "Set SPAT_COMMUNITY"),
    ],
)
def test_a_service_that_cannot_start_says_why(spat, words, cause):
    with bound_socket() as taken:
        words = words.format(url(taken), port=taken.getsockname()[1]).split()
        done = spat("serve", *words, "--seconds", 1, check=False, env={"SPAT_COMMUNITY": ""})
    assert (done.returncode, len(done.stderr.splitlines())) == (1, 1)
    assert cause in done.stderr
