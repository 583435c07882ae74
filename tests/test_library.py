"""The downloader meets only a server on this machine, which serves a made-up instance."""

import shutil
import ssl
import subprocess
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import certifi
import pytest

import bbbc
from bbbc import generated, library
from bbbc.commands import reproduce
from bbbc.study.settings import Settings

GOOD = b"1 2\n9 4.\n1 2.5\n1 3\n"


@pytest.fixture
def certificate():
    """None, for plain HTTP."""


@pytest.fixture
def server(monkeypatch, tmp_path, certificate):
    requests, release = [], threading.Event()

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            requests.append(self.path)
            kind = self.path.split("/")[1]
            if kind.startswith("twice-"):  # a fault that passes
                kind = kind.removeprefix("twice-") if len(requests) <= 2 else "good"
            if kind == "silent":
                release.wait(30)
            if kind in ("silent", "reset"):
                return
            bodies = {
                "page": b"<html>Moved</html>",
                "other": GOOD.replace(b"3", b"7"),
                "cut": GOOD[:9],
                "short": GOOD[:9],
            }
            self.send_response(int(kind) if kind.isdigit() else 200)
            if kind == "short":
                self.send_header("Content-Length", len(GOOD))
            self.end_headers()
            self.wfile.write(bodies.get(kind, GOOD))

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as running:
        if certificate:
            context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
            context.load_cert_chain(certificate, certificate.with_name("key"))
            running.socket = context.wrap_socket(running.socket, server_side=True)
        threading.Thread(target=running.serve_forever, args=(0.01,), daemon=True).start()
        base = f"{'https' if certificate else 'http'}://127.0.0.1:{running.server_port}"

        def sources(*kinds):
            monkeypatch.setattr(
                library, "SOURCES", [f"{base}/{k}/{{group}}/{{name}}.txt" for k in kinds]
            )
            return base, requests

        sources("good")
        fingerprint = bbbc.Instance([4], [[2.5, 3]]).fingerprint
        entries = {name: library.Entry(name, 9.5, fingerprint) for name in ("cap71", "cap72")}
        monkeypatch.setattr(library, "catalogue", lambda: entries)
        monkeypatch.setattr(library, "TIMEOUT", 1)
        monkeypatch.setattr(library._fetch.retry, "sleep", lambda seconds: None)
        monkeypatch.setattr(library, "_FAILED", set())
        monkeypatch.setenv("BBBC_DATA", str(tmp_path))
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.delenv("BBBC_OFFLINE")
        yield sources
        release.set()
        running.shutdown()


@pytest.mark.parametrize("fault", ["503", "500", "429", "reset", "silent", "short", "cut"])
def test_a_passing_fault_is_retried(server, tmp_path, fault):
    _, requests = server(f"twice-{fault}")
    assert bbbc.load("cap71").cost([0]) == 9.5
    assert len(requests) == 3 and (tmp_path / "cap71.txt").read_bytes() == GOOD


@pytest.mark.parametrize(
    "fault, tries", [("404", 1), ("403", 1), ("503", 4), ("page", 4), ("other", 4), ("cut", 4)]
)
def test_the_second_source_is_used_and_only_once(server, tmp_path, fault, tries):
    _, requests = server(fault, "good")
    assert bbbc.load("CAP71").cost([0]) == bbbc.load("cap71").cost([0]) == 9.5
    assert requests == [f"/{fault}/70/cap71.txt"] * tries + ["/good/70/cap71.txt"]
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [GOOD]


def test_a_source_that_has_failed_is_asked_last(server):
    _, requests = server("404", "good")
    assert library.missing(["cap71", "cap72"]) is None
    assert [path.split("/")[1] for path in requests] == ["404", "good", "good"]


def test_an_unwritable_cache_is_said_once_and_costs_no_requests(server, tmp_path, monkeypatch):
    _, requests = server("good")
    (tmp_path / "file").touch()
    monkeypatch.setenv("BBBC_DATA", str(tmp_path / "file/cache"))
    with pytest.warns(UserWarning, match="cannot be kept.*BBBC_DATA") as notes:
        assert library.missing(["cap71", "cap72"] * 3) is None
    assert (len(notes), len(requests)) == (1, 2)


def test_a_failed_download_leaves_nothing(server, tmp_path):
    server("cut", "other")
    with pytest.raises(library.Unavailable, match="/cut/.*fingerprint.*BBBC_DATA"):
        bbbc.load("cap71")
    assert not list(tmp_path.iterdir())


class TestOverHttps:
    @pytest.fixture
    def certificate(self, tmp_path_factory):
        if not shutil.which("openssl"):
            pytest.skip("openssl is not installed")
        folder = tmp_path_factory.mktemp("certificate")
        command = (
            "openssl req -x509 -newkey rsa:2048 -nodes -keyout key -out root -subj /CN=test "
            "-addext subjectAltName=IP:127.0.0.1 -addext keyUsage=digitalSignature,keyCertSign"
        )
        subprocess.run(command.split(), cwd=folder, check=True, capture_output=True)
        return folder / "root"

    @pytest.mark.parametrize("holder", ["certifi", "the system"])
    def test_the_roots_of_either_are_trusted(self, server, certificate, monkeypatch, holder):
        if holder == "certifi":
            monkeypatch.setattr(certifi, "where", lambda: certificate)
        else:
            monkeypatch.setenv("SSL_CERT_FILE", str(certificate))
        assert bbbc.load("cap71").cost([0]) == 9.5

    def test_a_notebook_says_why_it_falls_back(self, server, capsys):
        assert Settings.checked().generated
        assert "certificate verify failed" in capsys.readouterr().err

    def test_reproduce_says_why_it_falls_back(self, server, cli, monkeypatch, tmp_path):
        monkeypatch.setattr(reproduce, "regenerate", lambda *_: int("enough"))
        error = cli("reproduce", "--quick", "--out", tmp_path / "out")[2]
        assert error.count("certificate verify failed") == 1 and "generated instances" in error


def test_offline_and_mirror(server, monkeypatch):
    base, requests = server("404")
    monkeypatch.setenv("BBBC_MIRROR", f"{base}/mirror/")
    with monkeypatch.context() as offline, pytest.raises(library.Unavailable, match="BBBC_OFFLINE"):
        offline.setenv("BBBC_OFFLINE", "1")
        bbbc.load("cap71")
    bbbc.load("cap71")
    assert requests == ["/mirror/cap71.txt"]


def test_a_file_is_known_by_its_costs_and_never_replaced(server, tmp_path):
    path = tmp_path / "Cap71.TXT"
    path.write_bytes(GOOD.replace(b"9", b"capacity").replace(b"\n", b"\r\n"))
    assert bbbc.load("cap71").name == "cap71"
    path.write_bytes(GOOD.replace(b"3", b"7"))
    with pytest.raises(ValueError, match="fingerprint"):
        bbbc.load("cap71")
    assert b"7" in path.read_bytes()


def test_an_m_star_instance_names_its_source(monkeypatch, tmp_path):
    monkeypatch.setenv("BBBC_DATA", str(tmp_path))
    with pytest.raises(library.Unavailable, match="FicheirosTeste/M of .*riken127/aao-uflp"):
        bbbc.load("kcapmo1")


def test_the_generated_suite_has_the_papers_shapes_and_never_changes():
    suite = [bbbc.load(name) for name in generated.NAMES]
    assert [each.shape for each in suite] == [(n, 50) for n in (16, 25, 50) for _ in range(4)]
    # Stored runs name these instances, and could no longer be verified if they changed.
    assert "".join(each.fingerprint[:2] for each in suite) == "c38f85f29473600464b70988"
