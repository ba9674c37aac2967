raise ImportError("skipped in the tests: see pytest_configure in conftest.py")
