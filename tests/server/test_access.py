"""Who gets in. The same checks run against the whole app under gunicorn in test_gunicorn.py."""

import time
from concurrent.futures import ThreadPoolExecutor
from unittest import mock

import pytest

from tests.store.samples import full_disk
from windash.base import InputError
from windash.web.server import ServerConfig, create_server

PAGE = {"Accept": "text/html"}
ELSEWHERE = {"REMOTE_ADDR": "192.0.2.7"}  # only a label on a request that never leaves the process


@pytest.fixture
def client_of(tmp_path):
    def make(**settings):
        config = ServerConfig.of(data_dir=tmp_path, **settings)
        server = create_server(config, config.workspace())
        methods = ["GET", "POST"]
        server.add_url_rule(f"{config.url_prefix}later", "later", lambda: "data", methods=methods)
        server.add_url_rule(f"{config.url_prefix}broken", "broken", lambda: {}["a-secret"])
        return server.test_client()

    return make


def sign_in(client, password="right", **options):
    return client.post("/sign-in", data={"password": password}, **options)


def test_a_route_added_later_needs_the_password(client_of):
    client = client_of(password="right")
    assert client.get("/later").status_code == 401
    assert client.get("/health").json == {"status": "ok"}
    assert sign_in(client, "wrong").status_code == 401
    assert client.get("/later").status_code == 401
    cookie = sign_in(client).headers["Set-Cookie"]
    assert "HttpOnly" in cookie and "SameSite=Lax" in cookie and "Secure" not in cookie
    assert client.get("/later").text == "data"
    client.post("/sign-out")
    assert client.get("/later").status_code == 401


def test_a_link_survives_the_sign_in(client_of):
    client = client_of(password="right", url_prefix="wind")
    form = client.get("/wind/later?epoch=20min&v=a%26b", headers=PAGE).location
    assert form.startswith("/wind/sign-in?")
    assert (
        client.post(form, data={"password": "right"}).location == "/wind/later?epoch=20min&v=a%26b"
    )


@pytest.mark.parametrize("target", ["//x.invalid", "https://x.invalid", "/\\x.invalid", "/\t/x"])
def test_the_sign_in_leads_to_no_other_site(client_of, target):
    assert sign_in(client_of(password="right"), query_string={"next": target}).location == "/"


def test_a_session_outlives_a_restart_but_not_the_password(client_of):
    client = client_of(password="right")
    name, _, value = sign_in(client).headers["Set-Cookie"].split(";")[0].partition("=")
    for password, status in (("right", 200), ("changed", 401)):
        restarted = client_of(password=password)
        restarted.set_cookie(name, value)
        assert restarted.get("/later").status_code == status


def test_wrong_tries_are_slowed_across_workers_and_only_for_their_sender(client_of):
    workers = [client_of(password="right") for _ in range(8)]
    now = time.time()
    with mock.patch("time.time", return_value=now) as clock:
        with ThreadPoolExecutor(8) as pool:
            answers = pool.map(lambda worker: sign_in(worker, "wrong").status_code, workers)
        assert sorted(answers) == [401] * 3 + [429] * 5
        assert sign_in(workers[0], environ_base=ELSEWHERE).status_code == 303
        waits = []
        for _ in range(7):
            refusal = sign_in(workers[1])  # even the right one, or guessing would not be slowed
            waits.append(int(refusal.headers["Retry-After"]))
            clock.return_value += waits[-1]
            assert sign_in(workers[1], "wrong").status_code == 401
        assert waits == [2, 4, 8, 16, 32, 60, 60]
        clock.return_value += 60
        assert sign_in(workers[1]).status_code == 303


def test_a_full_disk_neither_locks_users_out_nor_lets_guessers_in(client_of):
    client = client_of(password="right")
    with full_disk():
        assert sign_in(client).status_code == 303
        assert [sign_in(client, "wrong").status_code for _ in range(4)] == [401, 401, 401, 429]


def test_a_user_header_counts_only_from_the_named_proxy(client_of):
    client = client_of(user_header="X-User", trusted_proxies="192.0.2.0/29, ::1")
    user = {"X-User": "ada"}
    assert client.get("/later", headers=user, environ_base=ELSEWHERE).text == "data"
    assert client.get("/later", environ_base=ELSEWHERE).status_code == 401
    assert client.get("/later", headers=user | {"X-Forwarded-For": "192.0.2.7"}).status_code == 401
    assert sign_in(client, "").status_code == 302
    assert client.get("/later").status_code == 401


def test_behind_a_tls_proxy_the_cookie_is_secure(client_of):
    client = client_of(password="right", trusted_proxies="127.0.0.1")
    assert "Secure" in sign_in(client, headers={"X-Forwarded-Proto": "https"}).headers["Set-Cookie"]


@pytest.mark.parametrize(
    ("host", "status"),
    [
        *[(host, 200) for host in ("localhost:8050", "127.0.0.1", "[::1]:8050")],
        *[(host, 403) for host in ("x.invalid", "localhost.x.invalid", "127.0.0.1.x.invalid")],
    ],
)
def test_without_a_sign_in_foreign_host_names_are_refused(client_of, host, status):
    assert client_of().get("/later", headers={"Host": host}).status_code == status


def test_without_a_sign_in_other_machines_are_refused_unless_it_runs_open(client_of):
    assert client_of().get("/later", environ_base=ELSEWHERE).status_code == 403
    with pytest.raises(InputError, match="WINDASH_RUN_OPEN"):
        client_of(host="0.0.0.0")
    opened = client_of(host="0.0.0.0", run_open=True, allowed_hosts="wind.invalid")
    for host, status in (("wind.invalid", 200), ("x.invalid", 403)):
        answer = opened.get("/later", headers={"Host": host}, environ_base=ELSEWHERE)
        assert answer.status_code == status


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Sec-Fetch-Site": "same-origin"}, 200),
        ({"Origin": "http://localhost"}, 200),
        ({}, 200),
        ({"Sec-Fetch-Site": "cross-site"}, 403),
        ({"Sec-Fetch-Site": "same-site"}, 403),
        ({"Origin": "http://localhost:9000"}, 403),
        ({"Origin": "null"}, 403),
    ],
)
def test_other_sites_cannot_change_anything(client_of, headers, status):
    assert client_of().post("/later", headers=headers).status_code == status


@pytest.mark.parametrize("headers", [{}, PAGE])
def test_a_traceback_goes_to_the_log_alone(client_of, caplog, headers):
    answer = client_of().get("/broken", headers=headers)
    assert answer.status_code == 500
    assert "log has the details" in answer.text
    assert "a-secret" not in answer.text and "Traceback" not in answer.text
    assert "a-secret" in caplog.text


def test_pages_may_reach_only_their_origin_and_are_not_kept(client_of):
    headers = client_of().get("/later").headers
    policy = dict(part.split(" ", 1) for part in headers["Content-Security-Policy"].split("; "))
    assert policy["default-src"] == "'self'"
    assert "unsafe-inline" not in policy["script-src"]
    assert headers["Cache-Control"] == "no-store"


def test_settings_come_from_variables_and_flags_beat_them(monkeypatch):
    variables = {"PORT": "9", "URL_PREFIX": "a/b", "CACHE_LIMIT": "500MB", "JOB_TIMEOUT": "2h"}
    for name, value in {**variables, "PASSWORD": "", "HOST": "::1"}.items():
        monkeypatch.setenv(f"WINDASH_{name}", value)
    config = ServerConfig.of(port=10, host=None)
    assert (config.port, config.host, config.url_prefix) == (10, "::1", "/a/b/")
    assert (config.cache_limit, config.job_timeout) == (5 * 10**8, 7200)
    assert not config.requires_sign_in


@pytest.mark.parametrize(
    ("setting", "named"),
    [
        ({"url_prefix": "/../"}, "WINDASH_URL_PREFIX"),
        ({"job_limit": 0}, "WINDASH_JOB_LIMIT"),
        ({"trusted_proxies": "proxy"}, "WINDASH_TRUSTED_PROXIES"),
        ({"user_header": "X-User"}, "needs WINDASH_TRUSTED_PROXIES"),
    ],
)
def test_a_bad_setting_is_named(setting, named):
    with pytest.raises(InputError, match=named):
        ServerConfig.of(**setting)


def test_a_made_password_is_printed_once_and_kept(tmp_path, capsys):
    config = ServerConfig.of(data_dir=tmp_path, make_password=True)
    password = config.with_stored_password().password.get_secret_value()
    assert len(password) >= 20 and password in capsys.readouterr().err
    assert config.with_stored_password().password.get_secret_value() == password
    assert password not in capsys.readouterr().err
