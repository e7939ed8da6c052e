import numpy as np
import pytest

from hourly_cases import days_of, measured, places_at

POSITIONS = [(52, 5), (-33, 151), (1, -78), (40, -105), (78, 15)]


@pytest.fixture(scope="session")
def hours():
    """A synthetic year in the north, the south, the tropics, the west and the polar day."""
    return measured(places_at(*POSITIONS), (2001, 2001))


@pytest.fixture(scope="session")
def days():
    """Three synthetic years of daily means, at the first two places."""
    return days_of(measured(places_at(*POSITIONS[:2]), (2001, 2003)))


@pytest.fixture(scope="session")
def changed():
    def change(weather, **functions):
        """The weather with a function applied to the values of some variables."""
        copies = {
            name: weather[name].copy(data=np.float32(f(weather[name].values)))
            for name, f in functions.items()
        }
        return weather.assign(copies)

    return change
