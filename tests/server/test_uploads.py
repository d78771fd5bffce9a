import pytest

from tests.store.samples import export_text, full_disk, mean_power
from windash.web.server import ServerConfig, create_server

DATA = export_text().encode()


@pytest.fixture
def config(tmp_path):
    return ServerConfig.of(data_dir=tmp_path / "deep" / "workspace", size_limit="1MB")


@pytest.fixture
def client(config):
    return create_server(config, config.workspace()).test_client()


def begin(client, *names, size=None):
    files = [{"name": name, "size_bytes": len(DATA) if size is None else size} for name in names]
    return client.post("/uploads", json={"files": files})


def test_slices_can_be_repeated_and_sent_to_any_worker(config, client):
    other = create_server(config, config.workspace()).test_client()
    url = f"/uploads/{begin(client, 'WT 1.csv').json['id']}"
    assert client.put(f"{url}/0/0", data=DATA[:700]).json == {"offset": 700}
    assert other.put(f"{url}/0/1000", data=DATA[1000:]).json == {"offset": 700}  # no holes
    assert "did not arrive whole" in other.post(f"{url}/finish").json["message"]
    assert config.workspace().datasets() == []
    assert other.put(f"{url}/0/500", data=DATA[500:]).json == {"offset": len(DATA)}
    client.put(f"{url}/0/0", data=DATA[:700])  # a late twin of the first
    assert client.post(f"{url}/finish").json == other.post(f"{url}/finish").json
    (dataset,) = config.workspace().datasets()
    assert (dataset.name, dataset.files[0].read_bytes()) == ("WT 1", DATA)
    assert mean_power(config.workspace().import_dataset(dataset.id)) == 395


def test_names_are_kept_as_text_and_never_followed(config, client, tmp_path):
    names = ("../../../../../up.csv", str(tmp_path / "absolute.csv"), "twin.csv", "twin.csv")
    url = f"/uploads/{begin(client, *names).json['id']}"
    for index in range(4):
        client.put(f"{url}/{index}/0", data=DATA)
    dataset = config.workspace().dataset(client.post(f"{url}/finish").json["dataset"])
    assert dataset.file_names == names
    assert sorted(tmp_path.rglob("*.csv")) == list(dataset.files)
    assert all(path.is_relative_to(config.data_dir / "datasets") for path in dataset.files)


def test_bad_uploads_are_refused_with_their_cause(client):
    url = f"/uploads/{begin(client, 'a.csv').json['id']}"
    for answer, status, cause in (
        (begin(client, "big.csv", size=2 * 10**6), 400, "'big.csv' has 2 MB"),
        (begin(client, "none.csv", size=0), 400, "'none.csv' is empty"),
        (begin(client), 400, "between 1 and"),
        (begin(client, "a.csv", size=-1), 400, "Announce"),
        (client.post("/uploads", data="{"), 400, "Announce"),
        (client.put(f"{url}/0/1", data=DATA), 400, "larger than announced"),
        (client.put(f"{url}/1/0", data=DATA), 400, "no such file"),
        (client.put(f"{url}/0/0", data=bytes(17 * 2**20)), 413, "exceeds"),
        (client.put("/uploads/../0/0", data=DATA), 404, "no longer has"),
        (client.post("/uploads/../finish"), 404, "no longer has"),
    ):
        assert answer.status_code == status and cause in answer.json["message"]


def test_abandoning_removes_an_upload_but_never_a_dataset(config, client):
    finished, open_ = (f"/uploads/{begin(client, 'a.csv').json['id']}" for _ in range(2))
    client.put(f"{finished}/0/0", data=DATA)
    client.post(f"{finished}/finish")
    for url in (finished, open_, "/uploads/.."):
        client.delete(url)
    assert list((config.data_dir / "uploads").iterdir()) == []
    assert len(config.workspace().datasets()) == 1


def test_a_disk_that_fills_up_is_named_and_gets_its_space_back(config, client):
    url = f"/uploads/{begin(client, 'a.csv').json['id']}"
    with full_disk():
        answer = client.put(f"{url}/0/0", data=DATA)
    assert answer.status_code == 507 and "disk is full" in answer.json["message"]
    assert list((config.data_dir / "uploads").iterdir()) == []
