import pytest

pytest.register_assert_rewrite("harness")


@pytest.fixture(params=[1, 2], ids="{}-rank".format)
def ranks(request):
    """A test that takes `ranks` runs on one rank and on two."""
    return request.param
