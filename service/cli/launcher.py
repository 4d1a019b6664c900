"""Starts Streamlit on the loopback address, with everything that reaches the web turned off."""

import os
import secrets
import socket
import sys
from collections.abc import Callable
from pathlib import Path

from shearbase.data_schema.errors import InputError

ADDRESS = "127.0.0.1"
# A page on any other name could reach this one by DNS rebinding. The port is not compared.
_HOSTS = (ADDRESS, "localhost", "::1")
_OPTIONS = {
    "server.address": ADDRESS,
    "browser.serverAddress": ADDRESS,
    "server.headless": "true",
    "server.fileWatcherType": "none",
    "server.maxUploadSize": "1000",
    "browser.gatherUsageStats": "false",
    "client.toolbarMode": "viewer",
    "client.showErrorDetails": "none",
    "client.showErrorLinks": "false",
    "runner.magicEnabled": "false",
    "theme.light.primaryColor": "#0072B2",
    "theme.dark.primaryColor": "#56B4E9",
}


def _require_free(port: int) -> None:
    with socket.socket() as probe:
        if os.name != "nt":
            probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        try:
            probe.bind((ADDRESS, port))
        except OSError as error:
            raise InputError(
                f"Cannot use port {port}: {error.strerror}. Choose another --port."
            ) from None


def serve(
    database: Path | None,
    port: int,
    reports: Path,
    say: Callable[[str], None],
    *,
    edit: bool = False,
) -> None:
    if edit and database is None:
        raise InputError(
            "The bundled tests cannot be changed. Give --db DIR; a new folder becomes a database."
        )
    _require_free(port)
    token = os.environ["SHEARBASE_EDIT_TOKEN"] = secrets.token_urlsafe(16) if edit else ""
    os.environ["SHEARBASE_DB"] = str(database or "")
    os.environ["SHEARBASE_REPORTS"] = str(reports.absolute())
    say(f"The dashboard is starting at http://{ADDRESS}:{port}. Press Ctrl+C to stop it.")
    if token:
        say(f"Editing token, to paste on the Import, Edit or Review page: {token}")
    from streamlit import net_util
    from streamlit.web import cli

    # To judge a foreign Origin, Streamlit would ask the web for this machine's addresses.
    vars(net_util).update(get_external_ip=lambda: None, get_internal_ip=lambda: None)
    app = Path(__file__).parent.parent / "dashboard" / "app.py"
    options = [
        f"--{name}={value}" for name, value in (_OPTIONS | {"server.port": str(port)}).items()
    ]
    options += [f"--server.allowedHosts={host}" for host in _HOSTS]
    sys.argv = ["streamlit", "run", str(app), *options]
    cli.main()
