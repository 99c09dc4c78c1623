"""Instruments that repeat their telegrams, on UDP or on a pseudo-terminal that is as fussy as a serial line."""

import os
import socket
import termios
import threading
import tty
from contextlib import contextmanager, suppress

from tests.drivers.telegrams import sentence
from tests.support.network import free_port


def lines(*bodies):
    return b"".join(sentence(body) + b"\r\n" for body in bodies)


@contextmanager
def repeating(send, data):
    stop = threading.Event()

    def transmit():
        while not stop.wait(0.05):
            send(data)

    (thread := threading.Thread(target=transmit)).start()
    try:
        yield
    finally:
        stop.set()
        thread.join()


@contextmanager
def udp_talker(data):
    """Gives the URL on which it can be heard."""
    port = free_port(socket.SOCK_DGRAM)
    with (
        socket.socket(type=socket.SOCK_DGRAM) as udp,
        repeating(lambda data: udp.sendto(data, ("127.0.0.1", port)), data),
    ):
        yield f"udp://127.0.0.1:{port}"


@contextmanager
def serial_line(baud):
    """Gives the device and a function that sends. A reader at another rate gets what a UART makes of that: noise."""
    master, slave = os.openpty()
    tty.setraw(slave)
    os.set_blocking(master, False)

    def send(data):
        in_step = termios.tcgetattr(slave)[4] == getattr(termios, f"B{baud}")
        with suppress(BlockingIOError):
            os.write(master, data if in_step else bytes(byte * 37 % 256 | 0x80 for byte in data))

    try:
        yield os.ttyname(slave), send
    finally:
        os.close(master)
        os.close(slave)
