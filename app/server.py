"""The start-up of the dashboard, from `panel serve app` or from `msd serve`."""

import argparse
import asyncio
import builtins
import gc
import logging
import socket
import threading
import webbrowser
from base64 import b64encode
from functools import cache
from pathlib import Path
from typing import Any

# Now, rather than in a page's first job. Panel lists the loaded modules after it builds a page,
# and fails if one vanishes meanwhile, as a module for Windows does while pandas is imported.
import pandas  # noqa: F401
import panel as pn
from panel.io.resources import LOCAL_DIST
from panel.io.server import get_server
from tornado.websocket import WebSocketClosedError

from msd_core import MsdError, load_settings
from msd_core.study.opening import DataSource
from msd_core.support.threads import keep_heap_small

from .page import Page
from .preparation import start_preparing, stop_keeping
from .studies import check_data, forget

DEFAULT_PORT = 5006
LOOPBACK = "127.0.0.1"
# patches.js is loaded as a script of the page, so that it runs before the first figure is drawn.
_PATCHES = b64encode((Path(__file__).parent / "plots" / "patches.js").read_bytes()).decode()


def _is_worth_logging(record: logging.LogRecord) -> bool:
    """Return False for the harmless error from a browser tab that closes during a redraw."""
    return not (record.exc_info and isinstance(record.exc_info[1], WebSocketClosedError))


logging.getLogger("asyncio").addFilter(_is_worth_logging)


@cache
def _tune_the_process() -> None:
    """Suit the process to serving. Never call this in a user's own program or notebook."""
    keep_heap_small()
    # The loaded libraries live for ever. Searching them for garbage would halt the server for a
    # third of a second, at nearly every new page or tab.
    gc.freeze()


def page_from_arguments(arguments: list[str]) -> pn.viewable.Viewable:
    """Return the page for `panel serve app --args --data FILE --settings FILE`."""
    parser = argparse.ArgumentParser(add_help=False)
    parser.add_argument("--data", nargs="?")
    parser.add_argument("--settings", nargs="?")
    options, _ = parser.parse_known_args(arguments)
    _tune_the_process()
    return new_page(options.data, options.settings)


def new_page(data: DataSource, settings: Any) -> pn.viewable.Viewable:
    document: Any = pn.state.curdoc
    # In a notebook, pn.extension() would write into the output.
    if not hasattr(builtins, "__IPYTHON__"):
        pn.extension()  # without this, Panel adds the scripts of every model ever imported
    pn.config.js_files = {"patches": f"data:text/javascript;base64,{_PATCHES}"}
    # Panel turns to its CDN for a page that it did not serve itself, as with --num-procs.
    document.template_variables.setdefault("dist_url", LOCAL_DIST)
    # The page reports a lost connection itself, and reconnects by reloading its URL.
    document.config.update(reconnect_session=False, notify_connection_status=False)
    return Page(data, settings).layout


def serve(data: DataSource, settings: str | None, port: int | None, open_browser: bool) -> None:
    """Serve to this computer alone, until interrupted."""
    if settings:
        load_settings(settings)
    _tune_the_process()
    server = _start(data, settings, port, open_browser, "Ctrl+C stops it")
    _run(server)


def explore(dataset: DataSource, settings: Any, port: int | None, open_browser: bool) -> Any:
    """Serve until interrupted, or in a notebook return the running server at once."""
    try:
        asyncio.get_running_loop()
    except RuntimeError:
        _run(_start(dataset, settings, port, open_browser, "Ctrl+C stops it"))
        stop_keeping(dataset)
        forget(dataset)
        return None
    return _start(dataset, settings, port, open_browser, "its stop() ends it")


def _start(data: DataSource, settings: Any, port: int | None, open_browser: bool, hint: str) -> Any:
    port = _usable_port(port)
    check_data(data)
    server = get_server(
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
    start_preparing(data)  # while the browser opens
    print(f"mollified-sharp is at {address}  ({hint})", flush=True)
    if open_browser:
        # In a thread, since some browsers do not return until they are closed.
        threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
    return server


def _run(server: Any) -> None:
    try:
        server.io_loop.start()
    except KeyboardInterrupt:
        server.stop()


def _usable_port(wanted: int | None) -> int:
    """Return `wanted`, or raise if it is taken. For None, return the default or any free port."""
    for port in (DEFAULT_PORT, 0) if wanted is None else (wanted,):
        try:
            with socket.create_server((LOOPBACK, port)) as probe:
                return int(probe.getsockname()[1])
        except (OSError, OverflowError):
            continue
    raise MsdError(f"Port {wanted} is taken or not allowed. Choose another with --port.")
