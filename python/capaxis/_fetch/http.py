"""Get one file over HTTP, within bounded time, attempts and size."""

import logging
import time
from http import HTTPStatus

import requests
import urllib3

from capaxis._fetch.secrets import without_passwords
from capaxis._version import VERSION
from capaxis.errors import DownloadError

SILENCE_SECONDS = 30.0
TOTAL_SECONDS = 300.0
PAUSE_SECONDS = (1.0, 4.0, 10.0)  # before each retry
LARGEST_BYTES = 200_000_000

_log = logging.getLogger("capaxis")


class MissingFileError(DownloadError):
    """The server answered, but has no such file."""


class _PassingError(Exception):
    """A fault that another attempt may not meet."""


def download(url: str) -> bytes:
    """The whole body of the reply, which is no web page."""
    shown = without_passwords(url)
    for pause in (*PAUSE_SECONDS, None):
        try:
            return _attempt(url, shown)
        except _PassingError as error:
            fault = error
        if pause is not None:
            _log.info("%s: %s. Trying again in %g s.", shown, fault, pause)
            time.sleep(pause)
    raise DownloadError(f"{shown} failed {len(PAUSE_SECONDS) + 1} times: {fault}.")


def _attempt(url: str, shown: str) -> bytes:
    # One provider has answered Python's default agent with a web page.
    headers = {"User-Agent": f"Mozilla/5.0 (compatible; capaxis/{VERSION})"}
    try:
        with requests.get(url, headers=headers, timeout=SILENCE_SECONDS, stream=True) as reply:
            _require_success(reply.status_code, shown)
            body = _read(reply, shown)
    except (requests.Timeout, urllib3.exceptions.TimeoutError):
        raise _PassingError(f"no answer for {SILENCE_SECONDS:g} s") from None
    except requests.exceptions.SSLError:
        raise DownloadError(f"{shown} has no secure connection that can be verified.") from None
    except requests.ConnectionError:
        raise _PassingError("no connection") from None
    except (urllib3.exceptions.ProtocolError, urllib3.exceptions.SSLError):
        raise _PassingError("the reply was cut off") from None
    except (requests.RequestException, urllib3.exceptions.HTTPError) as error:
        raise DownloadError(f"{shown} cannot be fetched ({type(error).__name__}).") from None
    if body.removeprefix(b"\xef\xbb\xbf").lstrip().startswith(b"<"):
        raise MissingFileError(f"{shown} answered with a web page instead of the file.")
    return body


def _require_success(status: int, shown: str) -> None:
    if status >= 500 or status in (HTTPStatus.REQUEST_TIMEOUT, HTTPStatus.TOO_MANY_REQUESTS):
        raise _PassingError(f"HTTP status {status}")
    if status in (HTTPStatus.NOT_FOUND, HTTPStatus.GONE):
        raise MissingFileError(f"{shown} does not exist (HTTP status {status}).")
    if status != HTTPStatus.OK:
        raise DownloadError(f"{shown} was refused (HTTP status {status}).")


def _read(reply: requests.Response, shown: str) -> bytes:
    deadline = time.monotonic() + TOTAL_SECONDS
    body = bytearray()
    # `read1` returns whatever has arrived, so a trickle cannot outlast the deadline.
    while chunk := reply.raw.read1(1 << 16, decode_content=True):
        body += chunk
        if time.monotonic() > deadline:
            raise _PassingError(f"still unfinished after {TOTAL_SECONDS:g} s")
        if len(body) > LARGEST_BYTES:
            raise DownloadError(f"{shown} is far larger than any factor file.")
    return bytes(body)
