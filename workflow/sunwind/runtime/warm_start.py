"""Imported first by every script: has the warm server run that script, if there is one, and ends as it did."""

import json
import os
import socket
import sys
from pathlib import Path

from sunwind.runtime.warm_server import ADDRESS


def _hand_over(address: str) -> None:
    request = {
        "python": sys.executable,
        "script": sys.argv[0],
        "folder": str(Path.cwd()),
        "environment": dict(os.environ),
    }
    with socket.socket(socket.AF_UNIX) as connection, connection.makefile("rb") as replies:
        try:
            connection.connect(address)
            socket.send_fds(connection, [b"\0"], [0, 1, 2])
            connection.sendall(json.dumps(request).encode() + b"\n")
            if not replies.readline():
                return
        except OSError:
            return
        status = int(replies.readline() or 1)
    os._exit(status if status >= 0 else 128 - status)


if _address := os.environ.pop(ADDRESS, None):
    try:
        _hand_over(_address)
    except KeyboardInterrupt:
        os._exit(130)
