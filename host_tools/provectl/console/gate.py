"""Lets in only the browser that was given the console's address. Every request of any kind passes here."""

import secrets
from urllib.parse import parse_qs

from starlette.datastructures import MutableHeaders
from starlette.requests import HTTPConnection
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from ..words import _

LOOPBACK = "127.0.0.1"


class Gate:
    """The token in the address earns a cookie, which the page's own requests then carry."""

    def __init__(self, app: ASGIApp, port: int) -> None:
        self._app, self._host = app, f"{LOOPBACK}:{port}"
        self._token = secrets.token_urlsafe(32)
        self._cookie = f"provectl-{port}"  # a browser does not keep cookies apart by port
        self.url = f"http://{self._host}/?token={self._token}"
        self._headers = {
            # Vue compiles its templates in the page, which needs inline scripts and eval.
            "Content-Security-Policy": (
                "default-src 'self' 'unsafe-inline' 'unsafe-eval' data: blob:; "
                f"connect-src 'self' ws://{self._host}; frame-ancestors 'none'; form-action 'self'"
            ),
            "Referrer-Policy": "same-origin",
            "X-Content-Type-Options": "nosniff",
        }

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            await self._app(scope, receive, send)
            return
        request = HTTPConnection(scope)
        tokens = parse_qs(scope["query_string"].decode("latin-1")).get("token")

        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                headers.update(self._headers)
                if tokens:
                    cookie = f"{self._cookie}={self._token}; Path=/; HttpOnly; SameSite=Strict"
                    headers.append("Set-Cookie", cookie)
            await send(message)

        if self._admits(request, tokens):
            # No proxy stands before us, and NiceGUI would write this header into its page.
            scope["headers"] = [it for it in scope["headers"] if it[0] != b"x-forwarded-prefix"]
            await self._app(scope, receive, send_with_headers)
        elif scope["type"] == "websocket":
            await send({"type": "websocket.close"})
        else:
            refusal = _("This address does not open the console. Start the console again: it opens its page.")
            await PlainTextResponse(refusal, 403)(scope, receive, send)

    def _admits(self, request: HTTPConnection, tokens: list[str] | None) -> bool:
        headers = request.headers
        if headers.getlist("host") != [self._host]:
            return False
        if headers.getlist("origin") not in ([], [f"http://{self._host}"]):
            return False
        if tokens:
            return all(map(self._is_token, tokens))
        # A page from another port of this computer is sent our cookie too, and names no origin on a GET.
        is_ours = headers.get("sec-fetch-site", "none") in ("none", "same-origin")
        return is_ours and self._is_token(request.cookies.get(self._cookie, ""))

    def _is_token(self, text: str) -> bool:
        return secrets.compare_digest(text.encode(errors="replace"), self._token.encode())
