import pytest


@pytest.fixture(scope="session")
def girder(root):
    """Writes a file that extends the example beam, which needs no surrogate."""

    def written(path, text=""):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(f"extends = '{root / 'examples' / 'beam.toml'}'\n{text}\n")
        return path

    return written
