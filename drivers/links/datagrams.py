"""Reads a datagram socket. A steady sender's wait there, stamped by the kernel, and are taken a batch at a time.

Waking for each telegram would cost as much as all the rest of the daemon's work.
"""

import asyncio
import socket
import struct
import sys
import time
from collections.abc import Callable

from drivers.links.collector import Collector

_DATAGRAM_BYTES = 65535
_SO_TIMESTAMP = 29  # Linux's; Python has no name for it
_TIMEVAL = struct.Struct("@ll")
_STAMP_BYTES = socket.CMSG_SPACE(_TIMEVAL.size)
_BUFFER_BYTES = 1 << 20  # asked for; by default Linux grants 0.4 MB, which holds 200 to 500 telegrams
_MOST_LEFT_WAITING = 25  # in a batch. A busier socket is read as its datagrams come, so that its buffer cannot fill
_STEADY_BEATS = 6
_LATE_S = 0.3  # past its batch, a datagram is not dated any further back
_STEPPED_S = 10.0  # a stamp that is this old, or in the future, is from before a step of the system clock


class DatagramReader:
    def __init__(
        self,
        listener: socket.socket,
        clock: Callable[[], float],
        collector: Collector,
        convert: Callable[[bytes], bytes],
    ) -> None:
        self._listener, self._clock, self._collector, self._convert = listener, clock, collector, convert
        self._loop = asyncio.get_running_loop()
        self._paused = self._stamped = self._watching = False
        self._count = self._steady = 0  # datagrams since the last beat; beats in a row with few
        self._arrival = 0.0
        self._timer: asyncio.TimerHandle | None = None
        listener.setblocking(False)
        if collector.batch_s and sys.platform == "linux":
            listener.setsockopt(socket.SOL_SOCKET, _SO_TIMESTAMP, 1)
            listener.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, _BUFFER_BYTES)
            self._timer = self._loop.call_at(collector.next_beat(), self._beat)
        collector.pause, collector.resume = self._pause, self._resume
        self._resume()

    def close(self) -> None:
        self._pause()
        self._collector.pause = self._collector.resume = lambda: None
        if self._timer:
            self._timer.cancel()

    def _pause(self) -> None:
        self._paused, self._steady = True, 0
        self._watch(False)

    def _resume(self) -> None:
        self._paused = False
        self._watch(True)

    def _watch(self, wanted: bool) -> None:
        if wanted and not self._watching:
            self._loop.add_reader(self._listener, self._read)
        elif self._watching and not wanted:
            self._loop.remove_reader(self._listener)
        self._watching = wanted

    def _beat(self) -> None:
        self._timer = self._loop.call_at(self._collector.next_beat(), self._beat)
        while not self._paused and self._read():
            self._collector.hand_on()
        self._steady = self._steady + 1 if self._stamped and self._count <= _MOST_LEFT_WAITING else 0
        self._count = 0
        self._watch(not self._paused and self._steady < _STEADY_BEATS)

    def _read(self) -> bool:
        """Whether there was a datagram."""
        try:
            data, stamps, _, _ = self._listener.recvmsg(_DATAGRAM_BYTES, _STAMP_BYTES)
        except BlockingIOError:
            return False
        except OSError as error:
            self._collector.connection_lost(error)
            return False
        arrival = self._clock()
        if stamps:
            seconds, microseconds = _TIMEVAL.unpack(stamps[0][2])
            age_s = time.time() - seconds - microseconds / 1e6
            self._stamped = 0 <= age_s < _STEPPED_S
            if self._stamped:
                arrival = round(arrival - min(age_s, self._collector.batch_s + _LATE_S), 3)
            arrival = self._arrival = max(arrival, self._arrival)
        self._count += 1
        self._collector.add(arrival, self._convert(data))
        return True
