"""Runs all stations in one event loop. Disk access and DNS look-ups run in other threads."""

import asyncio
import signal
import sys
import time
from collections.abc import Callable, Coroutine, Sequence
from typing import Any

from spat.errors import SpatError
from spat.j2735 import Style
from spat.messages.tables import MessageTables
from spat.roadside.addresses import Address, addresses_of
from spat.roadside.exports import Exports
from spat.roadside.feeds import Feed
from spat.roadside.listener import Listener
from spat.roadside.outlet import Outlet, Radio
from spat.roadside.printer import Printer
from spat.roadside.reading import UnusableError
from spat.roadside.snmp import Poller, read_community
from spat.roadside.station import TICK_MS, Settings, Station

_FLUSH_S, _WATCH_S, _REOPEN_S = 1, 5, 10
# While another thread parses tables, the loop waits this long for the GIL after each system call.
# Python's default of 5 ms would delay messages.
_SWITCH_INTERVAL_S = 0.0001
_POLL_WARNINGS = {
    "unanswered": "does not answer. Check its port and community.",
    "garbled": "answers with errors or impossible values. Check that it speaks NTCIP 1202.",
}


def host_ms() -> int:
    return time.time_ns() // 1_000_000


class Service:
    def __init__(
        self,
        feeds: Sequence[Feed],
        settings: Settings,
        style: Style,
        radio: Radio,
        stdout: Printer,
        clock: Callable[[], int] = host_ms,
    ) -> None:
        self._settings, self._clock = settings, clock
        numbered = {f.intersection_id: f.reference for f in feeds if f.j2735_id is not None}
        self._exports = Exports(settings.bundle, numbered) if settings.bundle else None
        self._outlets = {
            f: Outlet(f, style, settings.options.edition, radio, stdout) for f in feeds
        }
        self._stations = {
            feed.intersection_id: Station(feed, settings, outlet.send, clock())
            for feed, outlet in self._outlets.items()
        }
        self._pollers: list[Poller] = []
        self._listeners: dict[Address, Listener] = {}
        self._tasks: list[asyncio.Task[None]] = []
        self._stopped = asyncio.Event()
        self._failure: BaseException | None = None

    def run(self, seconds: float | None = None) -> None:
        """Serve until SIGTERM, Ctrl-C or the time is up."""
        sys.setswitchinterval(_SWITCH_INTERVAL_S)
        # Windows's default loop cannot watch a plain socket.
        with asyncio.Runner(loop_factory=asyncio.SelectorEventLoop) as runner:
            loop = runner.get_loop()
            handlers = {
                number: signal.signal(
                    number, lambda *_: loop.call_soon_threadsafe(self._stopped.set)
                )
                for number in (signal.SIGTERM, signal.SIGINT)
            }
            try:
                runner.run(self._serve(seconds))
            finally:
                for number, handler in handlers.items():
                    signal.signal(number, handler)
        self._finish()

    async def _serve(self, seconds: float | None) -> None:
        loop = asyncio.get_running_loop()
        loop.set_exception_handler(self._stop_on_stray_error)
        try:
            await self._take_up_exports()
            self._check_start()
            await self._open_all()
            for n, station in enumerate(self._stations.values()):
                # Stagger the stations over the tenth of a second, so that a change of colour never
                # waits behind every other station's message.
                station.begin(self._clock() + TICK_MS * n // len(self._stations))
                self._tick(station)
            self._spawn(self._keep_recording())
            self._spawn(self._keep_watching())
            self._settings.tell(f"Serving {', '.join(self._stations)}.")
            if seconds is not None:
                loop.call_later(seconds, self._stopped.set)
            await self._stopped.wait()
        finally:
            self._stopped.set()
            for task in self._tasks:
                task.cancel()
            for listener in self._listeners.values():
                loop.remove_reader(listener.socket)
                listener.socket.close()
            for poller in self._pollers:
                poller.close()

    def _finish(self) -> None:
        """Finish the logs, and send a last message with every group `unavailable`."""
        for station in self._stations.values():
            station.lose()
            if station.recorder:
                station.recorder.flush(station.zone)
        if self._failure:
            raise self._failure
        for station in self._stations.values():
            station.sign_off(self._clock())
            self._outlets[station.feed].close()

    def _check_start(self) -> None:
        record = self._settings.record
        if record and record.exists() and not record.is_dir():
            raise SpatError(f"{record} is a file. Give --record a folder.")
        for station in self._stations.values():
            if station.recorder:
                station.recorder.check_folder()
            if not station.identity:
                problem = (
                    "it has no tables, and so no J2735 id for its messages. Give --j2735-id and no "
                    "bundle, or a --bundle that has them."
                )
                if len(self._stations) == 1 and not record:
                    raise SpatError(f"intersection {station.feed.intersection_id}: {problem}")
                station.warn("number", problem)

    async def _open_all(self) -> None:
        """Open every feed. Those that fail are retried later, but if all fail it is an error."""
        failures = {}
        for station in self._stations.values():
            if problem := await self._open(station):
                failures[station] = problem
        if len(failures) == len(self._stations):
            station, problem = next(iter(failures.items()))
            raise SpatError(f"intersection {station.feed.intersection_id}: {problem}")
        for station, problem in failures.items():
            self._spawn(self._keep_opening(station, problem))

    async def _keep_opening(self, station: Station, problem: str | None) -> None:
        while problem:
            station.warn("open", problem)
            await asyncio.sleep(_REOPEN_S)
            problem = await self._open(station)
        station.tell("its feed is open now.")

    async def _open(self, station: Station) -> str | None:
        """Open the station's sockets. Returns what went wrong, or None."""
        feed = station.feed
        try:
            await asyncio.to_thread(self._outlets[feed].open)
            if feed.listen:
                await self._listen(station, feed.listen)
            elif feed.poll:
                community = await asyncio.to_thread(read_community, feed.community_file)
                poller = await asyncio.to_thread(Poller, feed.poll, community)
                await poller.open()
                self._pollers.append(poller)
                self._spawn(self._keep_polling(station, poller))
        except SpatError as error:
            return str(error)
        except OSError as error:
            return f"cannot open a socket: {error.strerror}. Check the limit on open files."
        return None

    async def _listen(self, station: Station, address: Address) -> None:
        controller = station.feed.controller
        senders = await asyncio.to_thread(addresses_of, controller) if controller else None
        family, place = await asyncio.to_thread(address.resolve)
        if address not in self._listeners:
            self._listeners[address] = listener = Listener(address, family, place)
            asyncio.get_running_loop().add_reader(listener.socket, self._read, listener)
        self._listeners[address].add(station, senders)

    def _read(self, listener: Listener) -> None:
        for station, datagrams in listener.arrivals().items():
            self._guarded(station, station.receive, datagrams, time.monotonic_ns() // 1_000_000)

    def _tick(self, station: Station) -> None:
        if not self._stopped.is_set():
            self._guarded(station, station.tick)
            wait_ms = min(max(station.due_ms - self._clock(), 1), TICK_MS)
            asyncio.get_running_loop().call_later(wait_ms / 1000, self._tick, station)

    def _guarded(self, station: Station, step: Callable[..., None], *arguments: object) -> None:
        """Run a station's step, so that its errors do not stop the others.

        Only a closed stdout stops the whole service.
        """
        try:
            step(*arguments, self._clock())
        except BrokenPipeError as error:
            self._fail(error)
        except Exception as error:
            station.health.counts["faults"] += 1
            station.warn("fault", f"its state was dropped after {type(error).__name__}: {error}")
            station.lose()

    async def _keep_polling(self, station: Station, poller: Poller) -> None:
        while True:
            began_s = time.monotonic()
            try:
                self._guarded(station, station.hear, await poller.read())
                station.warn("poll", None)
                station.warn("objects", poller.missing_objects_warning)
            except UnusableError as error:
                station.health.counts[error.args[0]] += 1
                if not station.is_heard:
                    station.warn("poll", f"{station.feed.poll} {_POLL_WARNINGS[error.args[0]]}")
            except SpatError as error:
                station.warn("poll", str(error))
                await asyncio.sleep(_REOPEN_S)
            except Exception as error:
                # Log only the error's type: pysnmp's text may quote a packet, with the community.
                station.health.counts["faults"] += 1
                station.warn("poll", f"a poll failed with {type(error).__name__}.")
            await asyncio.sleep(began_s + TICK_MS / 1000 - time.monotonic())

    async def _keep_recording(self) -> None:
        def flush() -> None:
            for station in self._stations.values():
                if station.recorder:
                    station.recorder.flush(station.zone)

        while self._settings.record:
            await asyncio.sleep(_FLUSH_S)
            await asyncio.to_thread(flush)

    async def _keep_watching(self) -> None:
        while self._exports:
            await asyncio.sleep(_WATCH_S)
            await self._take_up_exports()

    async def _take_up_exports(self) -> None:
        """Load new tables, an intersection at a time so that two bundles are never in memory."""
        updates = self._exports.updates(self._stations) if self._exports else iter(())
        while not self._stopped.is_set() and (new := await asyncio.to_thread(next, updates, None)):
            station, tables = self._stations[new[0]], new[1]
            if isinstance(tables, MessageTables):
                station.warn("tables", None)
                self._guarded(station, station.take_up, tables)
            else:
                kept = "The old tables stay." if station.tables else "Nothing is sent until then."
                station.warn("tables", f"{tables} {kept}")
        self._check_numbers()

    def _check_numbers(self) -> None:
        owners: dict[tuple[int | None, int], str] = {}
        for name, station in self._stations.items():
            if identity := station.identity:
                reference = identity.reference
                owner = owners.setdefault((reference.get("region"), reference["id"]), name)
                clash = (
                    f"it is sent as J2735 id {reference['id']}, and so is intersection {owner}. "
                    "Vehicles cannot tell them apart. Give each its own."
                )
                station.warn("clash", None if owner == name else clash)

    def _spawn(self, work: Coroutine[None, None, None]) -> None:
        def check(task: asyncio.Task[None]) -> None:
            if not task.cancelled() and (error := task.exception()):
                self._fail(error)

        self._tasks.append(asyncio.create_task(work))
        self._tasks[-1].add_done_callback(check)

    def _fail(self, error: BaseException) -> None:
        self._failure = self._failure or error
        self._stopped.set()

    def _stop_on_stray_error(self, _: asyncio.AbstractEventLoop, context: dict[str, Any]) -> None:
        self._fail(context.get("exception") or RuntimeError(context["message"]))
