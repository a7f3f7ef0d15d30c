"""Runs LocalStack on the loopback interface, for as long as the process that started it lives."""

import functools
import os
import shutil
import signal
import sys
import threading

from twisted.internet import endpoints


def listen_on_loopback_only():
    # LocalStack takes the port from GATEWAY_LISTEN but ignores the host.
    endpoints.TCP4ServerEndpoint = functools.partial(
        endpoints.TCP4ServerEndpoint, interface="127.0.0.1"
    )


def end_with_parent():
    # Standard input closes however the parent ends, even by SIGKILL.
    while os.read(sys.stdin.fileno(), 1):
        pass
    shutil.rmtree(os.environ["FILESYSTEM_ROOT"], ignore_errors=True)
    os.killpg(os.getpid(), signal.SIGKILL)


if __name__ == "__main__":
    threading.Thread(target=end_with_parent, daemon=True).start()
    listen_on_loopback_only()

    from localstack.runtime.main import main

    main()
