import pytest
from bokeh.document import Document

from v2hsim.app.session import Session


@pytest.fixture
def session():
    session = Session(Document(), "de")
    yield session
    session.close()
