"""The server, which answers this machine's own page and nothing else."""

import asyncio
import atexit
import collections
import html
import secrets
import tempfile
import threading
import weakref
from concurrent.futures import Future
from pathlib import Path
from typing import Any, Self

from bokeh.document import Document
from bokeh.resources import Resources
from bokeh.server.server import BaseServer
from bokeh.server.tornado import BokehTornado
from tornado.httpserver import HTTPServer
from tornado.httputil import HTTPServerRequest
from tornado.ioloop import IOLoop
from tornado.netutil import bind_sockets
from tornado.web import ErrorHandler, OutputTransform

from seaecho.errors import InputError
from seaecho.explorer.files import MAX_UPLOAD_BYTES, Folder
from seaecho.explorer.page.page import Page
from seaecho.explorer.session import WORKER, Session
from seaecho.explorer.starts import starts

_LOOPBACK = "127.0.0.1"
_FRAMED = "notebook"  # a second name of the latest page that is in a frame
_CLOSED_TABS = 20  # the last so many can still be opened again as they were
# The browser itself then refuses to fetch anything from elsewhere. Bokeh's callbacks are inline.
_POLICY = "default-src 'self' 'unsafe-inline' 'unsafe-eval' data: blob:"


class Explorer:
    """A running explorer. Each tab that opens its `url` keeps a state of its own."""

    def __init__(self, scenario: Path | None, port: int) -> None:
        try:
            self._sockets = bind_sockets(port, _LOOPBACK)
        except OSError as error:
            raise InputError(
                f"Cannot listen on port {port}: {error.strerror}. Choose another, or leave it out."
            ) from None
        self._port = self._sockets[0].getsockname()[1]
        self.url = f"http://{_LOOPBACK}:{self._port}/"
        self._folder = tempfile.TemporaryDirectory(prefix="seaecho-", ignore_cleanup_errors=True)
        self._starts, self._thread = starts(scenario), None
        self._tabs = weakref.WeakValueDictionary[str, Session]()
        self._closed = collections.deque[Session](maxlen=_CLOSED_TABS)
        atexit.register(self.close)
        try:
            # A scenario that cannot be shown is refused here, and the kernels are made ready.
            start, folder = next(iter(self._starts.values())), Folder(Path(self._folder.name))
            self._first = WORKER.submit(Session, start, folder).result()
            folder.offered.update(self._first.screen.state.scenario.files())
            ready: Future[None] = Future()
            thread = threading.Thread(target=asyncio.run, args=[self._serve(ready)], daemon=True)
            thread.start()
            ready.result()
            self._thread = thread
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        """Stop serving, and delete the files that were loaded."""
        atexit.unregister(self.close)
        if thread := self._thread:
            self._thread = None
            self._loop.call_soon_threadsafe(self._closing.set)
            thread.join()
        for socket in self._sockets:
            socket.close()
        self._folder.cleanup()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<Explorer at {self.url}>" if self._thread else "<Explorer, closed>"

    def _repr_html_(self) -> str:
        if not self._thread:
            return html.escape(repr(self))
        return (
            f'<iframe src="{self.url}" title="seaecho explorer" '
            'style="width: 100%; height: 960px; border: 1px solid #ddd"></iframe>'
            f'<a href="{self.url}?tab={_FRAMED}" target="_blank">Open it in a tab of its own</a>'
        )

    async def _serve(self, ready: "Future[None]") -> None:
        try:
            self._loop, self._closing = asyncio.get_running_loop(), asyncio.Event()
            application = _Guarded(self._open_page, self._port)
            http = HTTPServer(application, max_body_size=2**16)
            http.add_sockets(self._sockets)
            server = BaseServer(IOLoop.current(), application, http)
            server.start()
        except Exception as error:
            ready.set_exception(error)
            return
        ready.set_result(None)
        await self._closing.wait()
        server.stop()
        await http.close_all_connections()

    def _open_page(self, document: Document) -> None:
        """A page puts its name in its address. One that comes by that address starts as a copy."""
        context: Any = document.session_context
        earlier = context.request.arguments.get("tab", [b""])[0].decode(errors="replace")
        # A reload of Jupyter makes its frame anew, from the bare address.
        if framed := context.request.headers.get("Sec-Fetch-Dest") == "iframe":
            earlier = earlier or _FRAMED
        session = WORKER.submit(self._tabs.get(earlier, self._first).copy).result()
        self._tabs[name := secrets.token_hex(8)] = session
        if framed:
            self._tabs[_FRAMED] = session
        document.template_variables["tab"] = name
        document.on_session_destroyed(lambda _: self._closed.append(session))
        Page(document, session, self._starts)


class _Guarded(BokehTornado):
    """Refuses what another site's page asks for, also under a name that it has pointed here."""

    def __init__(self, open_page: Any, port: int) -> None:
        ports = [f":{port}", ""] if port == 80 else [f":{port}"]
        self._hosts = [name + each for name in (_LOOPBACK, "localhost") for each in ports]
        super().__init__(
            open_page,
            extra_websocket_origins=self._hosts,
            websocket_max_message_size_bytes=MAX_UPLOAD_BYTES * 4 // 3 + 2**20,  # in base 64
            transforms=[_WithPolicy],
        )

    def find_handler(self, request: HTTPServerRequest, **kwargs: Any) -> Any:
        headers, host = request.headers, request.headers.get("Host", "").lower()
        own = host in self._hosts and headers.get("Origin", f"http://{host}") == f"http://{host}"
        # A link or a notebook's frame may lead here, but no other page may load our scripts.
        foreign = headers.get("Sec-Fetch-Site", "none") not in ("none", "same-origin")
        if not own or (foreign and headers.get("Sec-Fetch-Mode") != "navigate"):
            return self.get_handler_delegate(request, ErrorHandler, {"status_code": 403})
        return super().find_handler(request, **kwargs)

    def resources(self, absolute_url: Any = None) -> Resources:
        """Bokeh's scripts come from this server, whatever its settings say."""
        return Resources(
            mode="server", root_url="/", components=["bokeh", "bokeh-widgets"], log_level="warn"
        )


class _WithPolicy(OutputTransform):
    def transform_first_chunk(self, status: int, headers: Any, chunk: bytes, last: bool) -> Any:  # type: ignore[override]
        headers["Content-Security-Policy"] = _POLICY
        return status, headers, chunk
