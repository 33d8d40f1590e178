"""The command, and whom its server answers."""

import http.client
import socket
import sys
from importlib.metadata import version
from urllib.parse import urlsplit

import psutil
from app_driver import serving
from support import cli


def test_without_its_extra_the_command_says_how_to_get_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "nicegui", None)
    run = cli("app")
    assert (run.exit_code, 'pip install ".[app]"' in run.stderr) == (2, True)


def test_a_missing_case_or_a_taken_port_is_one_message():
    assert "embankmnt: no such file or bundled case" in cli("app", "embankmnt").stderr
    with socket.create_server(("127.0.0.1", 0)) as taken:
        run = cli("app", "--no-browser", "--port", port := taken.getsockname()[1])
    assert (run.exit_code, f"--port: {port} cannot be used" in run.stderr) == (2, True)


def test_it_answers_only_its_own_page_and_leaves_nothing_behind(tmp_path):
    (tmp_path / "site.toml").write_text("title = 'Private'", "utf-8")
    with serving(tmp_path, "site.toml") as (process, url):
        _it_is_private(process, urlsplit(url).port)
        workers = psutil.Process(process.pid).children()
    assert process.returncode == 0
    assert workers and psutil.wait_procs(workers, 30)[1] == []
    assert list((tmp_path / "tmp").iterdir()) == []


def _it_is_private(process, port):
    def status(path="/", method="GET", **headers):
        connection = http.client.HTTPConnection("127.0.0.1", port, timeout=60)
        connection.request(method, path, None, {k.replace("_", "-"): v for k, v in headers.items()})
        code = connection.getresponse().status
        connection.close()
        return code

    listeners = [c.laddr for c in psutil.Process(process.pid).net_connections() if not c.raddr]
    assert listeners == [("127.0.0.1", port)]
    own, other = f"http://127.0.0.1:{port}", "http://other.invalid"
    assert status() == status(Origin=own) == status(Host=f"localhost:{port}") == 200
    assert status(Host=f"other.invalid:{port}") == status(Host="127.0.0.1") == 403
    assert status(Origin=other) == status(Origin="null") == status(Origin=own + "0") == 403
    assert status(Sec_Fetch_Site="cross-site", Sec_Fetch_Dest="iframe") == 403
    path = "/_nicegui_ws/socket.io/?EIO=4&transport=websocket"
    upgrade = {"Connection": "Upgrade", "Upgrade": "websocket", "Sec_WebSocket_Version": "13"}
    upgrade["Sec_WebSocket_Key"] = "AAAAAAAAAAAAAAAAAAAAAA=="
    assert status(path, Origin=own, **upgrade) == 101
    assert status(path, Origin=other, **upgrade) == status(path, **upgrade) == 403
    assert status(path, Host="other.invalid", Origin=other, **upgrade) == 403
    assert status("/upload/x/case", "POST", Content_Length="2000001") == 413
    assert status("/upload/x/readings", "POST", Content_Length="300000001") == 413
    assert status("/upload/x/case", "POST", Transfer_Encoding="chunked") == 411
    assert status("/upload/x/case", "POST") == status("/report/x") == 404
    static = f"/_nicegui/{version('nicegui')}/static"
    assert status(f"{static}/nicegui.js") == 200
    assert status("/site.toml") == status(f"{static}/../__init__.py") == 404
