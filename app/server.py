"""Starting the dashboard, from `panel serve app` or from `msd serve`."""

import argparse
import logging
import socket
import webbrowser
from functools import partial
from typing import Any

import panel as pn
from panel.io.resources import LOCAL_DIST
from tornado.websocket import WebSocketClosedError

from msd_core import MsdError, load_settings

from .page import Page
from .studies import check_data

DEFAULT_PORT = 5006
LOOPBACK = "127.0.0.1"


def _is_worth_logging(record: logging.LogRecord) -> bool:
    """A tab that closes during a redraw is not an error."""
    return not (record.exc_info and isinstance(record.exc_info[1], WebSocketClosedError))


logging.getLogger("asyncio").addFilter(_is_worth_logging)


def page_from_arguments(arguments: list[str]) -> pn.viewable.Viewable:
    """The page for `panel serve app --args --data FILE --settings FILE`."""
    parser = argparse.ArgumentParser(add_help=False)
    parser.add_argument("--data", nargs="?")
    parser.add_argument("--settings", nargs="?")
    options, _ = parser.parse_known_args(arguments)
    return new_page(options.data, options.settings)


def new_page(data: str | None, settings: str | None) -> pn.viewable.Viewable:
    pn.extension("mathjax")
    # Panel turns to its CDN for a page that it did not serve itself, as with --num-procs.
    document: Any = pn.state.curdoc
    document.template_variables.setdefault("dist_url", LOCAL_DIST)
    return Page(data, settings).layout


def serve(data: str | None, settings: str | None, port: int | None, open_browser: bool) -> None:
    """Serve to this computer alone, until interrupted."""
    port = _usable_port(port)
    check_data(data)
    if settings:
        load_settings(settings)
    server = pn.serve(
        {"app": lambda: new_page(data, settings)},
        address=LOOPBACK,
        port=port,
        websocket_origin=[f"localhost:{port}", f"{LOOPBACK}:{port}"],
        title="mollified-sharp",
        show=False,
        start=False,
        verbose=False,
    )
    address = f"http://localhost:{port}/app"
    server.start()
    print(f"mollified-sharp is at {address}  (Ctrl+C stops it)", flush=True)
    if open_browser:
        # In a thread, since some browsers do not return until they are closed.
        server.io_loop.run_in_executor(None, partial(webbrowser.open, address))
    try:
        server.io_loop.start()
    except KeyboardInterrupt:
        server.stop()


def _usable_port(wanted: int | None) -> int:
    for port in (DEFAULT_PORT, 0) if wanted is None else (wanted,):
        try:
            with socket.create_server((LOOPBACK, port)) as probe:
                return int(probe.getsockname()[1])
        except (OSError, OverflowError):
            continue
    raise MsdError(f"Port {wanted} is taken or not allowed. Choose another with --port.")
