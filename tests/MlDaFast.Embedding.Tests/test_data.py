"""Each form of data gives the same estimates, labelled on its own clock."""

import numpy as np
import pandas as pd
import pytest
from support import DT, ROOT, ROWS, SPRING, assert_same, readings

import mldafast

X = readings(60)
KNOWN = {"estimate": [], "parameters": {"k": 4}}


def estimate(data, **settings):
    return mldafast.assimilate(SPRING, data, **KNOWN, **settings)


@pytest.mark.parametrize("data", [
    X,
    X.tolist(),
    X[:, None],
    np.column_stack([X, X])[:, 1],
    np.rec.fromarrays([X], names="x"),
    [{"x": X}],
    {"x": X.astype(object)},
    {"x": X.astype(">f8")},
    pd.Series(X),
    pd.DataFrame({"x": X, "note": "fine", 7: 1j}),
    pd.DataFrame({"x": X}, index=np.arange(500, 560)),
    pd.DataFrame({"x": X}, index=pd.period_range("2001-01", periods=60, freq="M")),
    pd.DataFrame({"x": X}, index=pd.to_timedelta(np.arange(60), unit="s")),
], ids=lambda data: type(data).__name__)
def test_every_form_is_read_alike(data):
    assert_same(estimate(data), estimate({"x": X}))


def test_every_mark_of_a_missing_value_is_read_alike():
    is_missing = np.arange(60) % 7 == 3
    holed = np.where(is_missing, np.nan, X)
    expected = estimate({"x": holed})
    assert not np.array_equal(expected["x"], estimate({"x": X})["x"])
    for column in (np.ma.array(X, mask=is_missing), pd.Series(holed, dtype="Float64"), np.where(is_missing, None, X)):
        assert_same(estimate({"x": column}), expected)


@pytest.mark.parametrize("zone", [None, "UTC", "Europe/Berlin"])
@pytest.mark.parametrize("step", ["250ms", "15min", "D", "MS"])
def test_a_datetime_index_is_the_clock_and_forecasts_go_on_with_it(step, zone):
    # In days, the forecast crosses a change of the clocks.
    index = pd.date_range("2024-01-25", periods=75, freq=step, tz=zone, name="when")
    frame = pd.DataFrame({"x": X}, index=index[:60])
    model = mldafast.train(SPRING, frame[:50], **KNOWN)
    model.assimilate(frame[50:])
    model.save("dated.mlda")
    forecast = mldafast.load("dated.mlda").forecast(steps=15)

    assert list(forecast.index) == list(index[60:])
    assert str(forecast.index.tz) == str(zone)
    assert list(estimate(frame).index) == list(frame.index)


def test_a_gap_in_the_clock_is_filled_and_warned_of_at_the_callers_line():
    frame = pd.DataFrame({"x": X}, index=pd.date_range("2024-01-01", periods=60, freq="D"))
    with pytest.warns(mldafast.DataWarning) as warnings:
        states = estimate(frame.drop(frame.index[20:23]))

    assert warnings[0].filename == __file__
    assert list(states.index) == list(frame.index)
    assert_same(states, estimate({"x": np.where(np.isin(np.arange(60), [20, 21, 22]), np.nan, X)}))


def test_uneven_times_are_those_of_the_file():
    case = ROOT / "tests/cases/uneven-times"
    frame = pd.read_csv(case / "data.csv", index_col=0, float_precision="round_trip")
    states = mldafast.assimilate(case / "problem.toml", frame, estimate=[])
    assert_same(states, mldafast.assimilate(case / "problem.toml", case / "data.csv", estimate=[]))
    np.testing.assert_array_equal(states.time, frame.index)


def test_without_a_clock_time_is_the_models(trained):
    np.testing.assert_allclose(trained.forecast(steps=3).time, DT * np.arange(ROWS, ROWS + 3))


def test_dates_that_could_be_misread_stay_text():
    days = pd.date_range("2024-01-01", periods=60).strftime("%d/%m/%Y")
    assert estimate({"date": days, "x": X}).time.tolist() == list(days)


@pytest.mark.parametrize("data, error, message", [
    ({"y": X}, mldafast.InputError, "no column 'x'"),
    ({"x": ["1", "one"]}, mldafast.InputError, "one"),
    ({"x": np.ones((5, 2))}, mldafast.InputError, "one dimension"),
    ({"x": []}, mldafast.InputError, "rows"),
    (np.ones((5, 2)), mldafast.InputError, r"\(5, 2\)"),
    ([], mldafast.InputError, "no table"),
    (None, TypeError, "NoneType"),
    ("absent.csv", FileNotFoundError, "absent.csv"),
    ("data\0.csv", mldafast.InputError, "NUL"),
])
def test_bad_data_is_refused_by_name(data, error, message):
    with pytest.raises(error, match=message):
        estimate(data)
