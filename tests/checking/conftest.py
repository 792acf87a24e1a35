import pytest

import srgm

_FITS = {}


@pytest.fixture
def each_fit_once(monkeypatch):
    """Most of these tests fit the same few models to the same data."""

    def fit(data, model, method, bounds):
        key = (
            data.kind,
            data.time.tobytes(),
            data.counts.tobytes(),
            data.end,
            model,
            method,
            *bounds,
        )
        if key not in _FITS:
            _FITS[key] = srgm.fit(data, model, method, bounds=bounds)
        return _FITS[key]

    monkeypatch.setattr("srgm.checking.definitions.fit", fit)
