"""Polling, against agents on this machine."""

import getpass
import os
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Thread

from pyasn1.codec.ber import decoder, encoder
from pysnmp.proto.api import v1

from monitor import movements
from roadside.rig import (
    await_line,
    bound_socket,
    forwarded,
    free_port,
    recorded,
    running,
    url,
)

GREEN, RED = "protected-Movement-Allowed", "stop-And-Remain"
ASC = "1.3.6.1.4.1.1206.4.2.1"
# Phases 2 and 6 are green and 4 and 8 red. Phase 4 and its walk are called, under preempt 2.
STATUS = {
    **{f"{ASC}.1.4.1.{column}.1": n for column, n in {2: 136, 3: 0, 4: 34, 8: 8, 9: 8}.items()},
    **{f"{ASC}.3.6.0": 2, f"{ASC}.6.2.1.16.1": 2, f"{ASC}.6.2.1.16.2": 6},
}


def states(intersection):
    return {group: said.state for group, said in movements(intersection).items()}


def await_green(unit, before=lambda n: None):
    """The first message with a green in it."""
    for n in range(600):
        before(n)
        if GREEN in states(intersection := forwarded(unit.recv(9000))).values():
            return intersection
    raise AssertionError("no green was sent")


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


@contextmanager
def agent_of(values, most=100, is_first_cut=False, lacking=lambda n: ()):
    """`lacking` takes the request's number. Gives its socket, and what it was asked."""
    requests = []

    def answer(agent):
        for n in range(20_000):
            data, sender = agent.recvfrom(9000)
            if not data:
                return
            message, _ = decoder.decode(data, asn1Spec=v1.Message())
            request = v1.apiMessage.get_pdu(message)
            requests.append((type(request), bytes(v1.apiMessage.get_community(message))))
            oids = [str(oid) for oid, _ in v1.apiPDU.get_varbinds(request)]
            response = v1.apiMessage.get_response(message)
            pdu = v1.apiMessage.get_pdu(response)
            v1.apiPDU.set_varbinds(pdu, [(oid, v1.Integer(values.get(oid, 0))) for oid in oids])
            index = next((i for i, oid in enumerate(oids, 1) if oid in lacking(n)), 0)
            v1.apiPDU.set_error_status(pdu, 2 if index else int(len(oids) > most))
            v1.apiPDU.set_error_index(pdu, index)
            agent.sendto(encoder.encode(response)[: 30 if is_first_cut and not n else None], sender)

    with bound_socket() as agent:
        thread = Thread(target=answer, args=[agent])
        thread.start()
        try:
            yield agent, requests
        finally:
            agent.sendto(b"", agent.getsockname())
            thread.join()


def test_an_object_that_was_missing_for_a_while_is_asked_for_again():
    flash, env = f"{ASC}.3.6.0", os.environ | {"SPAT_COMMUNITY": "hush-hush"}
    with (
        bound_socket() as unit,
        agent_of(STATUS | {flash: 6}, lacking=lambda n: [flash] * (n < 5)) as (agent, _),
        poll(agent, unit, env=env) as serve,
    ):
        await_green(unit)
        # The preemption's bit, the fault flash's, and that of having nothing valid to say.
        assert "3004" in (forwarded(unit.recv(9000))["status"] for _ in range(600))
    assert "does not tell its flash, so" in "".join(serve.lines)


def test_a_small_and_faulty_agent_gets_only_gets_and_is_read_in_parts(tmp_path):
    (tmp_path / "community").write_text("hush-hush\n")
    with (
        bound_socket() as unit,
        agent_of(STATUS, most=10, is_first_cut=True) as (agent, requests),
        poll(agent, unit, "--community-file", tmp_path / "community") as serve,
    ):
        said = states(await_green(unit))
    assert (said[2], said[4], serve.returncode) == (GREEN, RED, 0)
    assert set(requests) == {(v1.GetRequestPDU, b"hush-hush")}
    assert [line for line in serve.lines if "hush" in line or "Traceback" in line] == []
