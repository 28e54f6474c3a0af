from tests.service.conftest import api

__all__ = ["api"]
