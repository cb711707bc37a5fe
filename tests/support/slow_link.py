"""A slow link to a test's own server."""

import socket
import socketserver
import threading
import time
from contextlib import contextmanager, suppress


def _relay(source, sink, delay):
    with suppress(OSError):
        while data := source.recv(1 << 16):
            time.sleep(delay)
            sink.sendall(data)
        sink.shutdown(socket.SHUT_WR)


@contextmanager
def slow_link(cluster, delay):
    """Yields a port on the loopback from which all takes `delay` seconds to reach the cluster."""

    class Link(socketserver.BaseRequestHandler):
        def handle(self):
            with socket.create_connection(("127.0.0.1", cluster.port)) as server:
                threading.Thread(
                    target=_relay, args=(self.request, server, delay), daemon=True
                ).start()
                _relay(server, self.request, 0)

    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), Link) as listener:
        listener.daemon_threads = True
        threading.Thread(target=listener.serve_forever, daemon=True).start()
        try:
            yield listener.server_address[1]
        finally:
            listener.shutdown()
