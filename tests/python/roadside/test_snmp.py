"""Polling, against agents on this machine."""

import asyncio
import getpass
import os
import subprocess
import sys
import time
import tomllib
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Thread

import pysnmp
import pytest
from pyasn1.codec.ber import decoder, encoder
from pysnmp.proto.api import v1

from roadside.rig import (
    Rig,
    await_green,
    await_line,
    bound_socket,
    free_port,
    recorded,
    running,
    states,
    url,
)
from spat.errors import SpatError
from spat.roadside import snmp, snmp_client
from spat.roadside.addresses import Address
from spat.roadside.reading import UnusableError
from spat.roadside.snmp import Poller
from spat.spat_reader import OVERLAPS

GREEN, RED = "protected-Movement-Allowed", "stop-And-Remain"
ASC = "1.3.6.1.4.1.1206.4.2.1"
# Phases 2 and 6 are green and 4 and 8 red. Phase 4 and its walk are called, under preempt 2.
STATUS = {
    **{f"{ASC}.1.4.1.{column}.1": n for column, n in {2: 136, 3: 0, 4: 34, 8: 8, 9: 8}.items()},
    **{f"{ASC}.3.6.0": 2, f"{ASC}.6.2.1.16.1": 2, f"{ASC}.6.2.1.16.2": 6},
}
COLOURS = {2: "green", 4: "red", 6: "green", 8: "red"}
REDS, YELLOWS, GREENS = (f"{ASC}.1.4.1.{column}.1" for column in (2, 3, 4))
OVERLAP_YELLOWS, OVERLAP_GREENS = f"{ASC}.9.4.1.3.1", f"{ASC}.9.4.1.4.1"
FLASH, CLOCK = f"{ASC}.3.6.0", "1.3.6.1.4.1.1206.4.2.6.3.1.0"
PATTERN = f"{ASC}.4.10.0"
TOO_BIG, NO_SUCH_NAME, GEN_ERR = 1, 2, 5


@contextmanager
def snmpsim(port):
    with TemporaryDirectory() as folder:
        Path(folder, "data").mkdir()
        lines = [f"{oid}|2|{value}\n" for oid, value in STATUS.items()]
        Path(folder, "data", "hush-hush.snmprec").write_text("".join(lines))
        words = [
            *(sys.executable, "-m", "snmpsim.commands.responder", "--timeout=120"),
            *(f"--data-dir={folder}/data", f"--cache-dir={folder}/cache", "--logging-method=null"),
            f"--agent-udpv4-endpoint=127.0.0.1:{port}",
        ]
        if getpass.getuser() == "root":
            words += ["--process-user=root", "--process-group=root"]
        with subprocess.Popen(words) as agent:
            try:
                yield
            finally:
                agent.kill()


def poll(port, unit, *more, **how):
    options = ["--poll", url(port, "snmp"), "--send", url(unit), "--edition", 2016]
    return running("serve", "--intersection", 7, *options, *more, **how)


def test_a_real_agent_is_polled_for_colours_calls_and_preemption(tmp_path):
    port, logs, env = free_port(), tmp_path / "logs", os.environ | {"SPAT_COMMUNITY": "hush-hush"}
    with (
        snmpsim(port),
        bound_socket() as unit,
        poll(port, unit, "--record", logs, env=env) as serve,
    ):
        await_line(serve, "Serving 7.")
        intersection = await_green(unit)
    assert states(intersection) == {2: GREEN, 4: RED, 6: GREEN, 8: RED}
    assert (intersection["status"], serve.returncode) == ("1200", 0)
    assert {(43, 4), (45, 4), (105, 2)} <= {event[1:] for event in recorded(logs)}
    assert "hush" not in "".join(serve.lines)


class Agent:
    """Answers one request after another. It refuses those of more than `most` objects.

    `before` is called with each request's number, from 0. `deliver` gets that number and the reply,
    and gives the datagrams to send.
    """

    def __init__(self, values=STATUS, most=100, refusal=TOO_BIG, lacking=()):
        self.values, self.most, self.refusal, self.lacking = dict(values), most, refusal, lacking
        self.before, self.deliver = lambda n: None, lambda n, reply: [reply]
        self.asked, self.kinds, self.error = [], set(), 0

    def __enter__(self):
        self.socket, self._thread = bound_socket(), Thread(target=self._serve)
        self._thread.start()
        return self

    def __exit__(self, *_):
        self.socket.sendto(b"", self.socket.getsockname())
        self._thread.join()
        self.socket.close()

    def lose(self, *numbers):
        self.deliver = lambda n, reply: [] if n in numbers else [reply]

    def _serve(self):
        for n in range(20_000):
            data, sender = self.socket.recvfrom(9000)
            if not data:
                return
            message, _ = decoder.decode(data, asn1Spec=v1.Message())
            request = v1.apiMessage.get_pdu(message)
            self.kinds.add((type(request), bytes(v1.apiMessage.get_community(message))))
            self.asked.append(oids := [str(oid) for oid, _ in v1.apiPDU.get_varbinds(request)])
            self.before(n)
            if len(oids) <= self.most or self.refusal != "silence":
                for datagram in self.deliver(n, self._reply(message, oids)):
                    self.socket.sendto(datagram, sender)

    def _reply(self, message, oids):
        response = v1.apiMessage.get_response(message)
        pdu = v1.apiMessage.get_pdu(response)
        index = next((i for i, oid in enumerate(oids, 1) if oid in self.lacking), 0)
        status = NO_SUCH_NAME if index else self.error
        if len(oids) > self.most and self.refusal == "first only":
            oids, status, index = oids[:1], 0, 0
        elif len(oids) > self.most:
            status, index = self.refusal, 0
        v1.apiPDU.set_varbinds(pdu, [(oid, v1.Integer(self.values.get(oid, 0))) for oid in oids])
        v1.apiPDU.set_error_status(pdu, status)
        v1.apiPDU.set_error_index(pdu, index)
        return encoder.encode(response)


@contextmanager
def polling(**how):
    """Gives an agent, and a function that polls it once. That function has the `poller`."""
    stray = []
    with Agent(**how) as agent, asyncio.Runner() as runner:
        runner.get_loop().set_exception_handler(lambda _, context: stray.append(context))

        def read():
            return runner.run(read.poller.read())

        read.poller = Poller(Address(*agent.socket.getsockname()), b"hush-hush")
        runner.run(read.poller.open())
        try:
            yield agent, read
            assert not asyncio.all_tasks(runner.get_loop())
        finally:
            read.poller.close()
    assert (stray, agent.kinds) == ([], {(v1.GetRequestPDU, b"hush-hush")})


@pytest.fixture
def timing(monkeypatch):
    """Sets the client's waits. They begin so long that a busy machine causes no resends."""

    def set_to(**seconds):
        for name, value in seconds.items():
            monkeypatch.setattr(snmp_client, f"_{name.upper()}_S", value)

    set_to(timeout=20, resend=20)
    monkeypatch.setattr(snmp, "_OLDEST_S", 600)
    return set_to


def test_a_small_and_faulty_agent_gets_only_gets_and_its_lack_is_warned_of(tmp_path):
    (tmp_path / "community").write_text("hush-hush\n")
    with bound_socket() as unit, Agent(most=1, lacking=[FLASH]) as agent:
        agent.deliver = lambda n, reply: [reply if n else reply[:30]]
        with poll(agent.socket, unit, "--community-file", tmp_path / "community") as serve:
            said = states(await_green(unit))
            await_line(serve, "does not tell its flash, so")
    assert (said[2], said[4], serve.returncode) == (GREEN, RED, 0)
    assert agent.kinds == {(v1.GetRequestPDU, b"hush-hush")}
    assert [line for line in serve.lines if "hush" in line or "Traceback" in line] == []


@pytest.mark.parametrize("most", [100, 1])
def test_an_object_that_was_missing_for_a_while_is_asked_for_again(timing, most):
    with polling(values=STATUS | {FLASH: 6}, most=most, lacking=[FLASH]) as (agent, read):
        assert "flash" not in read().display.modes
        assert "does not tell its flash, so" in read.poller.missing_objects_warning
        agent.lacking = []
        assert [read() for _ in range(9)][-1].display.modes["flash"] == 6
        assert read.poller.missing_objects_warning is None


def test_the_running_pattern_is_an_event_when_first_read_and_when_it_changes(timing, tmp_path):
    rig = Rig(record=tmp_path)
    with polling() as (agent, read):
        for pattern in (3, 3, 254, 255, 254, "gap", 254):
            if pattern == "gap":
                rig.wait(20)
                continue
            agent.values[PATTERN] = pattern
            rig.station.hear(read(), rig.now_ms)
            rig.step()
    rig.flush()
    assert [(at, pattern) for at, code, pattern in recorded(tmp_path) if code == 131] == [
        ("12:00:00.0", 3),
        ("12:00:00.2", 254),
        ("12:00:00.4", 254),  # After the flash, which is event 173.
        ("12:00:02.5", 254),
    ]


def test_an_agent_without_phase_colours_is_not_taken_for_a_controller(timing):
    with polling(lacking=[GREENS]) as (_, read), pytest.raises(SpatError, match="no NTCIP 1202"):
        read()


def test_a_preempt_is_on_from_its_entry_until_its_exit_and_not_at_max_presence(timing):
    with polling() as (agent, read):
        for state in range(1, 10):
            agent.values[f"{ASC}.6.2.1.16.2"] = state
            assert read().display.modes == ({"preemption": 2} if 4 <= state <= 7 else {})
    assert [len(oids) for oids in agent.asked] == [33] * 9


@pytest.mark.parametrize("lost", [[1], [1, 2]])
def test_a_request_whose_reply_is_lost_is_sent_again(timing, lost):
    with polling() as (agent, read):
        read()
        timing(resend=0.1)
        agent.lose(*lost)
        assert read().display.colours == COLOURS


def test_a_slow_reply_is_taken_and_the_replies_to_its_copies_answer_no_later_poll(timing):
    held = []

    def deliver(n, reply):
        held.append(reply)
        return {1: [], 2: [], 3: held[:1], 4: held[1:]}[n]

    with polling() as (agent, read):
        read()
        timing(resend=0.1)
        agent.deliver = deliver
        assert read().display.colours == COLOURS
        timing(resend=20)
        agent.values |= {GREENS: 0, YELLOWS: 34}
        assert read().display.colours[2] == "yellow"


def test_damaged_and_repeated_replies_do_no_harm(timing):
    with polling() as (agent, read):
        agent.deliver = lambda n, reply: [reply[:30], b"\x30\x80\xff", reply, reply]
        assert [read().display.colours for _ in range(2)] == [COLOURS] * 2


def test_an_agent_that_turns_slow_is_not_flooded(timing):
    with polling() as (agent, read):
        read()
        timing(resend=0.02)
        agent.before = lambda n: time.sleep(0.1)
        for _ in range(8):
            read()
    # With two copies of every request there would be 25.
    assert len(agent.asked) <= 15


def test_a_quick_refusal_does_not_make_a_slow_agent_seem_quick(timing):
    timing(resend=0.02)
    with polling(lacking=[FLASH]) as (agent, read):
        agent.before = lambda n: time.sleep(0 if FLASH in agent.asked[n] else 0.1)
        read()
    assert [len(oids) for oids in agent.asked] == [33, 32]


def test_an_agent_that_is_slower_than_the_timeout_does_not_fall_ever_further_behind(timing):
    with polling() as (agent, read):
        timing(timeout=0.05, catch_up=20)
        agent.before = lambda n: time.sleep(0.1)
        for _ in range(12):
            with suppress(UnusableError):
                read()
        # Asked at every timeout, it would have reached only the sixth request.
        assert len(agent.asked) >= 9


def test_a_dead_agent_gets_one_request_a_poll_and_is_read_whole_when_it_returns(timing):
    with polling() as (agent, read):
        read()
        timing(timeout=0.02, resend=0.005)
        agent.deliver = lambda n, reply: []
        for _ in range(30):
            with pytest.raises(UnusableError, match="unanswered"):
                read()
        timing(timeout=20, resend=20)
        agent.deliver = lambda n, reply: [reply]
        assert read().display.colours == COLOURS
    # Besides the 30: the first poll, up to two copies, and the last poll's two requests.
    assert len(agent.asked) <= 35
    assert len(agent.asked[-1]) == 33


@pytest.mark.parametrize("most", [1, 3])
def test_colours_that_were_read_before_a_lost_reply_are_read_again(timing, most):
    def deliver(n, reply):
        if GREENS in agent.asked[n] and agent.values[OVERLAP_GREENS]:
            agent.values |= {OVERLAP_GREENS: 0, OVERLAP_YELLOWS: 1}
            return []
        return [reply]

    with polling(values=STATUS | {OVERLAP_GREENS: 1}, most=most) as (agent, read):
        assert read().display.colours[OVERLAPS + 1] == "green"
        timing(resend=0.1)
        agent.deliver = deliver
        assert read().display.colours[OVERLAPS + 1] == "yellow"


def test_a_yellow_that_was_read_before_its_greens_reply_was_lost_is_read_again(timing):
    def deliver(n, reply):
        if agent.asked[n] == [GREENS] and YELLOWS in agent.values:
            agent.values = {REDS: 2}
            return []
        return [reply]

    with polling(values={YELLOWS: 2}, most=1) as (agent, read):
        read()
        timing(resend=0.1)
        agent.deliver = deliver
        assert read().display.colours == {2: "red"}


@pytest.mark.parametrize("refusal", [TOO_BIG, GEN_ERR, NO_SUCH_NAME, "first only"])
@pytest.mark.parametrize("most", [1, 2, 10])
def test_the_first_poll_of_a_small_agent_reads_everything(timing, most, refusal):
    with polling(most=most, refusal=refusal) as (agent, read):
        display = read().display
        assert read.poller.missing_objects_warning is None
    assert (display.colours, display.modes, len(display.calls)) == (COLOURS, {"preemption": 2}, 2)
    # Two refusals and six requests; or four refusals, 33 objects, and the 18 colours again.
    assert len(agent.asked) == (8 if most == 10 else 55)


def test_an_agent_that_ignores_long_requests_is_asked_for_less(timing):
    timing(timeout=0.2)
    with polling(most=1, refusal="silence") as (_, read):
        for _ in range(40):
            with suppress(UnusableError):
                assert read().display.colours == COLOURS
                return
    raise AssertionError("nothing was read")


@pytest.mark.parametrize("n_good_polls", [0, 1])
def test_a_passing_error_does_not_make_requests_smaller(timing, n_good_polls):
    with polling() as (agent, read):
        for _ in range(n_good_polls):
            read()
        agent.error = GEN_ERR
        with pytest.raises(UnusableError, match="garbled"):
            read()
        agent.error = 0
        assert read().display.colours == COLOURS
    assert len(agent.asked[-1]) == 33


def test_with_single_objects_the_phases_end_every_poll_and_the_rest_take_turns(timing):
    with polling(most=1) as (agent, read):
        read()
        agent.asked.clear()
        for _ in range(10):
            read()
            assert agent.asked[-3:] == [[REDS], [YELLOWS], [GREENS]]
    assert (len(agent.asked), len({oid for [oid] in agent.asked})) == (60, 33)


def test_objects_that_have_grown_old_do_not_wait_for_their_turn(timing, monkeypatch):
    with polling(most=1) as (agent, read):
        read()
        agent.values[FLASH] = 6
        monkeypatch.setattr(snmp, "_OLDEST_S", 0)
        assert read().display.modes["flash"] == 6


def test_the_controllers_clock_runs_on_until_it_is_read_again(timing):
    with polling(values=STATUS | {CLOCK: 1000}, most=1) as (agent, read):
        read()
        agent.asked.clear()
        time.sleep(0.1)
        assert read().utc_ms >= 1_000_600
    assert [CLOCK] not in agent.asked


@pytest.mark.parametrize(("old", "new"), [("green", "yellow"), ("yellow", "red"), ("red", "green")])
@pytest.mark.parametrize(("n_polls_before", "at"), [(0, 1), (0, 2), (0, 4), (1, 1), (1, 2)])
def test_a_change_between_two_requests_never_tears_a_reading(timing, old, new, n_polls_before, at):
    masks, seen = {"red": REDS, "yellow": YELLOWS, "green": GREENS}, []

    def change(n):
        if agent.asked[n] in ([REDS], [YELLOWS], [GREENS]):
            if len(seen) == at:
                agent.values = {masks[new]: 2}
            seen.append(n)

    with polling(values={masks[old]: 2}, most=1) as (agent, read):
        for _ in range(n_polls_before):
            read()
        agent.before = change
        assert read().display.colours in ({2: old}, {2: new})
        assert read().display.colours == {2: new}


def test_colours_that_never_agree_give_no_reading(timing):
    with polling(most=1) as (agent, read), pytest.raises(UnusableError, match="garbled"):
        agent.before = lambda n: agent.values.update({YELLOWS: n % 256})
        read()


@pytest.mark.parametrize(
    "spoil",
    [
        lambda patch: patch.setattr(pysnmp, "__version__", "7.1.4"),
        lambda patch: patch.setattr(pysnmp, "__version__", "7.1.17"),
        lambda patch: patch.setitem(sys.modules, "pysnmp", None),
        lambda patch: patch.delattr(v1, "apiPDU"),
        lambda patch: patch.delattr(decoder, "decode"),
    ],
    ids=["7.1.4", "7.1.17", "absent", "cannot encode", "cannot decode"],
)
def test_an_unfit_pysnmp_is_refused_with_the_fix(monkeypatch, spoil):
    project = tomllib.loads((Path(__file__).parents[3] / "pyproject.toml").read_text())["project"]
    [extra] = project["optional-dependencies"]["snmp"]
    spoil(monkeypatch)
    with pytest.raises(SpatError) as caught:
        Poller(Address("127.0.0.1", free_port()), b"hush-hush")
    assert str(caught.value).endswith(f'install --force-reinstall "{extra.replace(">", "~")}"')
