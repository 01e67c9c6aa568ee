import pytest

from wyoming_cloudasr.config.store import StorageError, Store


def store_at(path):
    return Store(path, 1, lambda content: content["value"])


def test_a_file_is_owner_only_and_not_rewritten_without_need(tmp_path):
    store = store_at(tmp_path / "new" / "state.json")
    store.save({"value": 1})
    first = store.path.stat()
    store.save({"value": 1})
    assert (store.load(), first.st_mode & 0o777) == (1, 0o600)
    assert store.path.stat().st_ino == first.st_ino
    assert list(store.path.parent.iterdir()) == [store.path]


@pytest.mark.parametrize(
    "old", [b"", b'{"version": 1', b"[]", b"\xff", b'{"version": 2, "value": 5}']
)
def test_a_file_that_cannot_be_used_is_kept(tmp_path, old):
    store = store_at(tmp_path / "state.json")
    store.path.write_bytes(old)
    assert store.load() is None
    assert store.path.read_bytes() == old
    store.save({"value": 1})
    assert store.load() == 1
    assert [kept.read_bytes() for kept in tmp_path.glob("state.json.kept-*")] == [old]


def test_a_folder_that_cannot_be_written_names_the_fix(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(StorageError, match="--data-dir"):
        store_at(tmp_path / "file" / "state.json").save({"value": 1})
