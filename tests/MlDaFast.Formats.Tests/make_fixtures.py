"""Writes the fixtures with the programs that people publish data from.

It needs NumPy, SciPy, pandas, openpyxl, xlwt, netCDF4, h5py, xarray and zstd.
Every file named log holds the table of log.csv, and every file named field
that of field.csv. The Parquet files are not from here, as Debian has no
writer: Apache Arrow wrote them, through ParquetSharp.
"""

import datetime
import pathlib
import struct
import subprocess
import zipfile

import h5py
import netCDF4
import numpy as np
import openpyxl
import pandas as pd
import scipy.io
import xarray as xr
import xlwt

FOLDER = pathlib.Path(__file__).parent / "fixtures"
MINUTES = np.array([0, 10, 20, 30, 50, 60])
TIMES = pd.Timestamp("2024-02-28 23:30") + pd.to_timedelta(MINUTES, "min")
STAMPS = list(TIMES.strftime("%Y-%m-%d %H:%M:%S"))
X = np.array([1.5, -2.25, np.nan, 1250.5, 0.25, 7])
Y = np.array([3, 1, 4, 1, 5, 9])
LOG = pd.DataFrame({"time": TIMES, "x": X, "y": Y})
FIELD = np.arange(4 * 2 * 3).reshape(4, 2, 3) / 4
DAYS = pd.date_range("2024-01-01", periods=4)


def write_text() -> None:
    LOG.to_csv(FOLDER / "log.csv", index=False)
    LOG.to_csv(
        FOLDER / "log.csv.gz",
        index=False,
        compression={"method": "gzip", "mtime": 0},
    )
    subprocess.run(["zstd", "-qf", str(FOLDER / "log.csv")], check=True)
    with zipfile.ZipFile(
        FOLDER / "log.zip", "w", zipfile.ZIP_DEFLATED
    ) as archive:
        archive.writestr("README.txt", "Measured on the bench.\n")
        archive.write(FOLDER / "log.csv", "data/log.csv")
        archive.writestr("__MACOSX/data/._log.csv", "\0\5")
    names = [f"x{point}" for point in range(6)]
    pd.DataFrame(FIELD.reshape(4, 6), DAYS, names).to_csv(
        FOLDER / "field.csv", index_label="time"
    )


def write_workbooks() -> None:
    LOG.to_excel(FOLDER / "log-pandas.xlsx")
    for name, epoch in [
        ("log-titled.xlsx", "1899-12-30"),
        ("log-1904.xlsx", "1904-01-01"),
    ]:
        book = openpyxl.Workbook()
        book.epoch = datetime.datetime.fromisoformat(epoch)
        book.active.title = "notes"
        book.active.append(["Bench 2", 7])
        sheet = book.create_sheet("log")
        sheet["B1"] = 'Run 7, with the 3" pipe'
        sheet.append([])
        sheet.append([None, "Time", "x\n(m)", "y", "note"])
        for time, x, y in zip(TIMES, X, Y):
            sheet.append(
                [None, time, "#DIV/0!" if np.isnan(x) else x, y, 'a\t"b"\nc']
            )
        sheet["C40"].number_format = "0.00"
        book.save(FOLDER / name)

    book = openpyxl.Workbook()
    book.iso_dates = True
    book.active.append(["time", "x", "y"])
    for time, x, y in zip(TIMES, X, Y):
        book.active.append(
            [time.to_pydatetime(), "#NAME?" if np.isnan(x) else x, y]
        )
    book.save(FOLDER / "log-iso.xlsx")

    book = openpyxl.Workbook()
    book.active.append(["date", "time", "x", "y"])
    for time, x, y in zip(TIMES, X, Y):
        book.active.append(
            [time.date(), time.time(), None if np.isnan(x) else x, y]
        )
    book.save(FOLDER / "log-split.xlsx")

    book = openpyxl.Workbook()
    book.active.title = "first"
    for row in [["x"], ["#NUM!"], [1], ["#N/A"], [3], ["#REF!"]]:
        book.active.append(row)
    book.create_sheet("second").append(["x"])
    book["second"].append([9])
    book.save(FOLDER / "two-sheets.xlsx")


def write_old_workbook() -> None:
    book = xlwt.Workbook()
    sheet = book.add_sheet("log")
    stamp = xlwt.easyxf(num_format_str="yyyy-mm-dd hh:mm")
    for column, name in enumerate(LOG.columns):
        sheet.write(0, column, name)
    for row, (time, x, y) in enumerate(zip(TIMES, X, Y), start=1):
        sheet.write(row, 0, time.to_pydatetime(), stamp)
        if np.isnan(x):
            sheet.row(row).set_cell_error(1, "#N/A!")
        else:
            sheet.write(row, 1, x)
        sheet.write(row, 2, int(y))
    book.save(str(FOLDER / "log.xls"))


def write_matlab_73(name: str, arrays: dict[str, np.ndarray]) -> None:
    """MATLAB's layout: a header in the user's block, and reversed axes."""
    with h5py.File(FOLDER / name, "w", userblock_size=512) as file:
        for path, values in arrays.items():
            stored = file.create_dataset(
                path, data=values.T.astype(float), compression="gzip"
            )
            stored.attrs["MATLAB_class"] = np.bytes_("double")
    with open(FOLDER / name, "r+b") as raw:
        raw.write(
            b"MATLAB 7.3 MAT-file".ljust(124)
            + struct.pack("<H2s", 0x200, b"IM")
        )


def write_matlab() -> None:
    others = {"gain": 2.0, "spectrum": np.array([1j, 2]), "title": "bench"}
    scipy.io.savemat(
        FOLDER / "log.mat",
        {"time": STAMPS, "x": X, "y": Y.astype("i2"), **others},
    )
    inside = {"time": np.array(STAMPS, object), "x": X.astype("f4"), "y": Y}
    scipy.io.savemat(
        FOLDER / "log-struct.mat",
        {"log": inside},
        do_compression=True,
        oned_as="column",
    )
    scipy.io.savemat(
        FOLDER / "matrix.mat", {"data": np.column_stack([MINUTES, X, Y])}
    )
    scipy.io.savemat(FOLDER / "version-4.mat", {"x": X, "y": Y}, format="4")
    scipy.io.savemat(FOLDER / "field.mat", {"height": FIELD})
    write_matlab_73(
        "numbers-7.3.mat",
        {"t": MINUTES[:, None], "log/x": X[None, :], "log/y": Y[:, None]},
    )
    write_matlab_73("field-7.3.mat", {"height": FIELD})


def write_netcdf() -> None:
    packed = {
        "dtype": "i2",
        "scale_factor": 0.25,
        "add_offset": 100.0,
        "_FillValue": -32000,
    }
    for kind in ["NETCDF3_CLASSIC", "NETCDF3_64BIT", "NETCDF4"]:
        LOG.set_index("time").to_xarray().to_netcdf(
            FOLDER / f"log-{kind.lower()}.nc",
            format=kind,
            encoding={"x": packed},
            unlimited_dims=["time"] if kind == "NETCDF3_CLASSIC" else None,
        )
    for kind, order in [
        ("NETCDF3_64BIT_DATA", "native"),
        ("NETCDF4_CLASSIC", "big"),
    ]:
        with netCDF4.Dataset(
            FOLDER / f"log-{kind.lower()}.nc", "w", format=kind
        ) as file:
            file.createDimension("TAXIS", None)
            time = file.createVariable("TAXIS", "f8", ["TAXIS"])
            time.units = "hours since 1-1-1 00:00:0.0"
            time[:] = netCDF4.date2num(
                TIMES.to_pydatetime(), time.units, "standard"
            )
            file.createVariable(
                "x", ">f4" if order == "big" else "f4", ["TAXIS"], endian=order
            )
            file["x"][:] = np.ma.masked_invalid(X)
            file.createVariable("y", "i1", ["TAXIS"])[:] = Y

    with netCDF4.Dataset(FOLDER / "calendars.nc", "w") as file:
        file.createDimension("step", 3)
        file.createVariable("x", "f8", ["step"])[:] = [1, 2, 3]
        for name, calendar, units, values in [
            ("day360", "360_day", "days since 2000-02-28", [0, 1, 2]),
            ("noleap", "noleap", "days since 2000-01-01", [0, 31, 59]),
            ("julian", "julian", "days since 1900-02-28", [0, 1, 2]),
            ("months", "standard", "months since 1960-01-01", [0, 1, 2]),
            (
                "zoned",
                "gregorian",
                "minutes since 2000-01-01T06:00:00+05:30",
                [0, 1, 2],
            ),
            (
                "single",
                "standard",
                "days since 2000-01-01",
                [300, 300 + 1 / 24, 300 + 2 / 24],
            ),
        ]:
            time = file.createVariable(name, "f4", ["step"])
            time.setncatts({"units": units, "calendar": calendar})
            time[:] = values

    with netCDF4.Dataset(FOLDER / "unfinished.nc", "w") as file:
        file.createDimension("time", None)
        file.createVariable("time", "f8", ["time"])[:] = [0, 1, 2]
        file.createVariable("x", "f8", ["time"], fill_value=-1.0)[:2] = [-1, 5]

    field = xr.Dataset(
        {"height": (["time", "y", "x"], FIELD)},
        {"time": DAYS, "y": [0, 1], "x": [0, 1, 2]},
    )
    field.to_netcdf(
        FOLDER / "field-classic.nc",
        format="NETCDF3_CLASSIC",
        unlimited_dims=["time"],
    )
    field.to_netcdf(
        FOLDER / "field-chunked.nc",
        encoding={"height": {"zlib": True, "chunksizes": (3, 1, 2)}},
    )
    field.transpose("x", "y", "time").to_netcdf(
        FOLDER / "field-transposed.nc", format="NETCDF3_64BIT"
    )
    field.assign(speed=-field.height).to_netcdf(
        FOLDER / "two-fields.nc", format="NETCDF3_CLASSIC"
    )


def write_hdf5() -> None:
    with h5py.File(FOLDER / "log-groups.h5", "w", libver="latest") as file:
        file.create_dataset(
            "bench/time", data=STAMPS, dtype=h5py.string_dtype()
        )
        file.create_dataset(
            "bench/x",
            data=X.astype(">f8"),
            shuffle=True,
            compression="gzip",
            fletcher32=True,
        )
        file["bench/y"] = Y.astype("u2")
    with h5py.File(FOLDER / "log-records.h5", "w") as file:
        file["log"] = np.array(
            list(zip(STAMPS, X, Y)),
            [("time", "S19"), ("x", "f8"), ("y", "i4")],
        )
    with h5py.File(FOLDER / "odd.h5", "w") as file:
        file.create_dataset("lzf", data=np.arange(300) % 7, compression="lzf")
        file.create_dataset("sparse", (40_000_000,), "f8", chunks=(1000,))
        file["records"] = np.array(
            [(1, 2)], [("little", "<f8"), ("big", ">f8")]
        )
        file["a/x"] = [1.0]
        file["b/x"] = [2.0]


if __name__ == "__main__":
    write_text()
    write_workbooks()
    write_old_workbook()
    write_matlab()
    write_netcdf()
    write_hdf5()
